/* What the text and the picture share: the volume cut into rows, and its summary. */
#pragma once

#include "core/service/map/map.h"
#include "core/vtoc/ranges.h"

/* A row of the drawing, or several that one area fills, folded into one. */
struct row {
    struct track_range tracks;
    const struct area *first_area;
    bool folded;
};

/* Start with a zeroed row. False at the volume's end. */
bool layout_next_row(const struct volume_map *map, uint32_t row_cylinders, struct row *row);
size_t layout_row_count(const struct volume_map *map, uint32_t row_cylinders);
/* 1, 2, 5, 10, 20 and so on. */
uint32_t layout_next_scale(uint32_t scale);

/* "3330, 404 cylinders of 19 tracks, 12 data sets, 97% free in 3 extents". The caller frees it. */
char *layout_summary(const struct volume_map *map);
