#include "core/image/journal/history.h"

#include "core/image/compression.h"

#include <stdlib.h>
#include <string.h>

enum { READ_CHUNK = 256 << 10, FIRST_CHANGING_BYTE = 512 };
static const uint64_t MAX_FILE_SIZE = (uint64_t)1 << 40;

static struct range range_of(const struct journal_record *record)
{
    return range_at(record->offset, record->length);
}

static bool is_write(const struct journal_record *record)
{
    return record->kind == RECORD_CHANGE || record->kind == RECORD_FRESH;
}

static bool makes_sense(const struct history *history, const struct journal_record *record)
{
    if (record->kind == RECORD_COMMIT)
        return true;
    if (record->file >= history->file_count || record->offset < FIRST_CHANGING_BYTE ||
        record->offset > MAX_FILE_SIZE || record->length > MAX_FILE_SIZE)
        return false;
    if (record->kind == RECORD_CHANGE)
        return record->length <= MAX_RECORD_PAYLOAD &&
               (!record->payload_length || record->payload_length == record->length);
    if (record->kind == RECORD_FRESH)
        return record->length <= MAX_FRESH_LENGTH;
    return record->kind == RECORD_ZONE || record->kind == RECORD_SIZE;
}

static bool add_record(struct history *history, const struct history_step *step,
                       const uint8_t *payload)
{
    const struct journal_record *record = &step->record;
    if (record->kind == RECORD_GROUP && !history->group) {
        history->group = string_format("%.*s", (int)record->payload_length, (const char *)payload);
        return true;
    }
    if (record->kind == RECORD_FILE)
        return record->file == history->file_count && record->file < MAX_IMAGE_FILES &&
               record->offset >= FIRST_CHANGING_BYTE && record->offset <= MAX_FILE_SIZE &&
               file_identity_decode(record, payload, &history->files[history->file_count++]);
    if (!makes_sense(history, record))
        return false;
    history->steps =
        array_reserve(history->steps, &history->capacity, history->count + 1, sizeof *step);
    history->steps[history->count++] = *step;
    return true;
}

bool history_load(const struct journal *journal, struct history *history, struct error *err)
{
    *history = (struct history){0};
    uint8_t *chunk = memory_resize(NULL, READ_CHUNK, 1);
    struct record_chain chain = record_chain_start(&journal->header);
    bool ok = true;
    for (uint64_t start = 0; ok && start != chain.end;) {
        start = chain.end;
        size_t got = 0;
        ok = host_file_read(&journal->host, start, chunk, READ_CHUNK, &got, err);
        while (ok) {
            size_t at = (size_t)(chain.end - start);
            struct history_step step = {.payload_at = chain.end + RECORD_HEAD_SIZE};
            if (!record_take(&chain, chunk + at, got - at, &step.record))
                break;
            ok = add_record(history, &step, chunk + at + RECORD_HEAD_SIZE) ||
                 fail(err, ERR_DAMAGED, "it holds a record that makes no sense");
        }
    }
    free(chunk);
    return ok;
}

void history_free(struct history *history)
{
    free(history->group);
    free(history->steps);
    *history = (struct history){0};
}

size_t history_committed(const struct history *history, uint64_t keep_through)
{
    size_t kept = history->count;
    while (kept && (history->steps[kept - 1].record.kind != RECORD_COMMIT ||
                    history->steps[kept - 1].record.offset > keep_through))
        kept--;
    return kept;
}

bool history_has_writes(const struct history *history, size_t kept)
{
    for (size_t i = kept; i < history->count; i++)
        if (is_write(&history->steps[i].record))
            return true;
    return false;
}

static bool resizes(const struct history_step *step, size_t file)
{
    return step->record.kind == RECORD_SIZE && step->record.file == file;
}

struct range history_sizes(const struct history *history, size_t file)
{
    struct range sizes = range_at(history->files[file].size, 0);
    for (size_t i = 0; i < history->count; i++) {
        uint64_t size = history->steps[i].record.offset;
        if (resizes(&history->steps[i], file))
            sizes = (struct range){MIN_OF(sizes.start, size), MAX_OF(sizes.end, size)};
    }
    return sizes;
}

static uint64_t size_after(const struct history *history, size_t kept, size_t file)
{
    while (kept--)
        if (resizes(&history->steps[kept], file))
            return history->steps[kept].record.offset;
    return history->files[file].size;
}

static bool read_old(const struct journal *journal, const struct history_step *step, uint8_t *old,
                     struct error *err)
{
    memset(old, 0, (size_t)step->record.length);
    return host_file_read(&journal->host, step->payload_at, old, step->record.payload_length, NULL,
                          err);
}

static bool touches(const struct history_step *step, size_t file)
{
    return is_write(&step->record) && step->record.file == file;
}

