/* Who has which tracks of a volume, taken from the extents, and three ways to show it. */
#pragma once

#include "core/vtoc/volume.h"

#include <stdio.h>

/* Every map starts with these owners. Its data sets follow, in the order of their first tracks. */
enum { OWNER_FREE, OWNER_LABEL, OWNER_VTOC, OWNER_SHARED, OWNER_FIRST_DATASET };

struct owner {
    struct name_text name;
    uint16_t dsorg;
    uint32_t extents;
    uint32_t tracks;
    uint32_t used_tracks;
    uint32_t size_rank; /* among the data sets; 0 is the largest */
};

struct area {
    struct track_range tracks;
    uint32_t owner;
    bool unused; /* allocated, but past the end of the data */
};

struct volume_map {
    struct name_text volser;
    const struct device *device;
    uint32_t tracks;
    struct owner *owners;
    size_t owner_count;
    struct area *areas; /* in order, with no gaps; OWNER_SHARED has the tracks claimed twice */
    size_t area_count;
};

/* ERR_TOO_LARGE only for a damaged VTOC, whose extents claim the volume many times over. */
bool volume_map_read(const struct volume *volume, struct volume_map *map, struct error *err);
void volume_map_free(struct volume_map *map);

void volume_map_write_text(const struct volume_map *map, FILE *out);
void volume_map_write_svg(const struct volume_map *map, FILE *out);
void volume_map_write_json(const struct volume_map *map, FILE *out);
