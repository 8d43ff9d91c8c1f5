#include "core/service/ddr/ranges.h"

#include "core/base/memory.h"
#include "core/base/number.h"

#include <stdlib.h>
#include <string.h>

enum { HIGHEST_CYLINDER = UINT16_MAX - 1 };

bool range_bounds_parse(const char *text, uint32_t highest, uint32_t *first, uint32_t *last,
                        struct error *err)
{
    char *copy = string_copy(text);
    char *rest = copy;
    const char *start = strsep(&rest, "-");
    bool ok = number_parse(start, "its start", 0, highest, first, err) &&
              number_parse(rest ? rest : start, "its end", *first, highest, last, err);
    free(copy);
    return ok;
}

static bool parse_one(struct cylinder_ranges *ranges, char *text, struct error *err)
{
    struct cylinder_range range;
    uint32_t last;
    if (!range_bounds_parse(strsep(&text, "@"), HIGHEST_CYLINDER, &range.first, &last, err))
        return false;
    range.count = last - range.first + 1;
    range.target = range.first;
    if (text && !number_parse(text, "its target", 0, HIGHEST_CYLINDER + 1 - range.count,
                              &range.target, err))
        return false;
    cylinder_ranges_add(ranges, range);
    return true;
}

bool cylinder_ranges_parse(struct cylinder_ranges *ranges, const char *text, struct error *err)
{
    char *copy = string_copy(text);
    bool ok = true;
    for (char *rest = copy; ok && rest;)
        ok = parse_one(ranges, strsep(&rest, ","), err);
    free(copy);
    return ok || fail_in(err, "range '%s' is not FIRST[-LAST][@TARGET]", text);
}

void cylinder_ranges_add(struct cylinder_ranges *ranges, struct cylinder_range range)
{
    ranges->items =
        array_reserve(ranges->items, &ranges->capacity, ranges->count + 1, sizeof *ranges->items);
    ranges->items[ranges->count++] = range;
}

void cylinder_ranges_free(struct cylinder_ranges *ranges)
{
    free(ranges->items);
    *ranges = (struct cylinder_ranges){0};
}

static int by_target(const void *left, const void *right)
{
    return (int)((const struct cylinder_range *)left)->target -
           (int)((const struct cylinder_range *)right)->target;
}

bool cylinder_ranges_sort(struct cylinder_ranges *ranges, struct error *err)
{
    if (ranges->count)
        qsort(ranges->items, ranges->count, sizeof *ranges->items, by_target);
    for (size_t i = 1; i < ranges->count; i++) {
        const struct cylinder_range *before = &ranges->items[i - 1];
        if (ranges->items[i].target < before->target + before->count)
            return fail(err, ERR_INVALID, "two ranges overlap: both go to cylinder %u",
                        ranges->items[i].target);
    }
    return true;
}

static bool check_within(uint32_t first, uint32_t count, uint32_t cylinders, const char *volume,
                         struct error *err)
{
    return first + count <= cylinders ||
           fail(err, ERR_INVALID, "cylinders %u to %u run off %s, which has %u cylinders", first,
                first + count - 1, volume, cylinders);
}

bool cylinder_ranges_check_sources(const struct cylinder_ranges *ranges, uint32_t cylinders,
                                   const char *volume, struct error *err)
{
    for (size_t i = 0; i < ranges->count; i++)
        if (!check_within(ranges->items[i].first, ranges->items[i].count, cylinders, volume, err))
            return false;
    return true;
}

bool cylinder_ranges_check_targets(const struct cylinder_ranges *ranges, uint32_t cylinders,
                                   const char *volume, struct error *err)
{
    for (size_t i = 0; i < ranges->count; i++)
        if (!check_within(ranges->items[i].target, ranges->items[i].count, cylinders, volume, err))
            return false;
    return true;
}

bool cylinder_ranges_check_apart(const struct cylinder_ranges *ranges, struct error *err)
{
    for (size_t i = 0; i < ranges->count; i++) {
        const struct cylinder_range *read = &ranges->items[i];
        for (size_t j = 0; j < ranges->count; j++) {
            const struct cylinder_range *written = &ranges->items[j];
            if (read->first < written->target + written->count &&
                written->target < read->first + read->count)
                return fail(err, ERR_INVALID,
                            "cylinder %u would be both read and written; go by way of another file",
                            MAX_OF(read->first, written->target));
        }
    }
    return true;
}

uint32_t cylinder_ranges_total(const struct cylinder_ranges *ranges)
{
    uint32_t cylinders = 0;
    for (size_t i = 0; i < ranges->count; i++)
        cylinders += ranges->items[i].count;
    return cylinders;
}

uint32_t cylinder_ranges_target_end(const struct cylinder_ranges *ranges)
{
    uint32_t end = 0;
    for (size_t i = 0; i < ranges->count; i++)
        end = MAX_OF(end, ranges->items[i].target + ranges->items[i].count);
    return end;
}
