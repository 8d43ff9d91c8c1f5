/* The journal's life, and the order in which it and the image are written. */
#include "core/image/journal/journal.h"

#include <stdlib.h>
#include <string.h>

/* Recovery takes an image for ours while its time is within the lease, or near the journal's. */
static const int64_t LEASE = 12 * NANOSECONDS_PER_SECOND;
static const int64_t LEASE_MARGIN = 4 * NANOSECONDS_PER_SECOND;
static const int64_t STAMP_INTERVAL = NANOSECONDS_PER_SECOND / 4;

enum { WRITEBACK_THRESHOLD = 256 << 10, LARGEST_IDLE_JOURNAL = 8 << 20 };

static int64_t time_now(const struct journal *journal)
{
    const struct host_io *io = journal->files[0].io;
    return io->now(io->context);
}

char *journal_path(const char *image_file_path)
{
    return string_format("%s" JOURNAL_SUFFIX, image_file_path);
}

bool journal_write_header(struct journal *journal, struct error *err)
{
    uint8_t bytes[JOURNAL_HEADER_SIZE];
    journal_header_encode(&journal->header, bytes);
    journal->stamped = time_now(journal);
    return host_file_write(&journal->host, 0, bytes, sizeof bytes, err);
}

static bool create_host(struct journal *journal, struct error *err)
{
    char *path = journal_path(journal->files[0].path);
    bool ok = host_file_create(&journal->host, path, &journal->files[0], err);
    free(path);
    journal->name_synced = false;
    return ok;
}

bool journal_begin_epoch(struct journal *journal, uint64_t epoch, const char *group,
                         struct error *err)
{
    if (!journal->host.name && !create_host(journal, err))
        return false;
    const struct host_io *io = journal->host.io;
    journal->header = (struct journal_header){JOURNAL_ACTIVE, epoch, io->boot_id(io->context),
                                              time_now(journal) + LEASE, KEEP_ALL};
    journal->chain = record_chain_start(&journal->header);
    journal->syncs = 0;
    journal->needs_sync = true;
    if (group) {
        struct journal_record record = {.kind = RECORD_GROUP,
                                        .payload_length = (uint32_t)strlen(group)};
        record_append(&journal->chain, &journal->records, &record, group);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < journal->file_count; i++) {
        struct file_identity identity;
        ok = file_identity_of(&journal->files[i], &identity, err);
        if (ok)
            file_identity_append(&journal->chain, &journal->records, i, &identity);
        ranges_clear(&journal->state[i].logged);
        journal->state[i].size = journal->files[i].size;
    }
    if (ok && journal_write_header(journal, err))
        return true;
    journal_drop_staged(journal);
    journal->header.state = JOURNAL_IDLE;
    return false;
}

static bool remove_host(struct journal *journal)
{
    const struct host_io *io = journal->host.io;
    return io->remove(io->context, journal->host.path) == 0;
}

bool journal_end_epoch(struct journal *journal, struct error *err)
{
    journal->header.state = JOURNAL_IDLE;
    if (journal_write_header(journal, err) && host_file_sync(&journal->host, err)) {
        struct error ignored;
        if (journal->host.size > LARGEST_IDLE_JOURNAL)
            (void)host_file_resize(&journal->host, JOURNAL_HEADER_SIZE, &ignored);
        return true;
    }
    /* A journal that cannot be written can still be ended by its absence. */
    bool ok = remove_host(journal) && host_file_sync_name(&journal->host, err);
    host_file_close(&journal->host);
    return ok;
}

void journal_close(struct journal *journal)
{
    if (journal->host.name && journal->header.state == JOURNAL_IDLE)
        (void)remove_host(journal); /* one that stays is idle, and the next writer removes it */
    host_file_close(&journal->host);
    for (size_t i = 0; i < MAX_IMAGE_FILES; i++) {
        ranges_clear(&journal->state[i].logged);
        ranges_clear(&journal->state[i].missed);
    }
    buffer_free(&journal->records);
    buffer_free(&journal->staged_bytes);
    buffer_free(&journal->old_bytes);
    free(journal->staged);
    *journal = (struct journal){0};
}

