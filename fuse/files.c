/* Operations on open files. */
#include "fuse/adapter.h"
#include "fuse/open_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

static struct handle *handle_of(const struct fuse_file_info *info)
{
    return ((struct open_file *)pointer_of(info->fh))->handle;
}

static void fill_info(fuse_req_t request, struct node *node, struct handle *handle,
                      struct fuse_file_info *info)
{
    struct open_file *file = memory_new(1, sizeof *file);
    *file = (struct open_file){handle, fuse_req_ctx(request)->pid};
    info->fh = (uintptr_t)file;
    lent_add(&adapter_of(request)->open_files, file);
    /* What is only written is staged here anyway; a copy in the kernel's pages would be wasted. */
    info->direct_io = (info->flags & O_ACCMODE) == O_WRONLY;
    if (!info->direct_io)
        info->keep_cache = tree_is_unchanged(tree_of(request), node);
}

static void on_open(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    struct node *node = node_of(request, id);
    struct handle *handle = NULL;
    struct error err;
    /* ESTALE makes the kernel look the name up again. */
    if (!(info->flags & O_TRUNC) && sizes_need_lookup(&adapter_of(request)->sizes, tree_of(request),
                                                      node, fuse_req_ctx(request)->pid)) {
        fuse_reply_err(request, ESTALE);
        return;
    }
    if (!tree_open(tree_of(request), node, info->flags, &handle, &err)) {
        /* It went between the lookup and now. */
        if (err.kind == ERR_NOT_FOUND)
            fuse_reply_err(request, ESTALE);
        else
            reply_status(request, false, &err);
        return;
    }
    fill_info(request, node, handle, info);
    fuse_reply_open(request, info);
}

static void on_create(fuse_req_t request, fuse_ino_t folder, const char *name, mode_t mode,
                      struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct node *node = NULL;
    struct handle *handle = NULL;
    struct error err;
    (void)mode;
    if (!tree_create(tree, node_of(request, folder), name, info->flags, &node, &handle, &err)) {
        reply_status(request, false, &err);
        return;
    }
    fill_info(request, node, handle, info);
    struct fuse_entry_param entry = entry_of(tree, node);
    fuse_reply_create(request, &entry, info);
}

static void on_read(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                    struct fuse_file_info *info)
{
    char *bytes = memory_resize(NULL, size, 1);
    struct error err;
    (void)id;
    if (tree_read(tree_of(request), handle_of(info), (uint64_t)offset, bytes, &size, &err))
        fuse_reply_buf(request, bytes, size);
    else
        reply_status(request, false, &err);
    free(bytes);
}

static void on_write(fuse_req_t request, fuse_ino_t id, const char *bytes, size_t size,
                     off_t offset, struct fuse_file_info *info)
{
    struct error err;
    (void)id;
    /* The kernel's idea of the end may be from before a flush tidied the text. */
    bool appends = info->flags & O_APPEND && !info->writepage;
    if (tree_write(tree_of(request), handle_of(info), appends ? TREE_APPEND : (uint64_t)offset,
                   bytes, size, &err))
        fuse_reply_write(request, size);
    else
        reply_status(request, false, &err);
}

/* `cmd > file` closes one descriptor before the first write, which must not empty the file yet. */
static bool is_too_early(fuse_req_t request, struct node *node, const struct open_file *file)
{
    const struct adapter *adapter = adapter_of(request);
    struct stat status;
    if (!tree_is_unwritten(adapter->tree, file->handle))
        return false;
    tree_stat(adapter->tree, node, &status);
    return process_may_hold(fuse_req_ctx(request)->pid, adapter->folder, status.st_ino) ||
           process_may_hold(file->opener, adapter->folder, status.st_ino);
}

static void on_flush(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    const struct open_file *file = pointer_of(info->fh);
    struct error err;
    bool ok = true;
    if (is_too_early(request, node_of(request, id), file))
        tree_put_off_flush(tree_of(request), file->handle);
    else
        ok = tree_flush(tree_of(request), file->handle, &err);
    drop_stale_pages(request, NULL);
    reply_status(request, ok, &err);
}

static void on_fsync(fuse_req_t request, fuse_ino_t id, int data_only, struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct error err;
    (void)data_only;
    bool ok = tree_flush(tree, handle_of(info), &err) && tree_sync(tree, &err);
    drop_stale_pages(request, node_of(request, id));
    reply_status(request, ok, &err);
}

static void on_release(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    struct error err;
    (void)id;
    bool ok = tree_close(tree_of(request), handle_of(info), &err);
    lent_remove(&adapter_of(request)->open_files, pointer_of(info->fh));
    free(pointer_of(info->fh));
    drop_stale_pages(request, NULL);
    reply_status(request, ok, &err);
}

static void on_fallocate(fuse_req_t request, fuse_ino_t id, int mode, off_t offset, off_t length,
                         struct fuse_file_info *info)
{
    struct error err;
    (void)id;
    if (mode & ~FALLOC_FL_KEEP_SIZE)
        fuse_reply_err(request, EOPNOTSUPP);
    else
        reply_status(request,
                     tree_reserve(tree_of(request), handle_of(info),
                                  (uint64_t)offset + (uint64_t)length, &err),
                     &err);
}

void add_file_operations(struct fuse_lowlevel_ops *operations)
{
    operations->open = on_open;
    operations->create = on_create;
    operations->read = on_read;
    operations->write = on_write;
    operations->flush = on_flush;
    operations->fsync = on_fsync;
    operations->release = on_release;
    operations->fallocate = on_fallocate;
}
