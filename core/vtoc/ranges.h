/* A set of tracks, as ranges in rising order, none touching another. A zeroed list is empty. */
#pragma once

#include "devgeom/address.h"

#include <stddef.h>

struct range_list {
    struct track_range *items;
    size_t count;
    size_t capacity;
};

static inline uint32_t range_end(struct track_range range)
{
    return range.first.number + range.count;
}

/* The cylinders that lie wholly within it. */
static inline uint32_t range_whole_cylinders(struct track_range range, uint32_t heads)
{
    uint32_t first = (range.first.number + heads - 1) / heads;
    uint32_t end = range_end(range) / heads;
    return end > first ? end - first : 0;
}

/* The tracks that the two have in common; a count of zero if none. */
struct track_range range_overlap(struct track_range left, struct track_range right);

void range_list_add(struct range_list *list, struct track_range range);
/* Tracks that are not in the list are passed over. */
void range_list_remove(struct range_list *list, struct track_range range);
/* Whether all of the range is in the list. */
bool range_list_holds(const struct range_list *list, struct track_range range);
/* Whether any of it is. */
bool range_list_meets(const struct range_list *list, struct track_range range);
uint32_t range_list_tracks(const struct range_list *list);
void range_list_free(struct range_list *list);
