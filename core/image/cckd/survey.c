#include "core/image/cckd/survey.h"

#include "core/image/track_layout.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct surveyor {
    const struct host_file *file;
    const struct cckd_header *header;
    uint32_t track_size;
    struct range *used;
    size_t count;
    size_t capacity;
    uint64_t used_bytes;
    uint64_t imbedded;
};

/* Refusing more than the file can hold also bounds the memory that a hostile one can claim. */
static bool add_used(struct surveyor *surveyor, uint64_t offset, uint64_t size)
{
    uint64_t file_size = surveyor->file->size;
    surveyor->used_bytes += size;
    if (offset > file_size || size > file_size - offset || surveyor->used_bytes > 2 * file_size)
        return false;
    surveyor->used = array_reserve(surveyor->used, &surveyor->capacity, surveyor->count + 1,
                                   sizeof *surveyor->used);
    surveyor->used[surveyor->count++] = range_at(offset, size);
    return true;
}

static bool add_l2(struct surveyor *surveyor, uint32_t index, uint64_t offset, struct error *err)
{
    const struct cckd_header *header = surveyor->header;
    uint8_t table[MAX_L2_SIZE];
    if (!add_used(surveyor, offset, cckd_l2_size(header)))
        return fail(err, ERR_DAMAGED, "level-2 table %u lies outside the file", index);
    if (!host_file_read(surveyor->file, offset, table, cckd_l2_size(header), NULL, err))
        return false;
    for (uint32_t i = 0; i < TRACKS_PER_L2; i++) {
        struct cckd_entry entry = cckd_get_entry(header, table + i * cckd_entry_size(header));
        if (!cckd_is_stored(entry.offset))
            continue;
        if (entry.length < HOME_ADDRESS_SIZE || entry.length > entry.size ||
            entry.length > surveyor->track_size)
            return fail(err, ERR_DAMAGED, "track %u claims %u bytes in a space of %u",
                        index * TRACKS_PER_L2 + i, entry.length, entry.size);
        if (!add_used(surveyor, entry.offset, entry.size))
            return fail(err, ERR_DAMAGED, "track %u lies outside the file",
                        index * TRACKS_PER_L2 + i);
        surveyor->imbedded += (uint64_t)(entry.size - entry.length);
    }
    return true;
}

static bool add_tables(struct surveyor *surveyor, struct error *err)
{
    const struct cckd_header *header = surveyor->header;
    size_t end = (size_t)cckd_l1_entry_at(header, header->l1_count);
    uint8_t *start = memory_resize(NULL, end, 1);
    bool ok = host_file_read_all(surveyor->file, 0, start, end, "the level-1 table", err);
    (void)add_used(surveyor, 0, end);
    for (uint32_t i = 0; ok && i < header->l1_count; i++) {
        uint64_t offset = cckd_get_offset(header, start + cckd_l1_entry_at(header, i));
        ok = !cckd_is_stored(offset) || add_l2(surveyor, i, offset, err);
    }
    free(start);
    return ok;
}

static int compare_starts(const void *left_range, const void *right_range)
{
    const struct range *left = left_range;
    const struct range *right = right_range;
    return (left->start > right->start) - (left->start < right->start);
}

static bool find_gaps(struct surveyor *surveyor, struct ranges *gaps, struct error *err)
{
    if (surveyor->count)
        qsort(surveyor->used, surveyor->count, sizeof *surveyor->used, compare_starts);
    uint64_t end = 0;
    for (size_t i = 0; i < surveyor->count; i++) {
        if (surveyor->used[i].start < end)
            return fail(err, ERR_DAMAGED, "two tracks or tables overlap at offset %" PRIu64,
                        surveyor->used[i].start);
        ranges_add(gaps, (struct range){end, surveyor->used[i].start});
        end = surveyor->used[i].end;
    }
    ranges_add(gaps, (struct range){end, surveyor->file->size});
    return true;
}

struct cckd_counts cckd_count(const struct ranges *free, uint64_t imbedded, uint64_t size)
{
    struct cckd_counts counts = {.size = size,
                                 .free_total = imbedded + ranges_total(free),
                                 .free_count = free->count,
                                 .free_imbedded = imbedded};
    for (size_t i = 0; i < free->count; i++)
        counts.free_largest = MAX_OF(counts.free_largest, range_length(free->items[i]));
    counts.used = size - counts.free_total;
    return counts;
}

/* Compares the stored list, of either form, with the blocks that it should name. */
static bool compare_list(const struct surveyor *surveyor, const struct ranges *blocks,
                         struct cckd_survey *survey, struct error *err)
{
    const struct cckd_header *header = surveyor->header;
    size_t size = cckd_entry_size(header);
    uint64_t first = header->counts.free_offset;
    uint8_t bytes[MAX_ENTRY_SIZE];
    if (!host_file_read(surveyor->file, first, bytes, size, NULL, err))
        return false;
    bool is_table = cckd_is_free_table(bytes);
    uint64_t next = first;
    for (size_t i = 0; i < blocks->count; i++) {
        uint64_t at = is_table ? first + (i + 1) * size : next;
        if (!host_file_read(surveyor->file, at, bytes, size, NULL, err))
            return false;
        struct cckd_free_block block = cckd_get_free_block(header, bytes);
        if ((is_table ? block.start : at) != blocks->items[i].start ||
            block.length != range_length(blocks->items[i]))
            return true;
        next = block.start;
    }
    struct range table = range_at(first, cckd_free_table_size(header, blocks->count));
    survey->list_is_right = is_table ? ranges_contain(&survey->free, table) : next == 0;
    if (is_table && survey->list_is_right)
        survey->table = table;
    return true;
}

static bool judge_list(const struct surveyor *surveyor, struct cckd_survey *survey,
                       struct error *err)
{
    const struct cckd_counts *stored = &surveyor->header->counts;
    uint64_t size = surveyor->file->size;
    struct ranges blocks = {0};
    for (size_t i = 0; i < survey->free.count; i++)
        ranges_add(&blocks, survey->free.items[i]);
    /* Hercules may keep the table after the end that the header gives. */
    struct range beyond = {stored->size, size};
    if (stored->free_offset == stored->size && stored->size < size &&
        ranges_contain(&blocks, beyond)) {
        ranges_remove(&blocks, beyond);
        size = stored->size;
    }
    struct cckd_counts counts = cckd_count(&blocks, survey->imbedded, size);
    counts.free_offset = blocks.count ? stored->free_offset : 0;
    bool ok = true;
    if (memcmp(&counts, stored, sizeof counts) == 0) {
        survey->list_is_right = !blocks.count;
        ok = !blocks.count || compare_list(surveyor, &blocks, survey, err);
    }
    ranges_clear(&blocks);
    return ok;
}

bool cckd_survey(const struct host_file *file, const struct cckd_header *header,
                 uint32_t track_size, struct cckd_survey *survey, struct error *err)
{
    *survey = (struct cckd_survey){0};
    struct surveyor surveyor = {file, header, track_size};
    bool ok = add_tables(&surveyor, err) && find_gaps(&surveyor, &survey->free, err);
    survey->imbedded = surveyor.imbedded;
    ok = ok && judge_list(&surveyor, survey, err);
    free(surveyor.used);
    if (!ok)
        ranges_clear(&survey->free);
    return ok;
}