/* Before the image's time moves, the journal must show that this was our doing. */
static bool announce_write(struct journal *journal, size_t file, struct error *err)
{
    if (journal->files[file].overlay)
        return true;
    int64_t now = time_now(journal);
    if (now + LEASE_MARGIN > journal->header.lease) {
        int64_t old_lease = journal->header.lease;
        journal->header.lease = now + LEASE;
        if (!journal_write_header(journal, err) || !host_file_sync(&journal->host, err)) {
            journal->header.lease = old_lease;
            return false;
        }
        now = time_now(journal);
    }
    return now - journal->stamped < STAMP_INTERVAL || journal_write_header(journal, err);
}

bool journal_restore(struct journal *journal, size_t file, uint64_t offset, const uint8_t *bytes,
                     size_t length, struct error *err)
{
    return announce_write(journal, file, err) &&
           host_file_write(&journal->files[file], offset, bytes, length, err);
}

bool journal_restore_size(struct journal *journal, size_t file, uint64_t size, struct error *err)
{
    return announce_write(journal, file, err) && host_file_resize(&journal->files[file], size, err);
}

static bool write_records(struct journal *journal, struct error *err)
{
    struct buffer *records = &journal->records;
    if (!records->length)
        return true;
    journal->stamped = time_now(journal);
    bool ok = host_file_write(&journal->host, journal->chain.end - records->length, records->bytes,
                              records->length, err);
    records->length = 0;
    return ok;
}

static bool sync_records(struct journal *journal, struct error *err)
{
    journal->syncs++;
    if (!host_file_sync(&journal->host, err))
        return false;
    journal->name_synced = journal->name_synced || host_file_sync_name(&journal->host, err);
    return journal->name_synced;
}

static bool perform(struct journal *journal, const struct staged_write *write, struct error *err)
{
    uint64_t offset = write->range.start;
    size_t length = (size_t)range_length(write->range);
    if (write->at == SIZE_MAX)
        return journal_restore_size(journal, write->file, offset, err);
    if (!journal_restore(journal, write->file, offset, journal->staged_bytes.bytes + write->at,
                         length, err))
        return false;
    if (length >= WRITEBACK_THRESHOLD)
        host_file_start_writeback(&journal->files[write->file], offset, length);
    return true;
}

static void log_sizes(struct journal *journal)
{
    for (size_t i = 0; i < journal->file_count; i++) {
        struct journal_record record = {
            .kind = RECORD_SIZE, .file = (uint8_t)i, .offset = journal->state[i].size};
        if (record.offset != journal->files[i].size)
            record_append(&journal->chain, &journal->records, &record, NULL);
    }
}

bool journal_flush(struct journal *journal, struct error *err)
{
    log_sizes(journal);
    bool ok = write_records(journal, err) && (!journal->needs_sync || sync_records(journal, err));
    for (size_t i = 0; ok && i < journal->staged_count; i++)
        ok = perform(journal, &journal->staged[i], err);
    for (size_t i = 0; i < journal->file_count; i++)
        host_file_refresh(&journal->files[i]);
    journal_drop_staged(journal);
    return ok;
}

bool journal_commit(struct journal *journal, uint64_t transaction, struct error *err)
{
    struct journal_record record = {.kind = RECORD_COMMIT, .offset = transaction};
    record_append(&journal->chain, &journal->records, &record, NULL);
    return write_records(journal, err);
}

void journal_drop_staged(struct journal *journal)
{
    journal->records.length = 0;
    journal->staged_bytes.length = 0;
    journal->staged_count = 0;
    journal->needs_sync = false;
    for (size_t i = 0; i < journal->file_count; i++)
        journal->state[i].missed.count = 0;
}
