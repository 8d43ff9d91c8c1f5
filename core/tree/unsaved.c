/* The end of a mount: nothing that was written to it is dropped without a copy. */
#include "core/base/fileio.h"
#include "core/tree/remove.h"
#include "core/tree/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

struct output {
    int fd;
    char *path;
};

static bool write_output(void *context, const void *bytes, size_t length, struct error *err)
{
    const struct output *output = context;
    return file_write(output->fd, bytes, length, output->path, err);
}

/* Never over what an earlier mount saved. */
static bool create_output(const char *folder, const char *name, struct output *output,
                          struct error *err)
{
    if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
        return fail_errno(err, errno, "cannot make %s", folder);
    for (unsigned copy = 1;; copy++) {
        output->path = copy == 1 ? string_format("%s/%s", folder, name)
                                 : string_format("%s/%s.%u", folder, name, copy);
        output->fd = open(output->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
        if (output->fd >= 0 || errno != EEXIST)
            return output->fd >= 0 || fail_errno(err, errno, "cannot make %s", output->path);
        free(output->path);
    }
}

static bool save(struct tree *tree, const struct item *item, const struct stage *stage,
                 struct error *err)
{
    const struct volume *volume = dataset_identity(&item->identity)->volume;
    char *folder = string_format(
        "%s.unsaved",
        image_path(volume_image(volume ? volume : volume_set_at(tree->system->volumes, 0))));
    struct output output = {-1, NULL};
    bool ok = create_output(folder, item_label(item).text, &output, err) &&
              stage_stream(stage, &(struct byte_sink){write_output, NULL, &output}, err) &&
              (fsync(output.fd) == 0 || fail_errno(err, errno, "cannot sync %s", output.path));
    if (ok)
        log_note(tree->log, "%s was never stored on the volume, and is saved as %s",
                 item_label(item).text, output.path);
    if (output.fd >= 0)
        close(output.fd);
    free(output.path);
    free(folder);
    return ok;
}

static const struct stage *unsaved_stage(const struct item *item)
{
    for (size_t mode = 0; item->state != ITEM_GONE && mode < MODE_COUNT; mode++) {
        const struct stage *stage = item->views[mode] ? item->views[mode]->stage : NULL;
        if (stage && (item->temporary || (!stage->is_copy && spool_size(stage->spool))))
            return stage;
    }
    return NULL;
}

bool tree_finish(struct tree *tree, struct error *err)
{
    bool ok = true;
    tree_enter_to_change(tree);
    for (const struct item *item = LIST_FIRST(&tree->items); item; item = LIST_NEXT(item, all)) {
        const struct stage *stage = unsaved_stage(item);
        ok = (!stage || save(tree, item, stage, err)) && ok;
    }
    return tree_leave(tree, ok);
}
