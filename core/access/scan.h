/* One pass over all the data: rendered on all cores, and handed over in order. */
#pragma once

#include "core/access/render.h"

/* The record at `place` is rendered at `offset`. */
struct landmark {
    uint64_t offset;
    struct record_place place;
};

struct scan_piece {
    const uint8_t *bytes;
    size_t length;
    const struct landmark *landmarks; /* one a track, with offsets into this piece */
    size_t landmark_count;
    bool is_everything;
};

/* Called in order and never twice at once, though maybe from another thread. */
typedef bool scan_consumer(void *context, const struct scan_piece *piece, struct error *err);

/* A trial of text that fails ends the pass early, with *is_whole false. */
bool scan_content(const struct content_source *source, const struct render_style *style,
                  scan_consumer *consume, void *context, bool *is_whole, struct error *err);
