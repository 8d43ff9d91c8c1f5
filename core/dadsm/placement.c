#include "core/dadsm/placement.h"

#include "core/base/memory.h"

#include <stdlib.h>

/* The part of a free area that the request could use. */
static struct track_range aligned_part(struct track_range area, uint32_t alignment)
{
    if (alignment == 1)
        return area;
    uint32_t first = (uint32_t)round_up_to(area.first.number, alignment);
    uint32_t end = range_end(area) / alignment * alignment;
    return (struct track_range){{first}, end > first ? end - first : 0};
}

static bool take_best_fit(const struct range_list *free, const struct want *want,
                          struct pieces *pieces)
{
    struct track_range best = {{0}, UINT32_MAX};
    for (size_t i = 0; i < free->count && best.count != want->tracks; i++) {
        struct track_range area = aligned_part(free->items[i], want->alignment);
        if (area.count >= want->tracks && area.count < best.count)
            best = area;
    }
    pieces->items[0] = (struct track_range){best.first, want->tracks};
    pieces->count = best.count != UINT32_MAX;
    return pieces->count > 0;
}

/* The `most` largest areas of at least `least` tracks, largest first. */
static struct pieces largest_areas(const struct range_list *free, uint32_t alignment,
                                   uint32_t least, size_t most)
{
    struct pieces areas = {0};
    for (size_t i = 0; i < free->count; i++) {
        struct track_range area = aligned_part(free->items[i], alignment);
        if (area.count < least ||
            (areas.count == most && area.count <= areas.items[most - 1].count))
            continue;
        size_t at = areas.count < most ? areas.count++ : most - 1;
        for (; at > 0 && areas.items[at - 1].count < area.count; at--)
            areas.items[at] = areas.items[at - 1];
        areas.items[at] = area;
    }
    return areas;
}

/* Cuts the pieces down to `tracks` in all. False if they hold fewer. */
static bool cut_to(struct pieces *pieces, uint32_t tracks)
{
    size_t kept = 0;
    for (; kept < pieces->count && tracks; kept++) {
        pieces->items[kept].count = MIN_OF(pieces->items[kept].count, tracks);
        tracks -= pieces->items[kept].count;
    }
    pieces->count = kept;
    return tracks == 0;
}

static int compare_starts(const void *left_range, const void *right_range)
{
    uint32_t left = ((const struct track_range *)left_range)->first.number;
    uint32_t right = ((const struct track_range *)right_range)->first.number;
    return (left > right) - (left < right);
}

static bool choose(const struct range_list *free, const struct want *want, struct pieces *pieces)
{
    switch (want->placement) {
    case PLACE_ABSTR:
        *pieces = (struct pieces){1, {{want->absolute_track, want->tracks}}};
        return range_list_holds(free, pieces->items[0]);
    case PLACE_MXIG:
    case PLACE_ALX:
        *pieces = largest_areas(free, want->alignment, want->tracks,
                                want->placement == PLACE_MXIG ? 1 : want->max_pieces);
        cut_to(pieces, DATASET_MAX_TRACKS / want->alignment * want->alignment);
        return pieces->count > 0;
    case PLACE_CONTIG:
        return take_best_fit(free, want, pieces);
    case PLACE_BEST_FIT:
        break;
    }
    if (take_best_fit(free, want, pieces))
        return true;
    *pieces = largest_areas(free, want->alignment, 1, want->max_pieces);
    return cut_to(pieces, want->tracks);
}

bool placement_choose(const struct range_list *free, const struct want *want, struct pieces *pieces)
{
    if (!want->max_pieces || !choose(free, want, pieces))
        return false;
    qsort(pieces->items, pieces->count, sizeof pieces->items[0], compare_starts);
    return true;
}
