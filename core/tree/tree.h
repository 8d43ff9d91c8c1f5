/*
 * The mounted tree as plain calls: names, modes and staged writes. Any thread may call any of
 * them. Each change is one transaction, and what is written to a file is staged until a flush.
 *
 * A call that returns a node takes a reference to it, which tree_forget gives back.
 */
#pragma once

#include "core/base/spool.h"
#include "core/tree/session.h"

#include <sys/stat.h>
#include <sys/statvfs.h>

struct tree;
struct node;
struct handle;

/* The session must outlive the tree. */
bool tree_new(struct session *session, struct tree **tree, struct error *err);
/* Also frees nodes and handles that are still held. */
void tree_free(struct tree *tree);
/* Saves in IMAGE.unsaved/ what never got a name or a close. */
bool tree_finish(struct tree *tree, struct error *err);
/* Makes every finished change survive a power cut. Once it has failed, it always does. */
bool tree_sync(struct tree *tree, struct error *err);
/* Logs a refusal, and keeps it for user.error. */
void tree_report(struct tree *tree, const struct error *err);

/* Needs no reference. */
struct node *tree_root(struct tree *tree);
/* Reads no data. */
bool tree_lookup(struct tree *tree, struct node *folder, const char *name, struct node **node,
                 struct error *err);
/* Looks up names joined by slashes, and follows the aliases of indexes. */
bool tree_walk(struct tree *tree, struct node *folder, const char *path, struct node **node,
               struct error *err);
/* One more reference to a node that the caller holds. */
void tree_hold(struct tree *tree, struct node *node);
void tree_forget(struct tree *tree, struct node *node, uint64_t references);
/* S_IFREG, S_IFDIR or S_IFLNK. */
mode_t tree_type(const struct node *node);
/* Reads a file's data once, for its size. One that cannot be read has size 0, and fails to open. */
void tree_stat(struct tree *tree, struct node *node, struct stat *status);
/* The same, but false, with size 0, for a large data set that would have to be read first. */
bool tree_glance(struct tree *tree, struct node *node, struct stat *status);
/* The caller frees it. */
char *tree_link_target(struct tree *tree, struct node *node);
void tree_statfs(struct tree *tree, struct node *node, struct statvfs *status);

struct listed {
    char *name;
    mode_t type;
    ino_t inode;
};

struct listing {
    struct listed *entries;
    size_t count;
    size_t capacity;
};

/* Reads no data, and leaves out "." and "..". Free the listing, even after a failure. */
bool tree_list(struct tree *tree, struct node *folder, struct listing *listing, struct error *err);
void listing_free(struct listing *listing);
/* While a folder is open, its name outlasts an index that goes with its last entry. */
void tree_open_folder(struct tree *tree, struct node *folder);
void tree_close_folder(struct tree *tree, struct node *folder);

/* `flags` are those of open(2). A new file reaches the volume at its first flush. */
bool tree_create(struct tree *tree, struct node *folder, const char *name, int flags,
                 struct node **node, struct handle **handle, struct error *err);
bool tree_open(struct tree *tree, struct node *node, int flags, struct handle **handle,
               struct error *err);
/* *length is the room in `bytes`, and then what was read. */
bool tree_read(struct tree *tree, struct handle *handle, uint64_t offset, void *bytes,
               size_t *length, struct error *err);

#define TREE_APPEND UINT64_MAX

bool tree_write(struct tree *tree, struct handle *handle, uint64_t offset, const void *bytes,
                size_t length, struct error *err);
bool tree_truncate(struct tree *tree, struct handle *handle, uint64_t size, struct error *err);
/* Extends the allocation to hold `size` bytes. The contents stay as they are. */
bool tree_reserve(struct tree *tree, struct handle *handle, uint64_t size, struct error *err);
/* Stores what is staged. After a failure the old contents stay, and the handle writes no more. */
bool tree_flush(struct tree *tree, struct handle *handle, struct error *err);
/*
 * Whether a flush now would store an empty file only because nothing is written yet. If the file
 * stays open through another descriptor, call tree_put_off_flush instead of tree_flush.
 */
bool tree_is_unwritten(struct tree *tree, struct handle *handle);
void tree_put_off_flush(struct tree *tree, struct handle *handle);
/* Flushes if need be, and frees the handle even if that fails. */
bool tree_close(struct tree *tree, struct handle *handle, struct error *err);

/* Whether the node's bytes are what they were at the last such call: caches may be kept. */
bool tree_is_unchanged(struct tree *tree, struct node *node);
/* An open node whose bytes changed by another way than a write to it; NULL if there is no more. */
struct node *tree_next_stale(struct tree *tree);

/* A whole file out, with no pass to find its size. */
bool tree_stream(struct tree *tree, struct node *node, const struct byte_sink *sink,
                 struct error *err);
/* A whole file in, with no copy. It takes the spool. */
bool tree_put(struct tree *tree, struct node *folder, const char *name, struct spool *spool,
              struct error *err);

bool tree_mkdir(struct tree *tree, struct node *folder, const char *name, struct node **node,
                struct error *err);
bool tree_link(struct tree *tree, struct node *existing, struct node *folder, const char *name,
               struct node **node, struct error *err);
bool tree_symlink(struct tree *tree, const char *target, struct node *folder, const char *name,
                  struct node **node, struct error *err);
bool tree_unlink(struct tree *tree, struct node *folder, const char *name, struct error *err);
bool tree_rmdir(struct tree *tree, struct node *folder, const char *name, struct error *err);
bool tree_rename(struct tree *tree, struct node *from_folder, const char *from_name,
                 struct node *to_folder, const char *to_name, bool may_replace, struct error *err);

/* A member's time goes into its ISPF statistics. All else lasts as long as the tree. */
bool tree_set_time(struct tree *tree, struct node *node, struct timespec time, struct error *err);
void tree_set_permissions(struct tree *tree, struct node *node, mode_t permissions);

/* Both add to the buffer: a value without a NUL, and names with one after each. */
bool tree_get_xattr(struct tree *tree, struct node *node, const char *name, struct buffer *value,
                    struct error *err);
void tree_list_xattrs(struct tree *tree, struct node *node, struct buffer *names);
bool tree_set_xattr(struct tree *tree, struct node *node, const char *name, const char *value,
                    struct error *err);
