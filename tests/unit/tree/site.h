/* Small volumes, V1 and V2, under a tree that tests drive by path. */
#pragma once

#include "core/image/host_io.h"
#include "core/tree/tree.h"
#include "tests/support/scratch.h"

enum { SITE_MAX_VOLUMES = 2 };

struct setup {
    const char *name;
    enum image_format format;
    size_t volumes;
    bool shadowed;
};

/* Fill in the first fields, and leave the rest zero. */
struct site {
    struct setup setup;
    const char *folder;
    const struct host_io *io;
    bool privileged; /* it knows the password, and overrides expiry dates */
    bool erases;

    char *shadows[SITE_MAX_VOLUMES];
    struct options options;
    struct log log;
    struct buffer logged;
    struct session session;
    struct tree *tree;
};

/* Makes the folder and its volumes. V1 has the catalog. */
void site_format(const struct site *site, uint32_t cylinders, uint32_t vtoc_tracks);
/* A site that fails to open is closed. */
bool site_open(struct site *site, enum image_access access, struct error *err);
bool site_close(struct site *site, struct error *err);
/* Adds a line for each finding of fsck, notes too: "V1 fault VTOC: ...". */
void site_check(struct site *site, struct buffer *report);
/* Of a site that is closed. */
void site_repair(struct site *site);
void site_assert_clean(struct site *site, const char *context);

/* Calls the tree with a path's folder and last name. Any thread may use these. */
bool site_open_file(struct site *site, const char *path, int flags, struct node **node,
                    struct handle **handle, struct error *err);
bool site_close_file(struct site *site, struct node *node, struct handle *handle,
                     struct error *err);
bool site_read_handle(struct site *site, struct handle *handle, struct buffer *contents,
                      struct error *err);
bool site_read(struct site *site, const char *path, struct buffer *contents, struct error *err);

enum verb {
    DO_PUT,
    DO_APPEND,
    DO_TRUNCATE,
    DO_RESERVE,
    DO_UNLINK,
    DO_MKDIR,
    DO_RMDIR,
    DO_RENAME,
    DO_LINK,    /* `other` becomes a name of `path` */
    DO_SYMLINK, /* `path` points at `other` */
    DO_SET,     /* `other` is "user.NAME=VALUE" */
    DO_SYNC,
    /* As the commands, below the tree, which is made anew after them. `path` is "VOLSER/DSNAME". */
    DO_ALLOCATE, /* `other` has the attributes */
    DO_COMPRESS,
    DO_PROTECT, /* gives it a write password, or takes away the one that it has */
    DO_CONNECT, /* BLDX on that volume, and LNKX to it */
    VERB_COUNT,
};

struct step {
    enum verb verb;
    const char *path;
    const char *other;
    size_t size;
    const struct buffer *data; /* NULL writes some `size` bytes of text */
    bool lacks_room;           /* it moves members on a volume too full for a stand-in */
};

const char *verb_name(enum verb verb);
bool site_do(struct site *site, const struct step *step, struct error *err);

struct text {
    char text[160];
};

/* Frees the string. */
struct text text_take(char *string);
#define text_of(...) text_take(string_format(__VA_ARGS__))

/* Seeded numbers and contents. */
uint32_t random_below(uint64_t *state, size_t limit);
/* Whole lines, which fit any format of 80 columns and come back as they are. */
void random_text(uint64_t *state, size_t size, struct buffer *text);
uint64_t hash_bytes(const void *bytes, size_t length);
/* The long form of a test takes its counts from the environment. */
unsigned setting(const char *name, unsigned usual);
