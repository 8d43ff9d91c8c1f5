#include "fuse/adapter.h"

#include <errno.h>

static const int ERRNO_OF_KIND[] = {
    [ERR_NONE] = EIO,
    [ERR_NOT_FOUND] = ENOENT,
    [ERR_EXISTS] = EEXIST,
    [ERR_INVALID] = EINVAL,
    [ERR_NAME_TOO_LONG] = ENAMETOOLONG,
    [ERR_BAD_RECORD] = EINVAL,
    [ERR_BAD_CHARACTER] = EILSEQ,
    [ERR_NO_SPACE] = ENOSPC,
    [ERR_TOO_LARGE] = EFBIG,
    [ERR_NOT_EMPTY] = ENOTEMPTY,
    [ERR_NOT_DIRECTORY] = ENOTDIR,
    [ERR_IS_DIRECTORY] = EISDIR,
    [ERR_READ_ONLY] = EROFS,
    [ERR_ACCESS] = EACCES,
    [ERR_NOT_PERMITTED] = EPERM,
    [ERR_BUSY] = EBUSY,
    [ERR_NOT_MOUNTED] = ENXIO,
    [ERR_UNSUPPORTED] = ENOTSUP,
    [ERR_CROSS_DEVICE] = EXDEV,
    [ERR_NO_ATTRIBUTE] = ENODATA,
    [ERR_DAMAGED] = EIO,
    [ERR_IO] = EIO,
    [ERR_INTERRUPTED] = EINTR,
    [ERR_USAGE] = EINVAL,
};

struct adapter *adapter_of(fuse_req_t request)
{
    return fuse_req_userdata(request);
}

struct tree *tree_of(fuse_req_t request)
{
    return adapter_of(request)->tree;
}

void *pointer_of(uint64_t number)
{
    return (void *)(uintptr_t)number; // NOLINT(performance-no-int-to-ptr)
}

struct node *node_of(fuse_req_t request, fuse_ino_t id)
{
    return id == FUSE_ROOT_ID ? tree_root(tree_of(request)) : pointer_of(id);
}

void reply_status(fuse_req_t request, bool ok, const struct error *err)
{
    /* Tools probe for names and attributes all the time; that is no refusal. */
    if (!ok && err->kind != ERR_NOT_FOUND && err->kind != ERR_NO_ATTRIBUTE)
        tree_report(tree_of(request), err);
    fuse_reply_err(request, ok ? 0 : ERRNO_OF_KIND[err->kind]);
}

/* The timeouts stay zero: one data set has many names, and a change must show under all at once. */
struct fuse_entry_param entry_of(struct tree *tree, struct node *node)
{
    struct fuse_entry_param entry = {.ino = (uintptr_t)node};
    tree_stat(tree, node, &entry.attr);
    return entry;
}

void send_entry(fuse_req_t request, struct node *node, const struct fuse_entry_param *entry)
{
    struct tree *tree = tree_of(request);
    if (fuse_reply_entry(request, entry) == -ENOENT)
        tree_forget(tree, node, 1); /* the caller was interrupted */
}

void reply_entry(fuse_req_t request, bool ok, struct node *node, const struct error *err)
{
    if (!ok) {
        reply_status(request, false, err);
        return;
    }
    struct fuse_entry_param entry = entry_of(tree_of(request), node);
    send_entry(request, node, &entry);
}

void drop_stale_pages(fuse_req_t request, const struct node *busy)
{
    const struct adapter *adapter = adapter_of(request);
    for (struct node *node; (node = tree_next_stale(adapter->tree));) {
        if (node != busy)
            fuse_lowlevel_notify_inval_inode(adapter->session, (uintptr_t)node, 0, 0);
    }
}
