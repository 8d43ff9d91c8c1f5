#include "core/image/journal/recovery.h"

#include "core/image/journal/group.h"
#include "core/image/journal/history.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* How far an image's time may run ahead of its journal's, and still be our doing. */
static const int64_t TIME_SLACK = 2 * NANOSECONDS_PER_SECOND;

static const char CHANGED_SINCE[] = "something else has changed the image since it was written";

struct recovery {
    struct journal *journal;
    bool writable;
    const struct log *log;
    struct history history;
    struct group group;
    bool same_boot;
    const char *refusal; /* why the journal must not be replayed */
    bool reverts;        /* to the epoch's start */
    size_t kept;
};

static bool is_our_file(const struct recovery *recovery, size_t index,
                        const struct file_identity *now)
{
    const struct journal *journal = recovery->journal;
    const struct file_identity *then = &recovery->history.files[index];
    struct range sizes = history_sizes(&recovery->history, index);
    int64_t latest = nanoseconds_of(journal->host.seen.st_mtim) + TIME_SLACK;
    if (!recovery->same_boot)
        latest = MAX_OF(latest, journal->header.lease);
    else if (now->size < sizes.start || now->size > sizes.end)
        return false;
    if (now->first_sector_hash != then->first_sector_hash || now->modified > latest)
        return false;
    /* An older time is a backup that was put back, unless the power cut lost the newer one. */
    return now->modified >= then->modified ||
           (now->inode == then->inode &&
            nanoseconds_of(journal->files[index].seen.st_ctim) <= latest);
}

static bool check_files(struct recovery *recovery, struct error *err)
{
    const struct journal *journal = recovery->journal;
    if (recovery->history.file_count != journal->file_count)
        recovery->refusal = CHANGED_SINCE;
    for (size_t i = 0; !recovery->refusal && i < journal->file_count; i++) {
        struct file_identity now;
        if (!file_identity_of(&journal->files[i], &now, err))
            return false;
        if (!is_our_file(recovery, i, &now))
            recovery->refusal = CHANGED_SINCE;
    }
    return true;
}

/* Settles how much of the epoch stays: all that was committed, if the files prove to hold it. */
static bool decide(struct recovery *recovery, struct error *err)
{
    struct journal *journal = recovery->journal;
    struct journal_header *header = &journal->header;
    const struct history *history = &recovery->history;
    if (recovery->group.host.name)
        header->keep_through = MIN_OF(header->keep_through, recovery->group.committed);
    /* After a power cut, the other images of a group may not be able to keep what this one can. */
    recovery->reverts = header->state == JOURNAL_REVERT ||
                        (history->group && !recovery->same_boot && !recovery->group.durable);
    if (recovery->reverts)
        return true;
    size_t kept = history_committed(history, header->keep_through);
    bool agrees;
    if (!history_verify(journal, history, kept, recovery->same_boot, &agrees, err))
        return false;
    if (agrees)
        recovery->kept = kept;
    else if (recovery->same_boot)
        recovery->refusal = CHANGED_SINCE;
    else
        recovery->reverts = true;
    return true;
}

static bool examine(struct recovery *recovery, struct error *err)
{
    struct journal *journal = recovery->journal;
    const struct host_io *io = journal->host.io;
    if (!history_load(journal, &recovery->history, err)) {
        recovery->refusal = "it is damaged";
        return err->kind == ERR_DAMAGED;
    }
    if (recovery->history.group)
        (void)group_find(&recovery->group, &journal->host, recovery->history.group,
                         journal->header.epoch, recovery->writable);
    if (!recovery->history.count)
        return true;
    recovery->same_boot =
        journal->header.boot_id && journal->header.boot_id == io->boot_id(io->context);
    return check_files(recovery, err) && (recovery->refusal || decide(recovery, err));
}

static bool undo_in_overlays(struct journal *journal, const struct history *history, size_t kept,
                             struct error *err)
{
    for (size_t i = 0; i < journal->file_count; i++)
        host_file_begin_overlay(&journal->files[i]);
    return history_undo(journal, history, kept, err);
}

static bool undo_on_disk(struct recovery *recovery, struct error *err)
{
    struct journal *journal = recovery->journal;
    struct group *group = &recovery->group;
    if (recovery->reverts)
        journal->header.state = JOURNAL_REVERT;
    else if (group->host.name && !group->durable && !group_settle(group, err))
        return false;
    if (!journal_write_header(journal, err) || !host_file_sync(&journal->host, err) ||
        !history_undo(journal, &recovery->history, recovery->kept, err))
        return false;
    for (size_t i = 0; i < journal->file_count; i++) {
        if (!host_file_sync(&journal->files[i], err))
            return false;
        host_file_refresh(&journal->files[i]);
    }
    return true;
}

static void report(const struct recovery *recovery)
{
    const char *outcome = "every finished change is kept";
    if (recovery->reverts)
        outcome = "it is as it was at the last sync";
    else if (history_has_writes(&recovery->history, recovery->kept))
        outcome = "an unfinished change is undone";
    log_note(recovery->log, "%s was not closed properly; %s: %s", recovery->journal->files[0].name,
             recovery->writable ? "recovered" : "shown as recovery will leave it", outcome);
}

