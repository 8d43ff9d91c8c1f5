#include "core/access/read_ahead.h"

#include "core/base/parallel.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    LEAST_BYTES = 2 << 20, /* a smaller source does not pay for a thread */
    BATCH_BYTES = 512 << 10,
    BATCH_BLOCKS = 4096,
    BATCHES = 6,
    LONGEST_BLOCK = UINT8_MAX + UINT16_MAX,
};

struct batch {
    struct buffer bytes;
    struct block *blocks;
    size_t count;
    bool is_last; /* then `err` is what follows its blocks */
    struct error err;
};

enum stage { AHEAD_UNSTARTED, AHEAD_DIRECT, AHEAD_THREADED };

struct read_ahead {
    struct block_source front;
    const struct block_source *source;
    enum stage stage;
    uint64_t blocks_left; /* to make */
    size_t taken;         /* of the batch that is being emptied */
    pthread_t thread;
    struct batch batches[BATCHES];
    pthread_mutex_t lock; /* for the fields below */
    pthread_cond_t moved;
    size_t filled;
    size_t emptied;
    bool is_stopping;
};

static const uint8_t *keep(struct buffer *bytes, const uint8_t *field, size_t length)
{
    buffer_append(bytes, field, length);
    return bytes->bytes + bytes->length - length;
}

static bool make_block(struct read_ahead *ahead, struct block *block, struct error *err)
{
    if (!ahead->blocks_left)
        return fail(err, ERR_INVALID, "there are no more blocks");
    ahead->blocks_left--;
    return ahead->source->next(ahead->source->context, block, err);
}

static void fill(struct read_ahead *ahead, struct batch *batch)
{
    batch->count = batch->bytes.length = 0;
    /* All the room at once, so that the blocks' pointers hold. */
    buffer_reserve(&batch->bytes, BATCH_BYTES + LONGEST_BLOCK);
    if (!batch->blocks)
        batch->blocks = memory_resize(NULL, BATCH_BLOCKS, sizeof *batch->blocks);
    while (batch->count < BATCH_BLOCKS && batch->bytes.length < BATCH_BYTES) {
        struct block block = {0};
        batch->is_last = !make_block(ahead, &block, &batch->err);
        if (batch->is_last)
            return;
        block.key = keep(&batch->bytes, block.key, block.key_length);
        block.data = keep(&batch->bytes, block.data, block.data_length);
        batch->blocks[batch->count++] = block;
    }
}

static void *make_blocks(void *context)
{
    struct read_ahead *ahead = context;
    pthread_mutex_lock(&ahead->lock);
    for (bool is_last = false; !is_last && !ahead->is_stopping;) {
        if (ahead->filled == ahead->emptied + BATCHES) {
            pthread_cond_wait(&ahead->moved, &ahead->lock);
            continue;
        }
        struct batch *batch = &ahead->batches[ahead->filled % BATCHES];
        pthread_mutex_unlock(&ahead->lock);
        fill(ahead, batch);
        is_last = batch->is_last;
        pthread_mutex_lock(&ahead->lock);
        ahead->filled++;
        pthread_cond_signal(&ahead->moved);
    }
    pthread_mutex_unlock(&ahead->lock);
    return NULL;
}

/* Hands back `emptied` batches, and waits for the next. */
static void await_batch(struct read_ahead *ahead, size_t emptied)
{
    pthread_mutex_lock(&ahead->lock);
    ahead->emptied += emptied;
    ahead->taken = 0;
    pthread_cond_signal(&ahead->moved);
    while (ahead->filled == ahead->emptied)
        pthread_cond_wait(&ahead->moved, &ahead->lock);
    pthread_mutex_unlock(&ahead->lock);
}

static void start(struct read_ahead *ahead)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < ahead->source->run_count; i++) {
        const struct block_run *run = &ahead->source->runs[i];
        ahead->blocks_left += run->count;
        bytes += (uint64_t)run->count * run->data_length;
    }
    bool has_thread = bytes >= LEAST_BYTES && parallel_workers() > 1 &&
                      pthread_create(&ahead->thread, NULL, make_blocks, ahead) == 0;
    ahead->stage = has_thread ? AHEAD_THREADED : AHEAD_DIRECT;
    if (has_thread)
        await_batch(ahead, 0);
}

static bool take_block(void *context, struct block *block, struct error *err)
{
    struct read_ahead *ahead = context;
    if (ahead->stage == AHEAD_UNSTARTED)
        start(ahead);
    if (ahead->stage == AHEAD_DIRECT)
        return ahead->source->next(ahead->source->context, block, err);
    for (;; await_batch(ahead, 1)) {
        const struct batch *batch = &ahead->batches[ahead->emptied % BATCHES];
        if (ahead->taken < batch->count) {
            *block = batch->blocks[ahead->taken++];
            return true;
        }
        if (batch->is_last) {
            *err = batch->err;
            return false;
        }
    }
}

struct read_ahead *read_ahead_new(const struct block_source *source)
{
    struct read_ahead *ahead = memory_new(1, sizeof *ahead);
    ahead->front = (struct block_source){source->runs, source->run_count, take_block, ahead};
    ahead->source = source;
    pthread_mutex_init(&ahead->lock, NULL);
    pthread_cond_init(&ahead->moved, NULL);
    return ahead;
}

const struct block_source *read_ahead_blocks(const struct read_ahead *ahead)
{
    return &ahead->front;
}

void read_ahead_free(struct read_ahead *ahead)
{
    if (!ahead)
        return;
    if (ahead->stage == AHEAD_THREADED) {
        pthread_mutex_lock(&ahead->lock);
        ahead->is_stopping = true;
        pthread_cond_signal(&ahead->moved);
        pthread_mutex_unlock(&ahead->lock);
        pthread_join(ahead->thread, NULL);
    }
    for (size_t i = 0; i < BATCHES; i++) {
        buffer_free(&ahead->batches[i].bytes);
        free(ahead->batches[i].blocks);
    }
    pthread_cond_destroy(&ahead->moved);
    pthread_mutex_destroy(&ahead->lock);
    free(ahead);
}
