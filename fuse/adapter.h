/* What the FUSE operations share. */
#pragma once

#define FUSE_USE_VERSION 35

#include "fuse/lent.h"
#include "fuse/sizes.h"

#include <fuse_lowlevel.h>

struct adapter {
    struct tree *tree;
    struct fuse_session *session;
    const char *folder;
    struct sizes sizes;
    struct lent open_files;
    struct lent listings;
};

struct adapter *adapter_of(fuse_req_t request);
struct tree *tree_of(fuse_req_t request);
struct node *node_of(fuse_req_t request, fuse_ino_t id);
/* The kernel keeps our pointers as numbers. */
void *pointer_of(uint64_t number);

/* Replies with success, or with the errno for the error, which is also logged. */
void reply_status(fuse_req_t request, bool ok, const struct error *err);
struct fuse_entry_param entry_of(struct tree *tree, struct node *node);
/* Both hand the node's reference to the kernel. */
void send_entry(fuse_req_t request, struct node *node, const struct fuse_entry_param *entry);
void reply_entry(fuse_req_t request, bool ok, struct node *node, const struct error *err);
/* Drops the kernel's pages of open files that a change has outdated. `busy` is left out. */
void drop_stale_pages(fuse_req_t request, const struct node *busy);

void free_lent_listing(void *listing);

void add_name_operations(struct fuse_lowlevel_ops *operations);
void add_file_operations(struct fuse_lowlevel_ops *operations);
void add_attribute_operations(struct fuse_lowlevel_ops *operations);
