#include "core/service/ddr/tape.h"

#include "core/base/bytes.h"
#include "core/service/export/export.h"

#include <bzlib.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK_LENGTH = 0, CHUNK_PREVIOUS_LENGTH = 2, CHUNK_FLAGS = 4, CHUNK_MORE_FLAGS = 5 };

enum {
    FLAG_BLOCK_START = 0x80,
    FLAG_TAPE_MARK = 0x40,
    FLAG_BLOCK_END = 0x20,
    FLAG_BZIP2 = 0x02,
    FLAG_ZLIB = 0x01,
    FLAGS_COMPRESSION = FLAG_BZIP2 | FLAG_ZLIB,
    FLAGS_UNKNOWN = 0x1C,
    MORE_FLAG_ZLIB = 0x80, /* as Bus-Tech's tapes mark it */
    WRITE_SIZE = 1 << 20,
};

static bool read_start(const char *path, uint8_t header[TAPE_CHUNK_HEADER_SIZE])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    bool ok = pread(fd, header, TAPE_CHUNK_HEADER_SIZE, 0) == TAPE_CHUNK_HEADER_SIZE;
    close(fd);
    return ok;
}

bool tape_detect(const char *path)
{
    uint8_t header[TAPE_CHUNK_HEADER_SIZE];
    return read_start(path, header) && get_le16(header + CHUNK_PREVIOUS_LENGTH) == 0 &&
           header[CHUNK_FLAGS] & (FLAG_BLOCK_START | FLAG_TAPE_MARK);
}

bool tape_open(struct tape_reader *tape, const char *path, struct error *err)
{
    struct stat status;
    *tape = (struct tape_reader){0};
    if (stat(path, &status) != 0)
        return fail_errno(err, errno, "cannot open the tape");
    if (!S_ISREG(status.st_mode))
        return fail(err, ERR_INVALID, "a tape must be a regular file, for it is read twice");
    tape->size = (uint64_t)status.st_size;
    tape->stream = fopen(path, "rbe");
    if (!tape->stream)
        return fail_errno(err, errno, "cannot open the tape");
    return tape_detect(path) || fail(err, ERR_DAMAGED, "it is not an AWS or HET tape");
}

void tape_close(struct tape_reader *tape)
{
    if (tape->stream)
        fclose(tape->stream);
    buffer_free(&tape->packed);
    *tape = (struct tape_reader){0};
}

bool tape_seek(struct tape_reader *tape, struct tape_position position, struct error *err)
{
    if (position.offset != tape->position.offset &&
        fseeko(tape->stream, (off_t)position.offset, SEEK_SET) != 0)
        return fail_errno(err, errno, "cannot move along the tape");
    tape->position = position;
    return true;
}

static bool read_bytes(struct tape_reader *tape, uint8_t *bytes, size_t length, struct error *err)
{
    if (fread(bytes, 1, length, tape->stream) == length) {
        tape->position.offset += length;
        return true;
    }
    if (ferror(tape->stream))
        return fail_errno(err, errno, "cannot read the tape");
    return fail(err, ERR_DAMAGED, "the tape is cut short: it ends within a block, at byte %" PRIu64,
                tape->size);
}

/* Appends the chunk to the block so far. */
static bool read_chunk(struct tape_reader *tape, bool is_first, uint8_t *flags,
                       struct buffer *block, struct error *err)
{
    uint8_t header[TAPE_CHUNK_HEADER_SIZE];
    struct tape_position at = tape->position;
    if (!read_bytes(tape, header, sizeof header, err))
        return false;
    uint16_t length = get_le16(header + CHUNK_LENGTH);
    *flags = header[CHUNK_FLAGS] | (header[CHUNK_MORE_FLAGS] & MORE_FLAG_ZLIB ? FLAG_ZLIB : 0);
    bool is_mark = *flags & FLAG_TAPE_MARK;
    bool starts = *flags & (FLAG_BLOCK_START | FLAG_TAPE_MARK);
    if (get_le16(header + CHUNK_PREVIOUS_LENGTH) != at.previous_length || starts != is_first ||
        *flags & FLAGS_UNKNOWN || is_mark != (length == 0) ||
        block->length + length > TAPE_MAX_BLOCK)
        return fail(err, ERR_DAMAGED, "the block header at byte %" PRIu64 " is damaged", at.offset);
    if (!read_bytes(tape, buffer_reserve(block, length + 1U), length, err))
        return false;
    block->length += length;
    tape->position.previous_length = length;
    return true;
}

