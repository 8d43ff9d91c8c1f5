/*
 * One volume's SYSCTLG as blocks, each track read once. Changes reach the image in the order of
 * their store_touch calls, and a run of changes to one track arrives as one write.
 */
#pragma once

#include "core/catalog/entry.h"

enum { STORE_MAX_BLOCKS = 500000 };

struct index;

/* A block. It stays where it is until the store is dropped. */
struct slot {
    uint8_t *key;
    uint8_t *data;
    struct ttr address;
    const struct slot *owner; /* the first block of the chain that it was found in */
    struct index *index;      /* the one that starts here, once it is read */
};

struct store_track;

/* Start with `{.volume = volume}`. */
struct store {
    struct volume *volume;
    bool exists;
    struct dataset dataset;
    struct slot *first; /* NULL unless it is formatted */
    uint32_t blocks_per_track;
    struct store_track *tracks;
    uint32_t track_count;
    uint64_t undo_count;
    bool changed;
    bool has_pending;
    uint32_t touched_track;
    bool surveyed;        /* every reachable block has its owner */
    size_t shared_blocks; /* how often a chain ran into another's */
};

bool store_is_on(const struct volume *volume);
/* Whether a change was undone, or the DSCB is another, since it was opened. */
bool store_is_stale(const struct store *store);
/* Both free all that was read, so the indexes must go first. */
bool store_reopen(struct store *store, struct error *err);
void store_drop(struct store *store);

/* *slot is NULL if there is no such block. Fails only if the track cannot be read. */
bool store_get(struct store *store, struct ttr address, struct slot **slot, struct error *err);
/* The next block that is in memory, from *cursor on; start with {0}. */
struct slot *store_next_loaded(const struct store *store, struct ttr *cursor);
/* The block that the system's key search reaches next. */
struct ttr store_after(const struct store *store, struct ttr address);
struct cchhr store_cchhr(const struct store *store, struct ttr address);
struct control store_control(const struct store *store);

/* Call before changing a block's bytes, and store_flush after the last. */
bool store_touch(struct store *store, const struct slot *slot, struct error *err);
bool store_flush(struct store *store, struct error *err);
/* Changes the control entry in `first`, if it differs. */
bool store_set_control(struct store *store, struct slot *first, const struct control *control,
                       struct error *err);

bool slot_is_free(const struct slot *slot);
/* The first free block from `from` to the upper limit; NULL if none. */
struct slot *store_find_free(struct store *store, struct ttr from);
bool store_release(struct store *store, struct slot *slot, struct error *err);
/* Takes in a DSCB with more tracks, and forgets those from `first_new_track` on. */
void store_adopt(struct store *store, const struct dataset *dataset, uint32_t first_new_track);
