/* Makes a large source's blocks on another core, while the earlier ones are being written. */
#pragma once

#include "core/access/blocks.h"

struct read_ahead;

/* `source` must outlive it, and its `next` must share nothing with the one who takes the blocks. */
struct read_ahead *read_ahead_new(const struct block_source *source);
/* The same blocks, and the same failure in the same place. No thread starts until one is taken. */
const struct block_source *read_ahead_blocks(const struct read_ahead *ahead);
void read_ahead_free(struct read_ahead *ahead);
