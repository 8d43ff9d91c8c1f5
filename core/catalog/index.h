/* One index: a chain of blocks, read once and then searched by halves. */
#pragma once

#include "core/catalog/store.h"

struct link {
    struct slot *slot;
    uint64_t last_name; /* in this block, or else before it */
};

/* The slot of its first block owns it. */
struct index {
    struct store *store;
    struct slot *first;
    struct index *parent; /* NULL for the volume index */
    struct simple_name name;
    bool of_generations;
    struct link *links;
    size_t link_count;
    size_t link_capacity;
    size_t entry_count; /* without the control entry */
    char *damage;       /* why the chain ends early; the links before that serve for reading */
    struct ttr damage_at;
    bool shares_blocks;
};

/* The volume index of a formatted store. */
struct index *index_root(struct store *store);
/* The index that an entry of `parent` points at. */
bool index_open(struct index *parent, const struct entry *pointer, struct index **index,
                struct error *err);
/* Reads every index and volume list that can be reached, so that each block has its owner. */
void index_survey(struct store *store);
/* Frees the store's indexes. */
void index_drop_all(struct store *store);
void index_free(struct index *index);

struct catalog_path index_path(const struct index *index);
/* "catalog index A.B" or "the volume index". */
struct name_text index_text(const struct index *index);
struct control index_control(const struct index *index);
/* ERR_DAMAGED if its chain ends early. */
bool index_check_whole(const struct index *index, struct error *err);
/* The same, and also if a change could harm another index. */
bool index_check_writable(const struct index *index, struct error *err);

/* The link whose block holds the name, or would. */
size_t index_link_of(const struct index *index, uint64_t name);
/* Names here are as stored; this gives the other form of a generation's. */
struct simple_name index_convert_name(const struct index *index, const struct simple_name *name);
bool index_find(const struct index *index, const struct simple_name *name, struct entry *entry);
/* The first entry above the name in *cursor; start with 0. It outlasts changes to the index. */
bool index_next(const struct index *index, uint64_t *cursor, struct entry *entry);

/* The key that a block must have: see docs/catalog-format.md. */
uint64_t index_block_key(const struct store *store, const struct slot *slot);

/* Adds or replaces. */
bool index_put(struct index *index, const struct entry *entry, struct error *err);
bool index_remove(struct index *index, const struct simple_name *name, struct error *err);
/* Writes an empty index, to which nothing points yet. */
bool index_create(struct store *store, struct ttr *address, struct error *err);
/* Frees the blocks of an index to which nothing points any more, and the index. */
bool index_destroy(struct index *index, struct error *err);