/* For one file: which steps write over an earlier one, and which bytes the undone ones share. */
static void find_overlaps(const struct history *history, size_t kept, size_t file,
                          bool *covers_earlier, struct ranges *shared)
{
    struct ranges written = {0};
    struct ranges undone = {0};
    for (size_t i = 0; i < history->count; i++) {
        if (!touches(&history->steps[i], file))
            continue;
        struct range range = range_of(&history->steps[i].record);
        covers_earlier[i] = ranges_overlap(&written, range);
        if (i >= kept && ranges_overlap(&undone, range))
            ranges_add(shared, range);
        ranges_add(i < kept ? &written : &undone, range);
    }
    ranges_clear(&written);
    ranges_clear(&undone);
}

enum expectation { EXPECT_NEW, EXPECT_OLD_OR_NEW, EXPECT_ANYTHING };

/* Checks one step's bytes, then takes the step back in the overlay if an earlier one needs that. */
static bool verify_step(struct journal *journal, const struct history_step *step,
                        enum expectation expected, bool take_back, bool *agrees, struct error *err)
{
    const struct journal_record *record = &step->record;
    struct host_file *file = &journal->files[record->file];
    size_t length = (size_t)record->length;
    uint8_t old[MAX_RECORD_PAYLOAD];
    uint8_t *now = buffer_reserve(&journal->old_bytes, length);
    bool has_old = record->kind == RECORD_CHANGE;
    if (has_old && !read_old(journal, step, old, err))
        return false;
    if (expected == EXPECT_NEW || (expected == EXPECT_OLD_OR_NEW && has_old)) {
        if (!host_file_read(file, record->offset, now, length, NULL, err))
            return false;
        *agrees = checksum(0, now, length) == record->hash ||
                  (expected == EXPECT_OLD_OR_NEW && memcmp(now, old, length) == 0);
    }
    return !(has_old && take_back) || host_file_write(file, record->offset, old, length, err);
}

bool history_verify(struct journal *journal, const struct history *history, size_t kept,
                    bool strict, bool *agrees, struct error *err)
{
    bool *covers_earlier = memory_new(history->count, sizeof *covers_earlier);
    bool ok = true;
    *agrees = true;
    for (size_t file = 0; ok && *agrees && file < journal->file_count; file++) {
        struct ranges shared = {0};
        find_overlaps(history, kept, file, covers_earlier, &shared);
        host_file_begin_overlay(&journal->files[file]);
        for (size_t i = history->count; ok && *agrees && i-- > 0;) {
            const struct history_step *step = &history->steps[i];
            if (!touches(step, file))
                continue;
            enum expectation expected = i < kept ? EXPECT_NEW : EXPECT_ANYTHING;
            if (i >= kept && strict && !ranges_overlap(&shared, range_of(&step->record)))
                expected = EXPECT_OLD_OR_NEW;
            ok = verify_step(journal, step, expected, covers_earlier[i], agrees, err);
        }
        host_file_drop_overlay(&journal->files[file]);
        ranges_clear(&shared);
    }
    free(covers_earlier);
    return ok;
}

static bool undo_step(struct journal *journal, const struct history_step *step, uint64_t size,
                      struct error *err)
{
    const struct journal_record *record = &step->record;
    if (record->offset >= size)
        return true;
    uint8_t old[MAX_RECORD_PAYLOAD];
    uint8_t now[MAX_RECORD_PAYLOAD];
    size_t length = (size_t)MIN_OF(record->length, size - record->offset);
    if (!read_old(journal, step, old, err) ||
        !host_file_read(&journal->files[record->file], record->offset, now, length, NULL, err))
        return false;
    /* A write that found the disk full must not be tried again in reverse. */
    return memcmp(old, now, length) == 0 ||
           journal_restore(journal, record->file, record->offset, old, length, err);
}

static bool mend_zones(struct journal *journal, const struct history *history, size_t file,
                       struct error *err)
{
    struct ranges zones = {0};
    for (size_t i = 0; i < history->count; i++) {
        const struct journal_record *record = &history->steps[i].record;
        if (record->kind == RECORD_ZONE && record->file == file)
            ranges_add(&zones, range_of(record));
    }
    const struct zone_mender *mender = &journal->mender;
    bool ok = true;
    for (size_t i = 0; ok && mender->mend && i < zones.count; i++)
        ok = mender->mend(mender->context, journal, file, zones.items[i], err);
    ranges_clear(&zones);
    return ok;
}

bool history_undo(struct journal *journal, const struct history *history, size_t kept,
                  struct error *err)
{
    uint64_t sizes[MAX_IMAGE_FILES] = {0};
    for (size_t file = 0; file < history->file_count; file++)
        sizes[file] = size_after(history, kept, file);
    /* Last first, so that the image passes back through the states that barriers made safe. */
    for (size_t i = history->count; i-- > kept;) {
        const struct history_step *step = &history->steps[i];
        if (step->record.kind == RECORD_CHANGE &&
            !undo_step(journal, step, sizes[step->record.file], err))
            return false;
    }
    for (size_t file = 0; file < history->file_count; file++) {
        if (journal->files[file].size != sizes[file] &&
            !journal_restore_size(journal, file, sizes[file], err))
            return false;
        if (!mend_zones(journal, history, file, err))
            return false;
    }
    return true;
}
