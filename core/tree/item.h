/*
 * The tree's state: items, the nodes that show them, and the locks around both.
 * Only core/tree includes this.
 */
#pragma once

#include "core/access/library/ispf.h"
#include "core/base/map.h"
#include "core/tree/tree.h"

#include <pthread.h>
#include <sys/queue.h>

enum cataloging_wish { WISH_DEFAULT, WISH_CATALOGED, WISH_UNCATALOGED };

/* What was asked of a file that is being written, by its name or its extended attributes. */
struct request {
    struct attributes attributes;
    enum cataloging_wish cataloging;
    enum content_mode mode;
    bool has_statistics;
    struct ispf_statistics statistics;
    bool has_time;
    bool is_load_module;
    bool format_is_open; /* this tree made the data set, and what is written next may choose anew */
    bool is_settled;     /* it has data, so the format is closed when the file is */
};

/* The name of a data set, or of a member. */
struct identity {
    struct volume *volume;
    struct dsname dataset;
    struct item *library; /* for a member, in place of those two */
    struct simple_name member;
};

enum item_state {
    ITEM_STORED,
    ITEM_NEW,       /* created, and not flushed yet */
    ITEM_TEMPORARY, /* under a name such as .x.swp, and nowhere but here */
    ITEM_HIDDEN,    /* renamed to a temporary name; on the volume until that goes or is stored */
    ITEM_GONE,      /* without a name, but still held */
};

/* A data set, a member or a temporary file. It keeps its inode through a rename. */
struct item {
    LIST_ENTRY(item) all;
    enum item_state state;
    struct identity identity;
    ino_t serial;
    uint64_t holds; /* by nodes, handles and lists; a gone item is freed with the last */
    uint64_t version;
    struct node *views[MODE_COUNT];
    struct request *request;
    bool is_backed_up; /* a temporary file was renamed from it, and it has not changed since */

    bool has_time;
    bool has_permissions;
    mode_t permissions;
    struct timespec time;

    char *written_as; /* a member's extension, once it was written with one */
    char *found_as;   /* the extension by which it was looked up last */

    struct temporary *temporary;
    struct library_state *contents; /* of a PDS */
};

struct temporary {
    ino_t folder; /* see folder_key */
    char *name;
    struct item *original; /* the hidden item that was renamed to this name, or NULL */
    bool is_changed;
};

struct library_state {
    struct library *library; /* NULL until it is needed */
    uint64_t undo_count;
    uint64_t move_count;
    uint64_t layout; /* goes up whenever members may have moved */
    struct map members;
};

enum node_kind { NODE_FILE, NODE_LINK, NODE_VOLUMES, NODE_VOLUME, NODE_INDEX, NODE_LIBRARY };

/* A file node is one item in one mode. Any other node is one name in one folder. */
struct node {
    enum node_kind kind;
    enum content_mode mode;
    uint64_t references;
    struct item *item;

    struct place *place; /* not for files */

    struct stage
        *stage; /* what is written and not stored; all there is, if the item is not stored */
    size_t open_count;
    bool is_measured;
    enum content_mode measured_mode;
    uint64_t size;
    struct content *content;
    uint64_t content_layout;
    bool is_recent;
    uint64_t cached_version;
};

struct place {
    uint64_t serial;
    struct buffer key; /* in tree->folders; empty if it has lost its name */
    bool is_top;       /* the root, or a view such as .text */
    bool is_in_catalog;
    struct volume *volume;
    struct catalog_path path;
    char *link_target;
};

struct handle {
    struct node *node;
    bool reads;
    bool has_changed;    /* it made or shared in what is staged */
    bool is_redirected;  /* a descriptor was closed before the first write, as shells do */
    struct stage *stage; /* its bytes as written, which storing may have tidied */
    uint64_t stage_version;
};

enum { RECENT_CONTENTS = 32 };

struct tree {
    struct system *system;
    const struct options *options;
    const struct log *log;
    struct codepage *codepage;
    char user[9];
    time_t started;
    uint32_t uid;
    uint32_t gid;
    mode_t umask;

    /* Held to read tracks, and exclusively to change them. Taken first. */
    pthread_rwlock_t tracks_lock;
    /* Guards all below, and the caches of the VTOCs and the catalog. */
    pthread_mutex_t state_lock;

    struct node *root;
    uint64_t last_serial;
    struct map datasets; /* items, by volume and name */
    struct map unstored; /* new and temporary items, by address */
    LIST_HEAD(, item) items;
    struct map folders; /* named nodes, by parent and name */
    struct map places;  /* all nodes that are no files, by address */
    struct map handles; /* by address */
    struct map stale;   /* nodes, by address */
    struct map ghosts;  /* see note_pruned_folder; by index_key */
    struct node *recent[RECENT_CONTENTS];
    size_t next_recent;
    struct error last_refusal;
    struct error sync_failure;
};

/* Every public call lies between one of the first two and tree_unlock or tree_leave. */
void tree_enter(struct tree *tree);
void tree_enter_to_change(struct tree *tree);
void tree_unlock(struct tree *tree);

/* Yields `ok`. */
static inline bool tree_leave(struct tree *tree, bool ok)
{
    tree_unlock(tree);
    return ok;
}

/* Around long reads, so that other calls go on. The volumes cannot change meanwhile. */
void tree_step_aside(struct tree *tree);
void tree_step_back(struct tree *tree);

/* `return change_begin(tree, err) && change_end(tree, work(..., err), err)` */
bool change_begin(struct tree *tree, struct error *err);
bool change_end(struct tree *tree, bool ok, struct error *err);

/* Sets of pointers. */
void set_add(struct map *set, void *member);
void set_remove(struct map *set, const void *member);

/* The item under this name, or NULL. */
struct item *item_find(struct tree *tree, const struct identity *identity);
/* For a name that is on the volume: its item, made if need be. */
struct item *item_of_stored(struct tree *tree, const struct identity *identity);
/* Without a name: follow it with item_name or item_name_temporary. */
struct item *item_new(struct tree *tree);
/* Each takes the item from its old name, and makes whoever had the new one gone. */
void item_name(struct tree *tree, struct item *item, const struct identity *identity,
               enum item_state state);
void item_name_temporary(struct tree *tree, struct item *item, ino_t folder, const char *name);
void item_drop(struct tree *tree, struct item *item);
void item_hold(struct item *item);
void item_release(struct tree *tree, struct item *item);
void items_free(struct tree *tree);

struct request *item_request(struct item *item);
void item_drop_request(struct item *item);
/* The data set itself, or a member's library. */
const struct identity *dataset_identity(const struct identity *identity);
bool identity_part(const struct identity *identity, struct part *part, struct error *err);
bool identity_equal(const struct identity *left, const struct identity *right);

struct label {
    char text[sizeof(struct name_text) + 32];
};

/* "MY.JCL(BUILD)" */
struct label identity_label(const struct identity *identity);
struct label item_label(const struct item *item);

/* The directory of a PDS, read if need be. It lasts until the tree is left. */
bool item_library(struct tree *tree, struct item *item, struct library **library,
                  struct error *err);
/* After its DSCB was changed by other means than the library's own calls. */
void item_reload_library(struct item *item);
/* A stored member's directory entry. */
bool item_member(struct tree *tree, const struct item *item, struct library **library,
                 const struct member **member, struct error *err);
