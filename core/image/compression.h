/* Tracks as a compressed file stores them: a home address that names the method, then the rest. */
#pragma once

#include "core/image/track.h"

#include <pthread.h>

enum compression { COMPRESSION_NONE, COMPRESSION_ZLIB, COMPRESSION_BZIP2 };

struct codec;

/* Compressors are costly to make, so they are lent to threads and kept. */
struct codec_pool {
    pthread_mutex_t mutex;
    struct codec *idle;
};

void codec_pool_init(struct codec_pool *pool);
void codec_pool_free(struct codec_pool *pool);

/* Keeps the track as it is, where `method` would not make it smaller. */
void track_compress(struct codec_pool *pool, enum compression method,
                    const struct track_image *contents, struct buffer *stored);
/* Turns the stored bytes in `contents`, a home address at least, into a track of at most `size`. */
bool track_expand(struct codec_pool *pool, struct track_image *contents, uint32_t size,
                  struct error *err);

/* CRC-32, continued from `seed`. */
uint32_t checksum(uint32_t seed, const void *bytes, size_t length);
