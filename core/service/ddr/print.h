/* Print: a track's home address, counts, keys and data, for people or as JSON. */
#pragma once

#include "core/base/json.h"
#include "core/image/track.h"

struct print_style {
    FILE *out;
    struct json *json; /* within an array; NULL for text */
    bool counts_only;
};

/* Record zero is one of the records. Returns how many had a number from `first` to `last`. */
size_t print_track(const struct print_style *style, const struct track_image *track, uint8_t first,
                   uint8_t last);
