#include "core/vtoc/ranges.h"

#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

static size_t first_ending_from(const struct range_list *list, uint32_t end)
{
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (range_end(list->items[middle]) < end)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void replace(struct range_list *list, size_t from, size_t to,
                    const struct track_range *ranges, size_t count)
{
    list->items = array_reserve(list->items, &list->capacity, list->count + 2, sizeof *list->items);
    memmove(list->items + from + count, list->items + to, (list->count - to) * sizeof *ranges);
    memcpy(list->items + from, ranges, count * sizeof *ranges);
    list->count = list->count - (to - from) + count;
}

static struct track_range between(uint32_t first, uint32_t end)
{
    return (struct track_range){{first}, end - first};
}

struct track_range range_overlap(struct track_range left, struct track_range right)
{
    uint32_t first = MAX_OF(left.first.number, right.first.number);
    uint32_t end = MIN_OF(range_end(left), range_end(right));
    return (struct track_range){{first}, end > first ? end - first : 0};
}

void range_list_add(struct range_list *list, struct track_range range)
{
    if (!range.count)
        return;
    uint32_t first = range.first.number;
    uint32_t end = range_end(range);
    size_t from = first_ending_from(list, first);
    size_t to = from;
    for (; to < list->count && list->items[to].first.number <= end; to++) {
        first = MIN_OF(first, list->items[to].first.number);
        end = MAX_OF(end, range_end(list->items[to]));
    }
    struct track_range merged = between(first, end);
    replace(list, from, to, &merged, 1);
}

void range_list_remove(struct range_list *list, struct track_range range)
{
    size_t from = first_ending_from(list, range.first.number + 1);
    size_t to = from;
    while (to < list->count && list->items[to].first.number < range_end(range))
        to++;
    if (!range.count || from == to)
        return;
    struct track_range rests[2];
    size_t count = 0;
    if (list->items[from].first.number < range.first.number)
        rests[count++] = between(list->items[from].first.number, range.first.number);
    if (range_end(list->items[to - 1]) > range_end(range))
        rests[count++] = between(range_end(range), range_end(list->items[to - 1]));
    replace(list, from, to, rests, count);
}

bool range_list_holds(const struct range_list *list, struct track_range range)
{
    size_t at = first_ending_from(list, range.first.number + 1);
    return at < list->count && list->items[at].first.number <= range.first.number &&
           range.count <= range_end(list->items[at]) - range.first.number;
}

bool range_list_meets(const struct range_list *list, struct track_range range)
{
    size_t at = first_ending_from(list, range.first.number + 1);
    return at < list->count && list->items[at].first.number < range_end(range);
}

uint32_t range_list_tracks(const struct range_list *list)
{
    uint32_t tracks = 0;
    for (size_t i = 0; i < list->count; i++)
        tracks += list->items[i].count;
    return tracks;
}

void range_list_free(struct range_list *list)
{
    free(list->items);
    *list = (struct range_list){0};
}
