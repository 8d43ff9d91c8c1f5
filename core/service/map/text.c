#include "core/service/map/layout.h"

#include <stdlib.h>

enum { MAX_ROWS = 40, ROW_WIDTH = 66, CELLS_PER_GROUP = 10, GROUPS_PER_ROW = 5 };

static const char FIXED_KEYS[OWNER_FIRST_DATASET] = {
    [OWNER_FREE] = '.',
    [OWNER_LABEL] = '@',
    [OWNER_VTOC] = '#',
    [OWNER_SHARED] = '!',
};
/* The largest data sets get one of these each, and the rest share OTHERS_KEY. */
static const char DATASET_KEYS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
static const char OTHERS_KEY = '+';

struct grid {
    const struct volume_map *map;
    char *keys; /* by owner */
    uint32_t cell_tracks;
    uint32_t group_tracks; /* a blank follows each group of cells */
    uint32_t row_cylinders;
};

static char *assign_keys(const struct volume_map *map)
{
    char *keys = memory_new(map->owner_count, 1);
    const char *next = DATASET_KEYS;
    for (size_t i = 0; i < map->owner_count; i++) {
        if (i < OWNER_FIRST_DATASET)
            keys[i] = FIXED_KEYS[i];
        else if (map->owners[i].size_rank < sizeof DATASET_KEYS - 1)
            keys[i] = *next++;
        else
            keys[i] = OTHERS_KEY;
    }
    return keys;
}

/* A character is a track if that fits a screen or so, and else as few cylinders as do. */
static void choose_scale(struct grid *grid)
{
    uint32_t heads = grid->map->device->heads;
    grid->cell_tracks = 1;
    grid->group_tracks = heads;
    grid->row_cylinders = MAX_OF(ROW_WIDTH / (heads + 1), 1);
    for (uint32_t cylinders = 1; layout_row_count(grid->map, grid->row_cylinders) > MAX_ROWS;
         cylinders = layout_next_scale(cylinders)) {
        grid->cell_tracks = cylinders * heads;
        grid->group_tracks = CELLS_PER_GROUP * grid->cell_tracks;
        grid->row_cylinders = GROUPS_PER_ROW * CELLS_PER_GROUP * cylinders;
    }
}

/* Where owners share a cell: an overlap, the VTOC, then the largest part that is not free. */
static uint32_t cell_owner(const struct volume_map *map, const struct area **cursor,
                           struct track_range cell)
{
    uint32_t owner = OWNER_FREE;
    uint32_t best = 0;
    while (range_end((*cursor)->tracks) <= cell.first.number)
        ++*cursor;
    for (const struct area *area = *cursor; area < map->areas + map->area_count; area++) {
        uint32_t weight = range_overlap(area->tracks, cell).count;
        if (!weight)
            break;
        if (area->owner == OWNER_VTOC || area->owner == OWNER_SHARED)
            weight = cell.count + area->owner;
        if (area->owner != OWNER_FREE && weight > best) {
            best = weight;
            owner = area->owner;
        }
    }
    return owner;
}

static void write_row(const struct grid *grid, const struct row *row, FILE *out)
{
    uint32_t heads = grid->map->device->heads;
    uint32_t first = row->tracks.first.number;
    const struct area *area = row->first_area;
    fprintf(out, "%8u ", first / heads);
    if (row->folded) {
        char key = grid->keys[area->owner];
        fprintf(out, " %c%c%c to cylinder %u: %s\n", key, key, key,
                (range_end(row->tracks) - 1) / heads, grid->map->owners[area->owner].name.text);
        return;
    }
    for (uint32_t at = 0; at < row->tracks.count; at += grid->cell_tracks) {
        struct track_range cell = {{first + at}, grid->cell_tracks};
        if (at % grid->group_tracks == 0)
            fputc(' ', out);
        fputc(grid->keys[cell_owner(grid->map, &area, cell)], out);
    }
    fputc('\n', out);
}

static void write_owner(char key, const struct owner *owner, FILE *out)
{
    fprintf(out, "%c %7u %7u %7u  %-5s %s\n", key, owner->tracks, owner->used_tracks,
            owner->extents, dsorg_text(owner->dsorg).text, owner->name.text);
}

static void write_legend(const struct grid *grid, FILE *out)
{
    struct owner others = {0};
    size_t other_count = 0;
    fputs("\n   TRACKS    USED EXTENTS  DSORG NAME\n", out);
    for (size_t i = 0; i < grid->map->owner_count; i++) {
        const struct owner *owner = &grid->map->owners[i];
        if (grid->keys[i] == OTHERS_KEY) {
            other_count++;
            others.tracks += owner->tracks;
            others.used_tracks += owner->used_tracks;
            others.extents += owner->extents;
        } else if (owner->tracks || i != OWNER_SHARED) {
            write_owner(grid->keys[i], owner, out);
        }
    }
    if (other_count) {
        snprintf(others.name.text, sizeof others.name.text, "%zu more, no larger", other_count);
        write_owner(OTHERS_KEY, &others, out);
    }
}

void volume_map_write_text(const struct volume_map *map, FILE *out)
{
    struct grid grid = {map, assign_keys(map)};
    choose_scale(&grid);

    char *summary = layout_summary(map);
    uint32_t cell_cylinders = grid.cell_tracks / map->device->heads;
    fprintf(out, "%s: %s\n\nCYLINDER  (a character is ", map->volser.text, summary);
    if (cell_cylinders > 1)
        fprintf(out, "%u cylinders)\n", cell_cylinders);
    else
        fputs(cell_cylinders ? "a cylinder)\n" : "a track)\n", out);
    for (struct row row = {0}; layout_next_row(map, grid.row_cylinders, &row);)
        write_row(&grid, &row, out);
    write_legend(&grid, out);
    free(summary);
    free(grid.keys);
}
