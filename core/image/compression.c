#include "core/image/compression.h"

#include "core/image/track_layout.h"

#include <bzlib.h>
#include <stdlib.h>
#include <string.h>
#if HAVE_LIBDEFLATE
#include <libdeflate.h>
#else
#define ZLIB_CONST
#include <zlib.h>
#endif

enum { METHOD_MASK = 0x03, SHORTEST_WORTH_COMPRESSING = 512, DEFLATE_LEVEL = 4 };

struct codec {
    struct codec *next;
    struct buffer spare;
#if HAVE_LIBDEFLATE
    struct libdeflate_compressor *deflater;
    struct libdeflate_decompressor *inflater;
#else
    z_stream deflater;
    z_stream inflater;
#endif
};

/* Bytes on their way through a compressor. The functions on it return the output's length, or 0. */
struct passage {
    uint8_t *in;
    size_t length;
    uint8_t *out;
    size_t room;
};

#if HAVE_LIBDEFLATE

uint32_t checksum(uint32_t seed, const void *bytes, size_t length)
{
    return libdeflate_crc32(seed, bytes, length);
}

static size_t zlib_pack(struct codec *codec, struct passage data)
{
    if (!codec->deflater)
        codec->deflater = libdeflate_alloc_compressor(DEFLATE_LEVEL);
    if (!codec->deflater)
        abort();
    return libdeflate_zlib_compress(codec->deflater, data.in, data.length, data.out, data.room);
}

static size_t zlib_unpack(struct codec *codec, struct passage data)
{
    if (!codec->inflater)
        codec->inflater = libdeflate_alloc_decompressor();
    if (!codec->inflater)
        abort();
    size_t length;
    return libdeflate_zlib_decompress(codec->inflater, data.in, data.length, data.out, data.room,
                                      &length) == LIBDEFLATE_SUCCESS
               ? length
               : 0;
}

static void zlib_free(struct codec *codec)
{
    libdeflate_free_compressor(codec->deflater);
    libdeflate_free_decompressor(codec->inflater);
}

#else

uint32_t checksum(uint32_t seed, const void *bytes, size_t length)
{
    return (uint32_t)crc32_z(seed, bytes, length);
}

static size_t run_stream(z_stream *stream, int (*step)(z_stream *, int), struct passage data)
{
    stream->next_in = data.in;
    stream->avail_in = (uInt)data.length;
    stream->next_out = data.out;
    stream->avail_out = (uInt)data.room;
    return step(stream, Z_FINISH) == Z_STREAM_END ? stream->total_out : 0;
}

static size_t zlib_pack(struct codec *codec, struct passage data)
{
    z_stream *stream = &codec->deflater;
    if ((stream->state ? deflateReset(stream) : deflateInit(stream, DEFLATE_LEVEL)) != Z_OK)
        abort();
    return run_stream(stream, deflate, data);
}

static size_t zlib_unpack(struct codec *codec, struct passage data)
{
    z_stream *stream = &codec->inflater;
    if ((stream->state ? inflateReset(stream) : inflateInit(stream)) != Z_OK)
        abort();
    return run_stream(stream, inflate, data);
}

static void zlib_free(struct codec *codec)
{
    deflateEnd(&codec->deflater);
    inflateEnd(&codec->inflater);
}

#endif

static size_t bzip2_pack(struct passage data)
{
    unsigned length = (unsigned)data.room;
    /* The smallest block size, 100 kB, holds any track. */
    int result = BZ2_bzBuffToBuffCompress((char *)data.out, &length, (char *)data.in,
                                          (unsigned)data.length, 1, 0, 0);
    return result == BZ_OK ? length : 0;
}

static size_t bzip2_unpack(struct passage data)
{
    unsigned length = (unsigned)data.room;
    int result = BZ2_bzBuffToBuffDecompress((char *)data.out, &length, (char *)data.in,
                                            (unsigned)data.length, 0, 0);
    return result == BZ_OK ? length : 0;
}

void codec_pool_init(struct codec_pool *pool)
{
    pool->idle = NULL;
    pthread_mutex_init(&pool->mutex, NULL);
}

void codec_pool_free(struct codec_pool *pool)
{
    while (pool->idle) {
        struct codec *codec = pool->idle;
        pool->idle = codec->next;
        zlib_free(codec);
        buffer_free(&codec->spare);
        free(codec);
    }
    pthread_mutex_destroy(&pool->mutex);
}

static struct codec *borrow(struct codec_pool *pool)
{
    pthread_mutex_lock(&pool->mutex);
    struct codec *codec = pool->idle;
    if (codec)
        pool->idle = codec->next;
    pthread_mutex_unlock(&pool->mutex);
    return codec ? codec : memory_new(1, sizeof *codec);
}

static void give_back(struct codec_pool *pool, struct codec *codec)
{
    pthread_mutex_lock(&pool->mutex);
    codec->next = pool->idle;
    pool->idle = codec;
    pthread_mutex_unlock(&pool->mutex);
}

void track_compress(struct codec_pool *pool, enum compression method,
                    const struct track_image *contents, struct buffer *stored)
{
    const struct buffer *track = &contents->buffer;
    stored->length = 0;
    uint8_t *out = buffer_reserve(stored, track->length);
    size_t body = track->length - HOME_ADDRESS_SIZE;
    struct passage data = {track->bytes + HOME_ADDRESS_SIZE, body, out + HOME_ADDRESS_SIZE,
                           body - 1};
    size_t packed = 0;
    if (method != COMPRESSION_NONE && track->length >= SHORTEST_WORTH_COMPRESSING) {
        struct codec *codec = borrow(pool);
        packed = method == COMPRESSION_BZIP2 ? bzip2_pack(data) : zlib_pack(codec, data);
        give_back(pool, codec);
    }
    memcpy(out, track->bytes, packed ? HOME_ADDRESS_SIZE : track->length);
    out[0] = (uint8_t)(packed ? method : COMPRESSION_NONE);
    stored->length = packed ? HOME_ADDRESS_SIZE + packed : track->length;
}

static bool unpack(struct codec_pool *pool, unsigned method, struct buffer *track, uint32_t size)
{
    struct codec *codec = borrow(pool);
    codec->spare.length = 0;
    buffer_append(&codec->spare, track->bytes + HOME_ADDRESS_SIZE,
                  track->length - HOME_ADDRESS_SIZE);
    track->length = HOME_ADDRESS_SIZE;
    size_t room = size - HOME_ADDRESS_SIZE;
    struct passage data = {codec->spare.bytes, codec->spare.length, buffer_reserve(track, room),
                           room};
    size_t length = method == COMPRESSION_BZIP2 ? bzip2_unpack(data) : zlib_unpack(codec, data);
    give_back(pool, codec);
    track->length += length;
    return length != 0;
}

bool track_expand(struct codec_pool *pool, struct track_image *contents, uint32_t size,
                  struct error *err)
{
    struct buffer *track = &contents->buffer;
    unsigned method = track->bytes[0] & METHOD_MASK;
    if (method > COMPRESSION_BZIP2)
        return fail(err, ERR_DAMAGED, "the track names an unknown compression method");
    if (method != COMPRESSION_NONE && !unpack(pool, method, track, size))
        return fail(err, ERR_DAMAGED, "the track's %s data is damaged",
                    method == COMPRESSION_BZIP2 ? "bzip2" : "zlib");
    track->bytes[0] = 0;
    return true;
}
