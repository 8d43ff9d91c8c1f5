/* Operations on folders and the names in them. */
#include "fuse/adapter.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

static void on_lookup(fuse_req_t request, fuse_ino_t folder, const char *name)
{
    struct node *node = NULL;
    struct error err;
    if (!tree_lookup(tree_of(request), node_of(request, folder), name, &node, &err)) {
        reply_status(request, false, &err);
        return;
    }

    struct fuse_entry_param entry = {.ino = (uintptr_t)node};
    sizes_for_lookup(&adapter_of(request)->sizes, tree_of(request), node,
                     fuse_req_ctx(request)->pid, &entry.attr);
    send_entry(request, node, &entry);
}

static void on_forget(fuse_req_t request, fuse_ino_t id, uint64_t references)
{
    tree_forget(tree_of(request), node_of(request, id), references);
    fuse_reply_none(request);
}

static void on_readlink(fuse_req_t request, fuse_ino_t id)
{
    char *target = tree_link_target(tree_of(request), node_of(request, id));
    fuse_reply_readlink(request, target);
    free(target);
}

static void on_mknod(fuse_req_t request, fuse_ino_t folder, const char *name, mode_t mode,
                     dev_t device)
{
    struct tree *tree = tree_of(request);
    struct node *node = NULL;
    struct handle *handle = NULL;
    struct error err;
    (void)device;
    bool ok =
        (S_ISREG(mode) ||
         fail(&err, ERR_NOT_PERMITTED, "%s: a volume holds no special files", name)) &&
        tree_create(tree, node_of(request, folder), name, O_WRONLY | O_EXCL, &node, &handle, &err);
    if (ok && !tree_close(tree, handle, &err)) {
        tree_forget(tree, node, 1);
        ok = false;
    }
    reply_entry(request, ok, node, &err);
}

static void on_mkdir(fuse_req_t request, fuse_ino_t folder, const char *name, mode_t mode)
{
    struct node *node = NULL;
    struct error err;
    (void)mode;
    bool ok = tree_mkdir(tree_of(request), node_of(request, folder), name, &node, &err);
    reply_entry(request, ok, node, &err);
}

static void on_link(fuse_req_t request, fuse_ino_t id, fuse_ino_t folder, const char *name)
{
    struct node *node = NULL;
    struct error err;
    bool ok = tree_link(tree_of(request), node_of(request, id), node_of(request, folder), name,
                        &node, &err);
    reply_entry(request, ok, node, &err);
}

static void on_symlink(fuse_req_t request, const char *target, fuse_ino_t folder, const char *name)
{
    struct node *node = NULL;
    struct error err;
    bool ok = tree_symlink(tree_of(request), target, node_of(request, folder), name, &node, &err);
    reply_entry(request, ok, node, &err);
}

static void on_unlink(fuse_req_t request, fuse_ino_t folder, const char *name)
{
    struct error err;
    reply_status(request, tree_unlink(tree_of(request), node_of(request, folder), name, &err),
                 &err);
}

static void on_rmdir(fuse_req_t request, fuse_ino_t folder, const char *name)
{
    struct error err;
    reply_status(request, tree_rmdir(tree_of(request), node_of(request, folder), name, &err), &err);
}

static void on_rename(fuse_req_t request, fuse_ino_t from_folder, const char *from_name,
                      fuse_ino_t to_folder, const char *to_name, unsigned flags)
{
    struct error err;
    if (flags & ~(unsigned)RENAME_NOREPLACE) {
        fuse_reply_err(request, EINVAL);
        return;
    }
    bool ok = tree_rename(tree_of(request), node_of(request, from_folder), from_name,
                          node_of(request, to_folder), to_name, !flags, &err);
    /* mv tries without replacing first. */
    if (!ok && flags && err.kind == ERR_EXISTS) {
        fuse_reply_err(request, EEXIST);
        return;
    }
    drop_stale_pages(request, NULL);
    reply_status(request, ok, &err);
}

static void on_opendir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    tree_open_folder(tree_of(request), node_of(request, id));
    info->fh = (uintptr_t)memory_new(1, sizeof(struct listing));
    lent_add(&adapter_of(request)->listings, pointer_of(info->fh));
    fuse_reply_open(request, info);
}

/* A reader gets the names as they were when it began, so changes cannot make it skip any. */
static void on_readdir(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                       struct fuse_file_info *info)
{
    static const struct listed DOTS[] = {{".", S_IFDIR, FUSE_ROOT_ID},
                                         {"..", S_IFDIR, FUSE_ROOT_ID}};
    struct listing *listing = pointer_of(info->fh);
    struct error err;
    if (offset == 0 || !listing->entries) {
        listing_free(listing);
        if (!tree_list(tree_of(request), node_of(request, id), listing, &err)) {
            reply_status(request, false, &err);
            return;
        }
    }
    char *reply = memory_resize(NULL, size, 1);
    size_t used = 0;
    for (size_t i = (size_t)offset; i < listing->count + COUNT_OF(DOTS); i++) {
        const struct listed *entry =
            i < COUNT_OF(DOTS) ? &DOTS[i] : &listing->entries[i - COUNT_OF(DOTS)];
        struct stat status = {.st_ino = entry->inode, .st_mode = entry->type};
        size_t length = fuse_add_direntry(request, reply + used, size - used, entry->name, &status,
                                          (off_t)i + 1);
        if (length > size - used)
            break;
        used += length;
    }
    fuse_reply_buf(request, reply, used);
    free(reply);
}

void free_lent_listing(void *listing)
{
    listing_free(listing);
    free(listing);
}

static void on_releasedir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    lent_remove(&adapter_of(request)->listings, pointer_of(info->fh));
    free_lent_listing(pointer_of(info->fh));
    tree_close_folder(tree_of(request), node_of(request, id));
    fuse_reply_err(request, 0);
}

static void on_fsyncdir(fuse_req_t request, fuse_ino_t id, int data_only,
                        struct fuse_file_info *info)
{
    struct error err;
    (void)id, (void)data_only, (void)info;
    reply_status(request, tree_sync(tree_of(request), &err), &err);
}

void add_name_operations(struct fuse_lowlevel_ops *operations)
{
    operations->lookup = on_lookup;
    operations->forget = on_forget;
    operations->readlink = on_readlink;
    operations->mknod = on_mknod;
    operations->mkdir = on_mkdir;
    operations->link = on_link;
    operations->symlink = on_symlink;
    operations->unlink = on_unlink;
    operations->rmdir = on_rmdir;
    operations->rename = on_rename;
    operations->opendir = on_opendir;
    operations->readdir = on_readdir;
    operations->releasedir = on_releasedir;
    operations->fsyncdir = on_fsyncdir;
}
