/* Every DSCB of a VTOC, in memory and in disk order. A DSCB's index here is its "slot". */
#pragma once

#include "core/image/image.h"
#include "core/vtoc/dscb.h"

enum { VTOC_MAX_TRACKS = 8192, VTOC_MAX_DSCBS = 250000 };

struct table_entry {
    struct dscb dscb;
    struct cchhr address;
    bool in_undo;
    bool in_pending;
};

struct table_track {
    size_t first_slot;
    char *damage; /* NULL if all its records were read */
};

struct saved_dscb {
    size_t slot;
    struct dscb dscb;
};

struct saved_list {
    struct saved_dscb *items;
    size_t count;
    size_t capacity;
};

struct table {
    struct image *image;
    uint32_t heads;
    struct track_range extent;
    struct table_track *tracks; /* and one more, which marks the end */
    struct table_entry *entries;
    uint8_t *formats; /* apart from the entries, so that a search for a free one is a memchr */
    size_t count;
    size_t free_count;
    struct saved_list undo;    /* what changed DSCBs held at the last commit */
    struct saved_list pending; /* what the image holds for those not yet written, oldest first */
};

/* A track that cannot be read is noted, and does not fail the load. */
bool table_load(struct table *table, struct image *image, struct track_range extent,
                struct error *err);
void table_free(struct table *table);

static inline const struct dscb *table_dscb(const struct table *table, size_t slot)
{
    return &table->entries[slot].dscb;
}

static inline enum dscb_format table_format(const struct table *table, size_t slot)
{
    return (enum dscb_format)table->formats[slot];
}

static inline struct cchhr table_address(const struct table *table, size_t slot)
{
    return table->entries[slot].address;
}

bool table_find(const struct table *table, struct cchhr address, size_t *slot);
/* The lowest, as DADSM takes it. */
bool table_find_free(const struct table *table, size_t *slot);

/* In memory alone. Returns whether any byte changed. */
bool table_put(struct table *table, size_t slot, const struct dscb *dscb);
void table_erase(struct table *table, size_t slot);

/* Stores the given contents on the image, with one write for each run that shares a track. */
bool table_write(const struct table *table, const struct saved_dscb *dscbs, size_t count,
                 struct error *err);
void table_clear_pending(struct table *table);

void table_commit(struct table *table);
void table_undo(struct table *table);
