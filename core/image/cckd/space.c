#include "core/image/cckd/space.h"

#include "core/base/memory.h"

enum { SMALLEST_FREE_BLOCK = 96, SPARE_TABLE_ENTRIES = 16 };

void cckd_space_start(struct cckd_space *space, struct cckd_survey *survey, uint64_t size,
                      uint64_t limit)
{
    *space = (struct cckd_space){.free = survey->free,
                                 .table = survey->table,
                                 .imbedded = survey->imbedded,
                                 .size = size,
                                 .limit = limit};
    survey->free = (struct ranges){0};
    /* A chain has a link in every block, and undoing the epoch must find them all again. */
    struct ranges *into = range_length(space->table) ? &space->usable : &space->held_for_epoch;
    for (size_t i = 0; i < space->free.count; i++)
        ranges_add(into, space->free.items[i]);
    ranges_remove(&space->usable, space->table);
}

void cckd_space_free(struct cckd_space *space)
{
    ranges_clear(&space->free);
    ranges_clear(&space->usable);
    ranges_clear(&space->held_for_commit);
    ranges_clear(&space->held_for_epoch);
    ranges_clear(&space->young);
}

/* The lowest fit, so that the file's end comes free and can be cut off. */
static bool find_usable(const struct cckd_space *space, uint64_t length, bool exact,
                        struct range *found)
{
    for (size_t i = 0; i < space->usable.count; i++) {
        struct range block = space->usable.items[i];
        if (range_length(block) < length)
            continue;
        bool sliver = range_length(block) - length < SMALLEST_FREE_BLOCK;
        if (sliver && range_length(block) != length && (exact || range_length(block) > UINT16_MAX))
            continue;
        *found = sliver ? block : range_at(block.start, length);
        return true;
    }
    return false;
}

bool cckd_space_take(struct cckd_space *space, uint64_t length, bool exact, struct range *taken,
                     struct error *err)
{
    if (!find_usable(space, length, exact, taken)) {
        if (space->size > space->limit - length)
            return fail(err, ERR_TOO_LARGE,
                        "the file would pass CCKD's limit of 4 GB; convert it with "
                        "'dasdfs copy --format cckd64'");
        *taken = range_at(space->size, length);
        space->size = taken->end;
    }
    ranges_remove(&space->usable, *taken);
    ranges_remove(&space->free, *taken);
    ranges_add(&space->young, *taken);
    return true;
}

void cckd_space_release(struct cckd_space *space, struct range range)
{
    ranges_add(&space->free, range);
    ranges_add(ranges_contain(&space->young, range) ? &space->held_for_commit
                                                    : &space->held_for_epoch,
               range);
}

struct range cckd_space_tail(const struct cckd_space *space)
{
    const struct ranges *usable = &space->usable;
    if (usable->count && usable->items[usable->count - 1].end == space->size)
        return usable->items[usable->count - 1];
    return range_at(space->size, 0);
}

void cckd_space_cut(struct cckd_space *space, uint64_t size)
{
    ranges_remove(&space->usable, (struct range){size, space->size});
    ranges_remove(&space->free, (struct range){size, space->size});
    space->size = size;
}

/* Whether the table alone keeps the file from shrinking, and could lie lower. */
static bool table_is_in_the_way(const struct cckd_space *space, uint64_t length)
{
    struct range lower;
    return ranges_contain(&space->free, (struct range){space->table.start, space->size}) &&
           find_usable(space, length, true, &lower) && lower.start < space->table.start;
}

bool cckd_space_place_table(struct cckd_space *space, const struct cckd_header *header, bool *moved,
                            struct error *err)
{
    size_t blocks = space->free.count;
    size_t roomy = cckd_free_table_size(header, blocks + blocks / 2 + SPARE_TABLE_ENTRIES);
    *moved = blocks && (range_length(space->table) < cckd_free_table_size(header, blocks) ||
                        table_is_in_the_way(space, roomy));
    if (!*moved)
        return true;
    cckd_space_release(space, space->table);
    if (!cckd_space_take(space, roomy, true, &space->table, err))
        return false;
    ranges_add(&space->free, space->table);
    return true;
}

void cckd_space_after_commit(struct cckd_space *space)
{
    ranges_move(&space->usable, &space->held_for_commit);
}

void cckd_space_after_epoch(struct cckd_space *space)
{
    ranges_move(&space->usable, &space->held_for_epoch);
    space->young.count = 0;
}
