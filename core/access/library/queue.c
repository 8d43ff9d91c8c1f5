#include "core/access/library/queue.h"

#include "core/base/spool.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_SIZE = 256 << 10 };

/* Before each block's key and data. Only this process reads it. */
struct header {
    uint32_t track;
    uint32_t data_length;
    uint16_t record;
    uint16_t key_length;
};

/* Whole blocks go to the spool in chunks, each behind its length. The newest stays in memory. */
struct block_queue {
    struct spool *spool;
    struct buffer newest;
    uint64_t count;
    struct buffer loaded;
    const struct buffer *reading;
    size_t cursor;
    uint64_t next_chunk;
};

struct block_queue *block_queue_new(void)
{
    struct block_queue *queue = memory_new(1, sizeof *queue);
    queue->spool = spool_new();
    return queue;
}

void block_queue_free(struct block_queue *queue)
{
    if (!queue)
        return;
    spool_free(queue->spool);
    buffer_free(&queue->newest);
    buffer_free(&queue->loaded);
    free(queue);
}

static bool save_chunk(struct block_queue *queue, struct error *err)
{
    size_t length = queue->newest.length;
    uint64_t at = spool_size(queue->spool);
    queue->newest.length = 0;
    return spool_write(queue->spool, at, &length, sizeof length, err) &&
           spool_write(queue->spool, at + sizeof length, queue->newest.bytes, length, err);
}

static bool load_chunk(struct block_queue *queue, struct error *err)
{
    queue->cursor = 0;
    if (queue->next_chunk == spool_size(queue->spool)) {
        queue->reading = &queue->newest;
        return true;
    }
    size_t length;
    uint64_t at = queue->next_chunk;
    queue->loaded.length = 0;
    if (!spool_read(queue->spool, at, &length, sizeof length, err) ||
        !spool_read(queue->spool, at + sizeof length, buffer_reserve(&queue->loaded, length),
                    length, err))
        return false;
    queue->loaded.length = length;
    queue->next_chunk += sizeof length + length;
    return true;
}

bool block_queue_put(struct block_queue *queue, const struct block *block, struct error *err)
{
    if (queue->newest.length >= CHUNK_SIZE && !save_chunk(queue, err))
        return false;
    struct header header = {block->address.track, block->data_length, block->address.record,
                            block->key_length};
    buffer_append(&queue->newest, &header, sizeof header);
    buffer_append(&queue->newest, block->key, block->key_length);
    buffer_append(&queue->newest, block->data, block->data_length);
    queue->count++;
    return true;
}

uint64_t block_queue_count(const struct block_queue *queue)
{
    return queue->count;
}

void block_queue_rewind(struct block_queue *queue)
{
    queue->reading = &queue->loaded;
    queue->cursor = queue->loaded.length = 0;
    queue->next_chunk = 0;
}

bool block_queue_next(struct block_queue *queue, struct block *block, struct error *err)
{
    if (queue->cursor == queue->reading->length && !load_chunk(queue, err))
        return false;
    const uint8_t *at = queue->reading->bytes + queue->cursor;
    struct header header;
    memcpy(&header, at, sizeof header);
    *block = (struct block){
        .address = {header.track, (uint8_t)header.record},
        .key = at + sizeof header,
        .key_length = (uint8_t)header.key_length,
        .data = at + sizeof header + header.key_length,
        .data_length = header.data_length,
    };
    queue->cursor += sizeof header + header.key_length + header.data_length;
    return true;
}
