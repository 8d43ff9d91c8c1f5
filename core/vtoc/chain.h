/* A data set's DSCBs: the format 1 (or 8), and the formats 2, 3 and 9 chained to it. */
#pragma once

#include "core/vtoc/table.h"

/* Room for a format 8, its format 9s, and the format 3s of 123 extents. */
enum { CHAIN_MAX_DSCBS = 16 };

struct chain {
    size_t count;
    size_t slots[CHAIN_MAX_DSCBS];
};

/* Never fails: what cannot be trusted is told in dataset->damage. */
void chain_read(const struct table *table, size_t slot, struct dataset *dataset,
                struct chain *chain);

/* Stores the extents, and adds or frees a format 3 to suit. False if no DSCB is free for it. */
bool chain_write_extents(struct table *table, size_t slot, const struct dataset *dataset);
