/* For targets that lay the input over a sound system data set, as a list of patches. */
#pragma once

#include "core/base/bytes.h"
#include "tests/fuzz/data_set.h"

#include <string.h>

enum { PATCH_HEAD = 4, PATCHED_TRACKS = 2 };

static inline struct dsname fuzz_name(const char *text)
{
    struct dsname name;
    require(dsname_parse(text, &name, &err));
    return name;
}

/* A patch is a record's position, an offset into its key and data, a length, and the bytes. */
static inline void apply_patches(const char *name, const uint8_t *input, size_t size)
{
    struct dsname dsname = fuzz_name(name);
    struct dataset dataset;
    struct track_image image = {0};
    struct track track;
    require(vtoc_find(data_set.volume, &dsname, &dataset));
    for (uint32_t i = 0; i < PATCHED_TRACKS && dataset_locate_track(&dataset, i, &track); i++) {
        require(image_read_track(volume_image(data_set.volume), track, &image, &err));
        for (size_t at = 0; at + PATCH_HEAD <= size;) {
            const uint8_t *head = input + at;
            size_t length = MIN_OF((size_t)(head[3] & 0x0F), size - at - PATCH_HEAD);
            size_t offset = get_be16(head + 1) & 0x1FF;
            struct record record;
            if ((uint32_t)(head[0] >> 5) % PATCHED_TRACKS == i &&
                track_image_find(&image, (head[0] & 0x1F) + 1, &record) &&
                offset + length <= (size_t)record.key_length + record.data_length)
                memcpy(record.data - record.key_length + offset, head + PATCH_HEAD, length);
            at += PATCH_HEAD + length;
        }
        require(image_write_track(volume_image(data_set.volume), track, &image, &err));
    }
    track_image_free(&image);
}
