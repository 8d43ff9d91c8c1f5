/* Which free tracks a request gets. It changes nothing. */
#pragma once

#include "core/dadsm/attributes.h"
#include "core/vtoc/ranges.h"

/* One request is met from at most this many areas. */
enum { REQUEST_MAX_EXTENTS = 5 };

struct want {
    uint32_t tracks;    /* a multiple of `alignment` */
    uint32_t alignment; /* 1, or the tracks of a cylinder */
    enum space_placement placement;
    struct track absolute_track;
    size_t max_pieces; /* at most DATASET_MAX_NEW_EXTENTS */
};

/* In rising order. */
struct pieces {
    size_t count;
    struct track_range items[DATASET_MAX_NEW_EXTENTS];
};

bool placement_choose(const struct range_list *free, const struct want *want,
                      struct pieces *pieces);

static inline uint64_t round_up_to(uint64_t tracks, uint32_t alignment)
{
    return (tracks + alignment - 1) / alignment * alignment;
}
