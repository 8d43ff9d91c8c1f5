/* Operations on what is known of a file: stat, extended attributes, statfs. */
#include "fuse/adapter.h"
#include "fuse/open_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

static void on_getattr(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    struct stat status;
    (void)info;
    sizes_for_getattr(&adapter_of(request)->sizes, tree_of(request), node_of(request, id),
                      fuse_req_ctx(request)->pid, &status);
    fuse_reply_attr(request, &status, 0);
}

static bool truncate_node(struct tree *tree, struct node *node, const struct fuse_file_info *info,
                          uint64_t size, struct error *err)
{
    if (info)
        return tree_truncate(tree, ((struct open_file *)pointer_of(info->fh))->handle, size, err);
    struct handle *handle = NULL;
    struct error later;
    if (!tree_open(tree, node, O_WRONLY, &handle, err))
        return false;
    bool ok = tree_truncate(tree, handle, size, err);
    return tree_close(tree, handle, ok ? err : &later) && ok;
}

/* A volume has no owners, so chown succeeds and changes nothing. */
static void on_setattr(fuse_req_t request, fuse_ino_t id, struct stat *wanted, int fields,
                       struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct node *node = node_of(request, id);
    struct error err;
    bool ok = true;
    if (fields & FUSE_SET_ATTR_MTIME_NOW)
        clock_gettime(CLOCK_REALTIME, &wanted->st_mtim);
    if (fields & FUSE_SET_ATTR_MODE)
        tree_set_permissions(tree, node, wanted->st_mode);
    if (fields & FUSE_SET_ATTR_SIZE)
        ok = truncate_node(tree, node, info, (uint64_t)wanted->st_size, &err);
    else if (fields & FUSE_SET_ATTR_MTIME)
        ok = tree_set_time(tree, node, wanted->st_mtim, &err);
    /* The kernel holds back this file's writes until we reply, and sees to its pages itself. */
    drop_stale_pages(request, node);
    if (ok)
        on_getattr(request, id, info);
    else
        reply_status(request, false, &err);
}

/* With no room offered, the caller asks for the length. Frees the value. */
static void reply_value(fuse_req_t request, struct buffer *value, size_t room)
{
    if (!room)
        fuse_reply_xattr(request, value->length);
    else if (value->length > room)
        fuse_reply_err(request, ERANGE);
    else
        fuse_reply_buf(request, (const char *)value->bytes, value->length);
    buffer_free(value);
}

static void on_getxattr(fuse_req_t request, fuse_ino_t id, const char *name, size_t room)
{
    struct buffer value = {0};
    struct error err;
    if (tree_get_xattr(tree_of(request), node_of(request, id), name, &value, &err))
        reply_value(request, &value, room);
    else
        reply_status(request, false, &err);
}

static void on_listxattr(fuse_req_t request, fuse_ino_t id, size_t room)
{
    struct buffer names = {0};
    tree_list_xattrs(tree_of(request), node_of(request, id), &names);
    reply_value(request, &names, room);
}

static void on_setxattr(fuse_req_t request, fuse_ino_t id, const char *name, const char *bytes,
                        size_t size, int flags)
{
    struct buffer value = {0};
    struct error err;
    (void)flags;
    buffer_append(&value, bytes, size);
    buffer_append(&value, "", 1);
    bool ok = tree_set_xattr(tree_of(request), node_of(request, id), name,
                             (const char *)value.bytes, &err);
    buffer_free(&value);
    /* cp -a offers every attribute and access list that it finds; that is not worth a log line. */
    if (!ok && err.kind == ERR_UNSUPPORTED)
        fuse_reply_err(request, ENOTSUP);
    else
        reply_status(request, ok, &err);
}

static void on_statfs(fuse_req_t request, fuse_ino_t id)
{
    struct statvfs status;
    tree_statfs(tree_of(request), node_of(request, id), &status);
    fuse_reply_statfs(request, &status);
}

void add_attribute_operations(struct fuse_lowlevel_ops *operations)
{
    operations->getattr = on_getattr;
    operations->setattr = on_setattr;
    operations->getxattr = on_getxattr;
    operations->listxattr = on_listxattr;
    operations->setxattr = on_setxattr;
    operations->statfs = on_statfs;
}