static bool expand(const struct buffer *packed, uint8_t method, struct buffer *block)
{
    block->length = 0;
    uint8_t *bytes = buffer_reserve(block, TAPE_MAX_BLOCK);
    uLongf zlib_length = TAPE_MAX_BLOCK;
    unsigned bzip2_length = TAPE_MAX_BLOCK;
    if (method == FLAG_ZLIB &&
        uncompress(bytes, &zlib_length, packed->bytes, packed->length) == Z_OK)
        block->length = zlib_length;
    if (method == FLAG_BZIP2 &&
        BZ2_bzBuffToBuffDecompress((char *)bytes, &bzip2_length, (char *)packed->bytes,
                                   (unsigned)packed->length, 0, 0) == BZ_OK)
        block->length = bzip2_length;
    return block->length > 0;
}

bool tape_read(struct tape_reader *tape, enum tape_item *item, struct buffer *block,
               struct error *err)
{
    uint64_t start = tape->position.offset;
    uint8_t flags = 0;
    block->length = 0;
    *item = TAPE_END;
    if (start == tape->size)
        return true;
    if (!read_chunk(tape, true, &flags, block, err))
        return false;
    *item = flags & FLAG_TAPE_MARK ? TAPE_MARK : TAPE_BLOCK;
    uint8_t method = flags & FLAGS_COMPRESSION;
    while (!(flags & (FLAG_BLOCK_END | FLAG_TAPE_MARK)))
        if (!read_chunk(tape, false, &flags, block, err))
            return false;
    if (!method || *item == TAPE_MARK)
        return true;
    struct buffer packed = *block;
    *block = tape->packed;
    tape->packed = packed;
    return expand(&packed, method, block) ||
           fail(err, ERR_DAMAGED, "the compressed block at byte %" PRIu64 " is damaged", start);
}

bool tape_create(struct tape_writer *tape, const char *path, bool force, struct error *err)
{
    *tape = (struct tape_writer){0};
    return export_start(&tape->output, path, force, err);
}

static bool write_pending(struct tape_writer *tape, struct error *err)
{
    size_t length = tape->pending.length;
    uint64_t offset = tape->position.offset - length;
    tape->pending.length = 0;
    if (!host_file_write(&tape->output.file, offset, tape->pending.bytes, length, err))
        return false;
    host_file_start_writeback(&tape->output.file, offset, length);
    return true;
}

bool tape_write(struct tape_writer *tape, const uint8_t *block, size_t length, struct error *err)
{
    uint8_t header[TAPE_CHUNK_HEADER_SIZE] = {0};
    put_le16(header + CHUNK_LENGTH, (uint32_t)length);
    put_le16(header + CHUNK_PREVIOUS_LENGTH, tape->position.previous_length);
    header[CHUNK_FLAGS] = length ? FLAG_BLOCK_START | FLAG_BLOCK_END : FLAG_TAPE_MARK;
    buffer_append(&tape->pending, header, sizeof header);
    if (length)
        buffer_append(&tape->pending, block, length);
    tape->position.offset += sizeof header + length;
    tape->position.previous_length = (uint16_t)length;
    return tape->pending.length < WRITE_SIZE || write_pending(tape, err);
}

bool tape_flush(struct tape_writer *tape, struct error *err)
{
    bool ok = write_pending(tape, err) && host_file_sync(&tape->output.file, err);
    buffer_free(&tape->pending);
    return ok;
}

void tape_writer_free(struct tape_writer *tape)
{
    new_file_close(&tape->output);
    buffer_free(&tape->pending);
}
