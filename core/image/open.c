/* Making a set, and opening images into it. */
#include "core/image/journal/recovery.h"
#include "core/image/set.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

struct image_set *image_set_new(const struct host_io *io, const struct log *log)
{
    struct image_set *set = memory_new(1, sizeof *set);
    set->io = io ? io : host_io_real();
    if (log)
        set->log = *log;
    codec_pool_init(&set->codecs);
    return set;
}

void image_set_free(struct image_set *set)
{
    if (!set)
        return;
    struct error reported;
    image_set_abort(set);
    (void)epoch_end(set, &reported);
    for (size_t i = 0; i < set->count; i++) {
        container_close(&set->images[i]->container);
        free(set->images[i]);
    }
    for (size_t i = 0; i < set->pending_capacity; i++)
        track_image_free(&set->pending[i].contents);
    group_close(&set->group);
    codec_pool_free(&set->codecs);
    free(set->pending);
    free(set->images);
    free(set);
}

/* Our own lock would otherwise make us wait, and then blame another dasdfs. */
static bool check_new_to_set(const struct image_set *set, const struct host_file *file,
                             struct error *err)
{
    for (size_t i = 0; i < set->count; i++) {
        const struct container *other = &set->images[i]->container;
        if (other->top_is_written && same_inode(&other->journal.files->seen, &file->seen))
            return fail(err, ERR_BUSY, "%s is given twice", file->name);
    }
    return true;
}

static bool recover(struct container *container, const struct container_request *request,
                    struct error *err)
{
    struct journal *journal = &container->journal;
    if (container->top_is_written)
        return journal_recover(journal, true, request->log, err);
    char *path = journal_path(journal->files->path);
    bool found = access(path, F_OK) == 0;
    free(path);
    if (found && request->writing)
        return fail(err, ERR_READ_ONLY,
                    "%s needs recovery before a shadow file goes above it; run "
                    "'dasdfs fsck --repair' on it",
                    journal->files->name);
    /* The journal of a writer at work is no sign of a crash. */
    if (!found || !lock_out_writers(journal->files))
        return true;
    for (size_t i = 0; i < journal->file_count; i++)
        host_file_refresh(&journal->files[i]);
    bool ok = journal_recover(journal, false, request->log, err);
    lock_release(journal->files);
    return ok;
}

static bool check_journal_folder(const struct container *container, struct error *err)
{
    const struct host_file *file = container->journal.files;
    char *folder = path_folder(file->path);
    bool ok = !container->top_is_written || access(folder, W_OK) == 0 ||
              fail_errno(err, errno, "%s cannot be written, for its journal cannot be made in %s",
                         file->name, folder);
    free(folder);
    return ok;
}

static bool check_obstacle(const struct container *container, enum image_access access,
                           struct error *err)
{
    if (container->obstacle.kind == ERR_NONE ||
        (access == IMAGE_REPAIR && container->repair_clears_obstacle))
        return true;
    *err = container->obstacle;
    return false;
}

static bool open_container(struct image *image, const char *path,
                           const struct image_options *options, bool writing, struct error *err)
{
    struct image_set *set = image->set;
    struct container *container = &image->container;
    struct container_request request = {set->io, &set->log, &set->codecs, options, writing};
    container->file_count = 1;
    if (!host_file_open(container->files, set->io, path, O_RDONLY, err) ||
        !device_header_read(container->files, &container->header, err) ||
        (writing && !check_new_to_set(set, container->files, err)))
        return false;
    if (container->header.shadow)
        return fail(err, ERR_INVALID,
                    "%s is a shadow file; name its base image, and this with -o shadow=", path);
    if (!(container->header.format == IMAGE_CKD ? ckd_open : cckd_open)(container, &request, err))
        return false;
    if (writing &&
        !(check_obstacle(container, options->access, err) && check_journal_folder(container, err)))
        return false;
    return recover(container, &request, err) &&
           (!container->ops->load || container->ops->load(container, err)) &&
           (!writing || check_obstacle(container, options->access, err));
}

static bool open_as_able(struct image *image, const char *path, const struct image_options *options,
                         struct error *err)
{
    if (options->access == IMAGE_READ) {
        error_set(&image->read_only, ERR_READ_ONLY, "%s is open for reading only", path);
        return open_container(image, path, options, false, err);
    }
    if (open_container(image, path, options, true, err))
        return true;
    if (options->access != IMAGE_WRITE_IF_ABLE || err->kind == ERR_BUSY)
        return false;
    error_set(&image->read_only, ERR_READ_ONLY, "%s", err->message);
    container_close(&image->container);
    return open_container(image, path, options, false, err);
}

static bool match_device(struct image *image, struct error *err)
{
    const struct device_header *header = &image->container.header;
    image->cylinders = image->container.cylinders;
    image->device = device_match(header->device_type, header->heads, image->cylinders);
    return (image->device && image->device->heads == header->heads) ||
           fail(err, ERR_UNSUPPORTED, "%s: no known device has type X'%02X' and %u heads",
                image_path(image), header->device_type, header->heads);
}

bool image_open(struct image_set *set, const char *path, const struct image_options *options,
                struct image **image, struct error *err)
{
    /* Whether an epoch needs a group is settled at its start. */
    if (options->access != IMAGE_READ && set->in_epoch && !image_set_sync(set, err))
        return fail_in(err, "cannot open %s", path);
    struct image *opened = memory_new(1, sizeof *opened);
    opened->set = set;
    opened->last_look_for_writers = set->io->now(set->io->context);
    if (!open_as_able(opened, path, options, err) || !match_device(opened, err)) {
        container_close(&opened->container);
        free(opened);
        return false;
    }
    set->images = memory_resize(set->images, set->count + 1, sizeof(struct image *));
    *image = set->images[set->count++] = opened;
    return true;
}
