/* Turns the container's writes into records, and into the fewest writes that will do. */
#include "core/image/compression.h"
#include "core/image/journal/journal.h"

#include <string.h>

enum { COMPARE_UNIT = 64, SAVE_CHUNK = 128 << 10 };

static bool all_zero(const uint8_t *bytes, size_t length)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, length - 1) == 0;
}

/* A kill can stop a write only between pages, so a record within one is wholly old or new. */
static struct range first_page_of(struct range range)
{
    uint64_t page_end = (range.start / HOST_PAGE_SIZE + 1) * HOST_PAGE_SIZE;
    return (struct range){range.start, MIN_OF(range.end, page_end)};
}

static void push_staged(struct journal *journal, struct staged_write write)
{
    journal->staged = array_reserve(journal->staged, &journal->staged_capacity,
                                    journal->staged_count + 1, sizeof write);
    journal->staged[journal->staged_count++] = write;
}

static void queue(struct journal *journal, size_t file, struct range range, const uint8_t *bytes)
{
    size_t count = journal->staged_count;
    struct staged_write *last = count ? &journal->staged[count - 1] : NULL;
    if (last && last->file == file && last->at != SIZE_MAX && last->range.end == range.start)
        last->range.end = range.end;
    else
        push_staged(journal, (struct staged_write){file, range, journal->staged_bytes.length});
    buffer_append(&journal->staged_bytes, bytes, (size_t)range_length(range));
    journal->state[file].size = MAX_OF(journal->state[file].size, range.end);
}

/* `old` NULL makes it a RECORD_FRESH. */
static void log_bytes(struct journal *journal, size_t file, struct range range, const uint8_t *old,
                      const uint8_t *new)
{
    size_t length = (size_t)range_length(range);
    struct journal_record record = {
        .kind = old ? RECORD_CHANGE : RECORD_FRESH,
        .file = (uint8_t)file,
        .offset = range.start,
        .length = length,
        .hash = checksum(0, new, length),
        .payload_length = !old || all_zero(old, length) ? 0 : (uint32_t)length,
    };
    record_append(&journal->chain, &journal->records, &record, old);
    ranges_add(&journal->state[file].logged, range);
}

/* Narrows `part`, a range of both arrays, to about what differs. False if nothing does. */
static bool narrow(const uint8_t *old, const uint8_t *new, struct range *part)
{
    if (memcmp(old + part->start, new + part->start, (size_t)range_length(*part)) == 0)
        return false;
    while (range_length(*part) > COMPARE_UNIT &&
           memcmp(old + part->start, new + part->start, COMPARE_UNIT) == 0)
        part->start += COMPARE_UNIT;
    while (range_length(*part) > COMPARE_UNIT &&
           memcmp(old + part->end - COMPARE_UNIT, new + part->end - COMPARE_UNIT, COMPARE_UNIT) ==
               0)
        part->end -= COMPARE_UNIT;
    return true;
}

bool journal_read(const struct journal *journal, size_t file, uint64_t offset, uint8_t *bytes,
                  size_t length, struct error *err)
{
    if (!host_file_read(&journal->files[file], offset, bytes, length, NULL, err))
        return false;
    for (size_t i = 0; i < journal->staged_count; i++) {
        const struct staged_write *write = &journal->staged[i];
        uint64_t start = MAX_OF(offset, write->range.start);
        uint64_t end = MIN_OF(offset + length, write->range.end);
        if (write->file == file && start < end)
            memcpy(bytes + (start - offset),
                   journal->staged_bytes.bytes + write->at + (start - write->range.start),
                   (size_t)(end - start));
    }
    return true;
}

bool journal_stage(struct journal *journal, size_t file, uint64_t offset, const uint8_t *bytes,
                   size_t length, enum write_kind kind, struct error *err)
{
    struct journaled_file *state = &journal->state[file];
    struct range all = range_at(offset, length);
    /* Recovery checks a record by undoing all later ones, so those need their old bytes. */
    if (kind == WRITE_FRESH && length <= MAX_FRESH_LENGTH && !ranges_overlap(&state->logged, all)) {
        log_bytes(journal, file, all, NULL, bytes);
        queue(journal, file, all, bytes);
        return true;
    }
    uint8_t *old = buffer_reserve(&journal->old_bytes, length);
    if (!journal_read(journal, file, offset, old, length, err))
        return false;
    struct range changed = {length, 0};
    for (struct range rest = all; rest.start < rest.end;) {
        struct range page = first_page_of(rest);
        rest.start = page.end;
        struct range part = {page.start - offset, page.end - offset};
        /* A later write to spare bytes may reach the disk before its record. Recovery can notice
         * that only if they are all logged, also those that happen to be right already. */
        bool whole =
            (kind == WRITE_SPARE || kind == WRITE_FRESH) && !ranges_contain(&state->logged, page);
        if (!whole && !narrow(old, bytes, &part))
            continue;
        struct range place = {offset + part.start, offset + part.end};
        if (kind == WRITE_LIVE && !ranges_contain(&state->logged, place)) {
            ranges_add(&state->missed, place);
            journal->needs_sync = true;
        }
        log_bytes(journal, file, place, old + part.start, bytes + part.start);
        changed = (struct range){MIN_OF(changed.start, part.start), part.end};
    }
    /* One write for it all, so that a kill can hardly leave half a track. */
    if (changed.end)
        queue(journal, file, (struct range){offset + changed.start, offset + changed.end},
              bytes + changed.start);
    return true;
}

void journal_stage_cut(struct journal *journal, size_t file, uint64_t size)
{
    push_staged(journal, (struct staged_write){file, {size, size}, SIZE_MAX});
    journal->state[file].size = size;
}

void journal_stage_zone(struct journal *journal, size_t file, struct range zone)
{
    struct journal_record record = {.kind = RECORD_ZONE,
                                    .file = (uint8_t)file,
                                    .offset = zone.start,
                                    .length = range_length(zone)};
    record_append(&journal->chain, &journal->records, &record, NULL);
    journal->needs_sync = true;
}

static bool save_chunk(struct journal *journal, size_t file, struct range chunk, struct error *err)
{
    size_t length = (size_t)range_length(chunk);
    uint8_t *bytes = buffer_reserve(&journal->old_bytes, length);
    if (!host_file_read(&journal->files[file], chunk.start, bytes, length, NULL, err))
        return false;
    for (struct range rest = chunk; rest.start < rest.end;) {
        struct range page = first_page_of(rest);
        const uint8_t *same = bytes + (page.start - chunk.start);
        log_bytes(journal, file, page, same, same);
        rest.start = page.end;
    }
    journal->needs_sync = true;
    return true;
}

bool journal_save_ahead(struct journal *journal, size_t file, struct range range, uint64_t budget,
                        struct error *err)
{
    size_t before = journal->records.length;
    range.end = MIN_OF(range.end, MIN_OF(journal->files[file].size, journal->state[file].size));
    struct range gap;
    while (journal->records.length - before < budget &&
           ranges_next_gap(&journal->state[file].logged, &range, &gap)) {
        range.start = gap.end = MIN_OF(gap.end, gap.start + SAVE_CHUNK);
        if (!save_chunk(journal, file, gap, err))
            return false;
    }
    return true;
}
