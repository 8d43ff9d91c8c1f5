/* A transaction's tracks wait in memory until the commit, or until there are too many. */
#include "core/image/journal/recovery.h"
#include "core/image/set.h"
#include "core/image/track_layout.h"

#include <string.h>

enum { PENDING_LIMIT = 2 << 20 };

struct track_write *pending_find(const struct image_set *set, const struct container *container,
                                 struct track track)
{
    for (size_t i = set->pending_count; i-- > 0;)
        if (set->pending[i].track.number == track.number && set->pending[i].container == container)
            return &set->pending[i];
    return NULL;
}

static bool flush(struct container *container, struct error *err)
{
    return (!container->journal.needs_sync || container->ops->save_ahead(container, err)) &&
           journal_flush(&container->journal, err);
}

static bool touch(struct image *image, struct error *err)
{
    if (!epoch_join(image, err))
        return false;
    image->touched = true;
    return true;
}

/* Takes the pending writes in runs for one image. The last run is staged, but not flushed. */
static bool stage_pending(struct image_set *set, struct container **last, struct error *err)
{
    *last = NULL;
    size_t count = set->pending_count;
    set->pending_count = set->pending_size = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        if (*last && !flush(*last, err))
            return false;
        struct container *container = *last = set->pending[first].container;
        while (end < count && set->pending[end].container == container)
            end++;
        if (!touch(image_of(container), err) ||
            !container->ops->stage(container, set->pending + first, end - first, set->spilled, err))
            return false;
    }
    return true;
}

static bool spill(struct image_set *set, struct error *err)
{
    struct container *last;
    set->spilled = true;
    if (stage_pending(set, &last, err) && (!last || flush(last, err)))
        return true;
    set->failure = *err;
    return false;
}

static bool check_open(const struct image_set *set, struct error *err)
{
    if (!set->in_transaction)
        return fail(err, ERR_INVALID, "no transaction is open");
    if (set->failure.kind != ERR_NONE)
        *err = set->failure;
    return set->failure.kind == ERR_NONE;
}

static struct track_write *next_pending(struct image_set *set)
{
    size_t had = set->pending_capacity;
    set->pending = array_reserve(set->pending, &set->pending_capacity, set->pending_count + 1,
                                 sizeof *set->pending);
    memset(set->pending + had, 0, (set->pending_capacity - had) * sizeof *set->pending);
    return &set->pending[set->pending_count];
}

bool pending_add(struct image *image, struct track track, const struct track_image *contents,
                 struct error *err)
{
    struct image_set *set = image->set;
    struct container *container = &image->container;
    const struct device_header *header = &container->header;
    if (!check_open(set, err))
        return false;
    struct track_write *write = pending_find(set, container, track);
    bool replaces = write && write->barriers == set->barriers;
    if (!replaces && set->pending_size >= PENDING_LIMIT && !spill(set, err))
        return false;
    if (!replaces)
        write = next_pending(set);
    if (!track_copy_to(&write->contents, contents, cchh_of_track(track, header->heads),
                       header->track_size, err))
        return fail_in(err, "%s", image_path(image));
    if (!replaces) {
        *write = (struct track_write){container, track, set->barriers, write->contents};
        set->pending_count++;
        set->pending_size += header->track_size;
    }
    return true;
}

bool image_set_begin(struct image_set *set, struct error *err)
{
    if (set->in_transaction)
        return fail(err, ERR_INVALID, "a transaction is open already");
    if (set->broken.kind == ERR_NONE && epoch_is_long(set) && !epoch_end(set, err))
        return false;
    set->in_transaction = true;
    set->transaction++;
    return true;
}

bool image_set_barrier(struct image_set *set, struct error *err)
{
    set->barriers++; /* writes leave memory in order, so it need only keep them apart */
    return check_open(set, err);
}

static void close_transaction(struct image_set *set, enum container_event event)
{
    for (size_t i = 0; i < set->count; i++) {
        struct image *image = set->images[i];
        image->container.ops->settle(&image->container, event);
        image->touched = image->wants_repair = false;
    }
    set->in_transaction = set->spilled = false;
    set->failure.kind = ERR_NONE;
    set->pending_count = set->pending_size = set->barriers = 0;
}

static bool changes_anything(const struct image_set *set)
{
    struct track_image stored = {0};
    struct error ignored;
    bool changes = set->spilled;
    for (size_t i = 0; !changes && i < set->pending_count; i++) {
        const struct track_write *write = &set->pending[i];
        changes = pending_find(set, write->container, write->track) == write &&
                  (!container_read(write->container, write->track, &stored, &ignored) ||
                   !track_equal(&stored, &write->contents));
    }
    track_image_free(&stored);
    return changes;
}

static bool finish(struct container *container, struct error *err)
{
    return (!container->ops->finish || container->ops->finish(container, err)) &&
           flush(container, err);
}

static bool write_all(struct image_set *set, struct error *err)
{
    struct container *last = NULL;
    if (changes_anything(set) && !stage_pending(set, &last, err))
        return false;
    if (last && !finish(last, err))
        return false;
    for (size_t i = 0; i < set->count; i++) {
        struct image *image = set->images[i];
        if ((image->touched || image->wants_repair) && &image->container != last &&
            !(touch(image, err) && finish(&image->container, err)))
            return false;
    }
    return true;
}

static bool write_commits(struct image_set *set, struct error *err)
{
    bool any = false;
    for (size_t i = 0; i < set->count; i++) {
        struct image *image = set->images[i];
        any = any || image->touched;
        if (image->touched && !journal_commit(&image->container.journal, set->transaction, err))
            return false;
    }
    return !any || !set->group.host.name || group_commit(&set->group, set->transaction, err);
}

bool image_set_commit(struct image_set *set, struct error *err)
{
    if (!check_open(set, err) || !write_all(set, err) || !write_commits(set, err)) {
        image_set_abort(set);
        return false;
    }
    close_transaction(set, AFTER_COMMIT);
    return true;
}

static bool take_back(struct image *image, struct error *err)
{
    struct journal *journal = &image->container.journal;
    if (!image->disowned && epoch_check_unchanged(image, false, err))
        return journal_abort(journal, image->set->transaction - 1, err);
    return journal_set_aside(journal, "something else changed the image in the midst of a write",
                             &image->set->log, err);
}

void image_set_abort(struct image_set *set)
{
    if (!set->in_transaction)
        return;
    bool ends_epoch = false;
    struct error err;
    for (size_t i = 0; i < set->count; i++) {
        struct image *image = set->images[i];
        ends_epoch = ends_epoch || image->touched || image->disowned;
        if (image->touched && !take_back(image, &err))
            (void)epoch_break(set, &err);
    }
    close_transaction(set, ends_epoch ? AFTER_UNDO : AFTER_ABORT);
    /* An undo is not logged, so the journal cannot go on. A failure shows at the next sync. */
    if (ends_epoch)
        (void)epoch_end(set, &err);
}

bool image_set_sync(struct image_set *set, struct error *err)
{
    if (set->in_transaction)
        return fail(err, ERR_INVALID, "cannot sync within a transaction");
    return epoch_end(set, err);
}

bool image_set_is_synced(const struct image_set *set)
{
    return !set->in_epoch && set->broken.kind == ERR_NONE;
}
