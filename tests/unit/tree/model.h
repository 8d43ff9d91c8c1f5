/*
 * What a tree should show, as a flat list in memory, and random moves that change both. The model
 * knows names and bytes, and nothing of tracks: any move may be refused for want of space.
 */
#pragma once

#include "tests/unit/tree/snapshot.h"

enum { MODEL_MAX_ENTRIES = 512, MODEL_MAX_HANDLES = 4, MODEL_GROUPS = 2, GENERATION_LIMIT = 3 };

/* Sets of error kinds. */
#define KIND(kind) (1U << (kind))

enum family {
    PLAIN,       /* A.X.D1 */
    LIBRARY,     /* A.X.L1 */
    MEMBER,      /* M1 */
    MULTIVOLUME, /* M.D1, on V1 and then V2 */
    GENERATION,  /* G.D0.G0001V00 */
    FAMILY_COUNT,
};

struct entry {
    bool exists;
    enum family family;
    struct text name;
    struct entry *library; /* of a member */
    unsigned body;         /* a member and its aliases share it */
    size_t volume;
    bool is_cataloged;
    bool is_binary;
    bool is_protected;
    bool is_unexpired;
    struct buffer data;
};

struct held {
    struct node *node; /* NULL if the slot is free */
    struct handle *handle;
    struct entry *entry; /* NULL once the file has lost its name */
    bool writes;
    struct buffer data; /* what it has written, or what the file held when it lost its name */
};

struct model {
    struct site site;
    uint64_t random;
    struct text title;
    struct buffer trace;
    struct entry entries[MODEL_MAX_ENTRIES];
    struct held held[MODEL_MAX_HANDLES];
    unsigned last_body;
    bool has_alias; /* ALIAS, for the index A */
    unsigned done[VERB_COUNT];
    unsigned refused;
    unsigned refused_for_space;
};

unsigned roll(struct model *model, size_t sides);
/* A random entry of these families (a set made with KIND) that has no writer; NULL if none. */
struct entry *model_pick(struct model *model, unsigned families);
/* The entry with the name of `like`, or NULL. */
struct entry *model_find(struct model *model, const struct entry *like);
struct entry *model_add(struct model *model, struct entry entry);
void model_remove(struct model *model, struct entry *entry);
/* Its open files keep what it holds now, and it goes on without them. */
void model_orphan_handles(struct model *model, struct entry *entry);
/* Aliases follow. */
void model_store(struct model *model, struct entry *entry, const struct buffer *data);
struct held *model_writer(struct model *model, const struct entry *entry);
/* The kinds of error with which a change to its contents must be refused; 0 if it is free. */
unsigned model_guard(const struct model *model, const struct entry *entry);

struct text volume_path(const struct entry *entry);
/* One of the paths that lead to it. */
struct text any_path(struct model *model, const struct entry *entry);

/* What a step must or may be refused with. Want of space is always a reason. */
struct verdict {
    unsigned must;
    unsigned may;
};

/* Carries out the step, and judges its outcome. A refused one must have changed nothing. */
bool model_try(struct model *model, struct step step, struct verdict verdict);
/* For calls that are no step. `ok` and `err` are theirs. */
bool model_judge(struct model *model, bool ok, const struct error *err, struct verdict verdict);
void model_compare(struct model *model);
void model_close_handle(struct model *model, struct held *held);
/* Closes all, runs fsck on what the host files hold, and opens again. */
void model_remount(struct model *model, bool privileged);
/* Prints the latest steps, and fails the test. */
_Noreturn void model_fail(struct model *model, const char *what, const char *detail);

void model_move(struct model *model);
