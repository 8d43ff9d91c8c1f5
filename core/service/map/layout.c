#include "core/service/map/layout.h"

#include "core/base/number.h"

enum { MIN_FOLDED_ROWS = 2 };

bool layout_next_row(const struct volume_map *map, uint32_t row_cylinders, struct row *row)
{
    uint32_t row_tracks = row_cylinders * map->device->heads;
    uint32_t first = range_end(row->tracks);
    if (first >= map->tracks)
        return false;
    const struct area *area = row->first_area ? row->first_area : map->areas;
    while (range_end(area->tracks) <= first)
        area++;

    uint32_t filled = range_end(area->tracks) - first;
    bool folded = filled >= MIN_FOLDED_ROWS * row_tracks;
    uint32_t count = MIN_OF(row_tracks, map->tracks - first);
    if (folded)
        count = first + filled == map->tracks ? filled : filled - filled % row_tracks;
    *row = (struct row){{{first}, count}, area, folded};
    return true;
}

size_t layout_row_count(const struct volume_map *map, uint32_t row_cylinders)
{
    size_t count = 0;
    for (struct row row = {0}; layout_next_row(map, row_cylinders, &row);)
        count++;
    return count;
}

uint32_t layout_next_scale(uint32_t scale)
{
    uint32_t digit = scale;
    while (digit >= 10)
        digit /= 10;
    return digit == 2 ? scale / 2 * 5 : scale * 2;
}

char *layout_summary(const struct volume_map *map)
{
    const struct owner *free_space = &map->owners[OWNER_FREE];
    size_t datasets = map->owner_count - OWNER_FIRST_DATASET;
    return string_format("%s, %u cylinders of %u tracks, %zu data set%s, %u%% free in %u extent%s",
                         map->device->name, map->tracks / map->device->heads, map->device->heads,
                         datasets, plural(datasets),
                         (unsigned)(100ULL * free_space->tracks / MAX_OF(map->tracks, 1)),
                         free_space->extents, plural(free_space->extents));
}
