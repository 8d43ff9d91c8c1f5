/* An epoch runs from one sync to the next. A power cut may take it back, all of it. */
#include "core/image/journal/recovery.h"
#include "core/image/set.h"

#include <sys/random.h>
#include <unistd.h>

enum { LONGEST_JOURNAL = 64 << 20 };

static struct journal *active_journal(const struct image_set *set, size_t index)
{
    struct journal *journal = &set->images[index]->container.journal;
    return journal->header.state != JOURNAL_IDLE ? journal : NULL;
}

static bool is_replaced(const struct host_file *file)
{
    struct stat named;
    return file->seen.st_nlink &&
           (stat(file->path, &named) != 0 || !same_inode(&named, &file->seen));
}

bool epoch_check_unchanged(struct image *image, bool by_name, struct error *err)
{
    struct container *container = &image->container;
    for (size_t i = 0; i < container->file_count; i++) {
        const struct host_file *file = &container->files[i];
        if (!host_file_changed(file) && !(by_name && is_replaced(file)))
            continue;
        error_set(&image->read_only, ERR_READ_ONLY,
                  "something else has changed or moved %s, so dasdfs has stopped writing to it; "
                  "open it again",
                  file->name);
        log_note(&image->set->log, "%s", image->read_only.message);
        image->disowned = true;
        *err = image->read_only;
        return false;
    }
    return true;
}

/* Hercules may have been started since the image was opened, and not have written yet. */
static bool check_alone(struct image *image, struct error *err)
{
    const struct host_io *io = image->set->io;
    int64_t now = io->now(io->context);
    if (now - image->last_look_for_writers < NANOSECONDS_PER_SECOND)
        return true;
    if (!lock_check_alone(image->container.journal.files, err))
        return false;
    image->last_look_for_writers = now;
    return true;
}

static bool begin(struct image *first, struct error *err)
{
    struct image_set *set = first->set;
    if (getrandom(&set->epoch, sizeof set->epoch, GRND_NONBLOCK) != sizeof set->epoch)
        set->epoch = (uint64_t)set->io->now(set->io->context) ^ (uint64_t)getpid() << 48;
    size_t writable = 0;
    for (size_t i = 0; i < set->count; i++)
        writable += set->images[i]->read_only.kind == ERR_NONE;
    set->in_epoch =
        writable < 2 || group_create(&set->group, first->container.journal.files, set->epoch, err);
    return set->in_epoch;
}

bool epoch_join(struct image *image, struct error *err)
{
    struct image_set *set = image->set;
    struct container *container = &image->container;
    struct journal *journal = &container->journal;
    bool joined = journal->header.state != JOURNAL_IDLE;
    if (!epoch_check_unchanged(image, !joined, err))
        return false;
    if (joined)
        return true;
    if (!check_alone(image, err) ||
        (container->ops->prepare && !container->ops->prepare(container, err)) ||
        (!set->in_epoch && !begin(image, err)))
        return false;
    for (size_t i = 0; set->group.host.name && i < journal->file_count; i++)
        if (!group_add_member(&set->group, &journal->files[i], err))
            return false;
    return journal_begin_epoch(journal, set->epoch, set->group.host.path, err);
}

bool epoch_break(struct image_set *set, const struct error *cause)
{
    set->broken = *cause;
    error_append(&set->broken, "; nothing more is written, and the next open will recover");
    log_note(&set->log, "%s", set->broken.message);
    for (size_t i = 0; i < set->count; i++)
        if (set->images[i]->read_only.kind == ERR_NONE)
            set->images[i]->read_only = set->broken;
    return false;
}

static bool sync_members(struct image_set *set, struct error *err)
{
    for (size_t i = 0; i < set->count; i++) {
        const struct journal *journal = active_journal(set, i);
        for (size_t file = 0; journal && file < journal->file_count; file++)
            if (!host_file_sync(&journal->files[file], err))
                return false;
        /* A group's journals must each be able to show that their image holds the whole epoch. */
        if (journal && set->group.host.name && !host_file_sync(&journal->host, err))
            return false;
    }
    return true;
}

/* After a failed sync the cache may show what the disk lacks, so no check can be believed. */
static void order_revert(struct image_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        struct journal *journal = active_journal(set, i);
        struct error ignored;
        if (!journal)
            continue;
        journal->header.state = JOURNAL_REVERT;
        if (journal_write_header(journal, &ignored))
            (void)host_file_sync(&journal->host, &ignored);
    }
}

static bool make_durable(struct image_set *set, struct error *err)
{
    if (!sync_members(set, err)) {
        order_revert(set);
        return false;
    }
    if (set->group.host.name && !group_make_durable(&set->group, err))
        return false;
    for (size_t i = 0; i < set->count; i++) {
        struct journal *journal = active_journal(set, i);
        if (journal && !journal_end_epoch(journal, err))
            return false;
    }
    group_remove(&set->group);
    set->in_epoch = false;
    return true;
}

static void show_syncing(const struct image_set *set, bool syncing)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->images[i]->container.top_is_written)
            lock_show_syncing(set->images[i]->container.journal.files, syncing);
}

bool epoch_end(struct image_set *set, struct error *err)
{
    if (set->broken.kind != ERR_NONE) {
        *err = set->broken;
        return false;
    }
    if (set->in_epoch) {
        show_syncing(set, true);
        bool ok = make_durable(set, err);
        show_syncing(set, false);
        if (!ok)
            return epoch_break(set, err);
    }
    for (size_t i = 0; i < set->count; i++)
        set->images[i]->container.ops->settle(&set->images[i]->container, AFTER_EPOCH);
    return true;
}

bool epoch_is_long(const struct image_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        const struct container *container = &set->images[i]->container;
        if (active_journal(set, i) &&
            (container->journal.chain.end > LONGEST_JOURNAL ||
             (container->ops->wants_new_epoch && container->ops->wants_new_epoch(container))))
            return true;
    }
    return false;
}
