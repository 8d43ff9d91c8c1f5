/* Blocks kept in a spool, to be read back in order, as often as wanted. */
#pragma once

#include "core/access/blocks.h"

struct block_queue;

struct block_queue *block_queue_new(void);
void block_queue_free(struct block_queue *queue);

/* Not after the first rewind. */
bool block_queue_put(struct block_queue *queue, const struct block *block, struct error *err);
uint64_t block_queue_count(const struct block_queue *queue);

void block_queue_rewind(struct block_queue *queue);
/* At most `count` times after a rewind. The block lasts until the next call. */
bool block_queue_next(struct block_queue *queue, struct block *block, struct error *err);
