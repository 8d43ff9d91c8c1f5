/* Moves the tracks of some cylinder ranges out of an image. */
#pragma once

#include "core/base/progress.h"
#include "core/image/image.h"
#include "core/service/ddr/ranges.h"

/* `contents` still has the home address of its source, and may be changed. */
struct track_sink {
    bool (*put)(void *context, struct track target, struct track_image *contents,
                struct error *err);
    void *context;
};

/* No ranges become one for the whole image. Then they are checked against it, and sorted. */
bool transfer_prepare(const struct image *source, struct cylinder_ranges *ranges,
                      struct error *err);

/* Reads on all cores; the sink gets the tracks in order, on this thread, between reads. */
bool transfer_tracks(struct image *source, const struct cylinder_ranges *ranges,
                     const struct track_sink *sink, const struct progress *progress,
                     struct error *err);
