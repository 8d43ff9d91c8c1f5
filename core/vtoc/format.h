/* The first tracks of a new volume: its label, and an empty VTOC from track 1 on. */
#pragma once

#include "core/base/names.h"
#include "core/image/track.h"
#include "devgeom/device.h"

struct volume_layout {
    const struct device *device;
    struct volser serial;
    uint32_t cylinders; /* with any alternates */
    uint32_t vtoc_tracks;
};

/* Gives zero `vtoc_tracks` a size that suits the volume. ERR_INVALID if the VTOC cannot be made. */
bool volume_layout_complete(struct volume_layout *layout, struct error *err);

/* For the tracks from 0 to layout->vtoc_tracks. */
void volume_layout_track(const struct volume_layout *layout, struct track track,
                         struct track_image *contents);
