#include "core/image/ranges.h"

#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

/* The first run that ends after `number`. */
static size_t first_after(const struct ranges *set, uint64_t number)
{
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (set->items[middle].end > number)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void replace(struct ranges *set, size_t first, size_t end, const struct range *runs,
                    size_t count)
{
    size_t total = set->count - (end - first) + count;
    set->items = array_reserve(set->items, &set->capacity, total, sizeof *runs);
    if (first + count != end)
        memmove(set->items + first + count, set->items + end, (set->count - end) * sizeof *runs);
    memcpy(set->items + first, runs, count * sizeof *runs);
    set->count = total;
}

void ranges_add(struct ranges *set, struct range range)
{
    if (range.start >= range.end)
        return;
    size_t first = range.start ? first_after(set, range.start - 1) : 0;
    size_t end = first;
    for (; end < set->count && set->items[end].start <= range.end; end++) {
        range.start = MIN_OF(range.start, set->items[end].start);
        range.end = MAX_OF(range.end, set->items[end].end);
    }
    replace(set, first, end, &range, 1);
}

void ranges_remove(struct ranges *set, struct range range)
{
    if (!ranges_overlap(set, range))
        return;
    size_t first = first_after(set, range.start);
    size_t end = first;
    while (end < set->count && set->items[end].start < range.end)
        end++;
    struct range left_over[2] = {0};
    size_t count = 0;
    if (set->items[first].start < range.start)
        left_over[count++] = (struct range){set->items[first].start, range.start};
    if (set->items[end - 1].end > range.end)
        left_over[count++] = (struct range){range.end, set->items[end - 1].end};
    replace(set, first, end, left_over, count);
}

void ranges_move(struct ranges *set, struct ranges *from)
{
    for (size_t i = 0; i < from->count; i++)
        ranges_add(set, from->items[i]);
    from->count = 0;
}

void ranges_clear(struct ranges *set)
{
    free(set->items);
    *set = (struct ranges){0};
}

bool ranges_overlap(const struct ranges *set, struct range range)
{
    size_t at = first_after(set, range.start);
    return range.start < range.end && at < set->count && set->items[at].start < range.end;
}

bool ranges_contain(const struct ranges *set, struct range range)
{
    struct range gap;
    return !ranges_next_gap(set, &range, &gap);
}

bool ranges_next_gap(const struct ranges *set, struct range *rest, struct range *gap)
{
    size_t at = first_after(set, rest->start);
    if (at < set->count && set->items[at].start <= rest->start)
        rest->start = set->items[at++].end;
    if (rest->start >= rest->end)
        return false;
    *gap = *rest;
    if (at < set->count)
        gap->end = MIN_OF(gap->end, set->items[at].start);
    rest->start = gap->end;
    return true;
}

uint64_t ranges_total(const struct ranges *set)
{
    uint64_t total = 0;
    for (size_t i = 0; i < set->count; i++)
        total += range_length(set->items[i]);
    return total;
}