bool journal_set_aside(struct journal *journal, const char *why, const struct log *log,
                       struct error *err)
{
    const struct host_io *io = journal->host.io;
    char *aside = string_format("%s.stale", journal->host.path);
    for (unsigned number = 2; access(aside, F_OK) == 0; number++) {
        free(aside);
        aside = string_format("%s.stale%u", journal->host.path, number);
    }
    bool ok = io->rename(io->context, journal->host.path, aside) == 0 ||
              fail_errno(err, errno, "cannot set %s aside", journal->host.name);
    if (ok)
        log_note(log,
                 "%s: the journal is not replayed but set aside as %s, for %s; run dasdfs fsck",
                 journal->files[0].name, aside, why);
    free(aside);
    ok = ok && host_file_sync_name(&journal->host, err);
    host_file_close(&journal->host);
    journal->header.state = JOURNAL_IDLE;
    return ok;
}

static bool carry_out(struct recovery *recovery, struct error *err)
{
    struct journal *journal = recovery->journal;
    const struct host_io *io = journal->host.io;
    if (recovery->refusal && recovery->writable)
        return journal_set_aside(journal, recovery->refusal, recovery->log, err);
    if (recovery->refusal) {
        log_note(recovery->log, "%s: the journal %s is ignored, for %s", journal->files[0].name,
                 journal->host.name, recovery->refusal);
        return true;
    }
    if (recovery->history.count) {
        if (!(recovery->writable
                  ? undo_on_disk(recovery, err)
                  : undo_in_overlays(journal, &recovery->history, recovery->kept, err)))
            return false;
        report(recovery);
    }
    if (recovery->writable && io->remove(io->context, journal->host.path) != 0)
        return fail_errno(err, errno, "cannot remove %s", journal->host.name);
    return !recovery->writable || host_file_sync_name(&journal->host, err);
}

/* In a shared folder, one who may not write the image must not be able to plant a journal. */
static bool is_trusted(const struct stat *journal, const struct stat *image)
{
    return journal->st_uid == image->st_uid || journal->st_uid == geteuid() ||
           journal->st_uid == 0 || (image->st_mode & S_IWOTH) ||
           ((image->st_mode & S_IWGRP) && journal->st_gid == image->st_gid);
}

static bool recover_from_open(struct recovery *recovery, struct error *err)
{
    struct journal *journal = recovery->journal;
    uint8_t bytes[JOURNAL_HEADER_SIZE];
    if (!host_file_read(&journal->host, 0, bytes, sizeof bytes, NULL, err))
        return false;
    enum header_verdict verdict = journal_header_decode(bytes, &journal->header);
    if (verdict == HEADER_OTHER_VERSION)
        return fail(err, ERR_UNSUPPORTED,
                    "%s is from another version of dasdfs; open the image with that version",
                    journal->host.name);
    if (!is_trusted(&journal->host.seen, &journal->files[0].seen))
        recovery->refusal = "its owner may not write the image";
    else if (verdict == HEADER_DAMAGED)
        recovery->refusal = "it is damaged";
    else if (verdict == HEADER_VALID && journal->header.state != JOURNAL_IDLE &&
             !examine(recovery, err))
        return false;
    if (verdict == HEADER_VALID && journal->header.state == JOURNAL_IDLE)
        (void)group_find(&recovery->group, &journal->host, journal->host.path,
                         journal->header.epoch, recovery->writable);
    if (!carry_out(recovery, err))
        return false;
    if (recovery->writable && recovery->group.host.name && !group_is_needed(&recovery->group))
        group_remove(&recovery->group);
    return true;
}

bool journal_recover(struct journal *journal, bool writable, const struct log *log,
                     struct error *err)
{
    char *path = journal_path(journal->files[0].path);
    struct recovery recovery = {.journal = journal, .writable = writable, .log = log};
    struct stat status;
    bool ok = lstat(path, &status) != 0 ||
              (host_file_open(&journal->host, journal->files[0].io, path,
                              (writable ? O_RDWR : O_RDONLY) | O_NOFOLLOW, err) &&
               recover_from_open(&recovery, err));
    free(path);
    history_free(&recovery.history);
    group_close(&recovery.group);
    host_file_close(&journal->host);
    journal->header = (struct journal_header){0};
    return ok || fail_in(err, "cannot recover %s", journal->files[0].name);
}

bool journal_abort(struct journal *journal, uint64_t keep_through, struct error *err)
{
    struct history history;
    struct error ignored;
    journal_drop_staged(journal);
    journal->header.keep_through = keep_through;
    bool ok = history_load(journal, &history, err);
    size_t kept = history_committed(&history, keep_through);
    if (ok && kept < history.count) {
        /* The header matters only if a commit record was written, and then another write failed. */
        (void)journal_write_header(journal, &ignored);
        ok = history_undo(journal, &history, kept, err);
        if (!ok)
            (void)undo_in_overlays(journal, &history, kept, &ignored);
    }
    for (size_t i = 0; i < journal->file_count; i++)
        host_file_refresh(&journal->files[i]);
    history_free(&history);
    return ok;
}
