#include "core/service/xmit/netdata.h"

#include "core/access/records.h"

#include <inttypes.h>
#include <string.h>

enum { SEGMENT_LENGTH = 0, SEGMENT_FLAGS = 1, SEGMENT_DATA = 2, SEGMENT_MAX = 255 };
enum { FLAG_FIRST = 0x80, FLAG_LAST = 0x40, FLAG_CONTROL = 0x20, FLAG_RECORD_NUMBER = 0x10 };
enum { CHUNK_SIZE = 256 << 10 };

/* Makes the window hold the longest possible segment, or all that is left of the file. */
static bool slide_window(struct netdata_reader *reader, struct error *err)
{
    uint64_t size = spool_size(reader->input);
    uint64_t window_end = reader->window_offset + reader->window.length;
    if (window_end == size || window_end - reader->offset >= SEGMENT_MAX)
        return true;
    size_t length = (size_t)MIN_OF(size - reader->offset, CHUNK_SIZE);
    reader->window.length = 0;
    uint8_t *bytes = buffer_reserve(&reader->window, length);
    reader->window.length = length;
    reader->window_offset = reader->offset;
    return spool_read(reader->input, reader->offset, bytes, length, err);
}

static bool read_segment(struct netdata_reader *reader, const uint8_t **segment, struct error *err)
{
    uint64_t left = spool_size(reader->input) - reader->offset;
    if (!slide_window(reader, err))
        return false;
    *segment = left ? reader->window.bytes + (reader->offset - reader->window_offset) : NULL;
    if (!*segment || (*segment)[SEGMENT_LENGTH] > left)
        return fail(err, ERR_DAMAGED,
                    "it ends after %" PRIu64 " bytes, before its trailer: it was cut short",
                    spool_size(reader->input));
    if ((*segment)[SEGMENT_LENGTH] < SEGMENT_DATA)
        return fail(err, ERR_DAMAGED, "the segment at byte %" PRIu64 " has no valid length",
                    reader->offset);
    return true;
}

static bool join_segments(struct netdata_reader *reader, uint8_t *first_flags, struct error *err)
{
    reader->record.length = 0;
    for (bool is_first = true;; is_first = false) {
        const uint8_t *segment = NULL;
        if (!read_segment(reader, &segment, err))
            return false;
        uint8_t flags = segment[SEGMENT_FLAGS];
        if (is_first != ((flags & FLAG_FIRST) != 0))
            return fail(err, ERR_DAMAGED, "the segment at byte %" PRIu64 " is out of sequence",
                        reader->offset);
        if (is_first)
            *first_flags = flags;
        reader->offset += segment[SEGMENT_LENGTH];
        buffer_append(&reader->record, segment + SEGMENT_DATA,
                      (size_t)segment[SEGMENT_LENGTH] - SEGMENT_DATA);
        if (reader->record.length > RECORD_MAX_LENGTH)
            return fail(err, ERR_TOO_LARGE, "a record has more than %d bytes", RECORD_MAX_LENGTH);
        if (flags & FLAG_LAST)
            return true;
    }
}

bool netdata_read(struct netdata_reader *reader, struct netdata_record *record, struct error *err)
{
    uint8_t flags = 0;
    do {
        if (!join_segments(reader, &flags, err))
            return false;
    } while (flags & FLAG_RECORD_NUMBER);
    *record =
        (struct netdata_record){reader->record.bytes, reader->record.length, flags & FLAG_CONTROL};
    return true;
}

void netdata_reader_free(struct netdata_reader *reader)
{
    buffer_free(&reader->window);
    buffer_free(&reader->record);
}

static bool flush(struct netdata_writer *writer, struct error *err)
{
    size_t length = writer->pending.length;
    writer->written += length;
    writer->pending.length = 0;
    return writer->output->write(writer->output->context, writer->pending.bytes, length, err);
}

bool netdata_write(struct netdata_writer *writer, const struct netdata_record *record,
                   struct error *err)
{
    size_t done = 0;
    do {
        size_t length = MIN_OF(record->length - done, SEGMENT_MAX - SEGMENT_DATA);
        uint8_t head[SEGMENT_DATA] = {
            [SEGMENT_LENGTH] = (uint8_t)(SEGMENT_DATA + length),
            [SEGMENT_FLAGS] = (uint8_t)((done ? 0 : FLAG_FIRST) |
                                        (done + length == record->length ? FLAG_LAST : 0) |
                                        (record->is_control ? FLAG_CONTROL : 0)),
        };
        buffer_append(&writer->pending, head, sizeof head);
        if (length)
            buffer_append(&writer->pending, record->bytes + done, length);
        done += length;
    } while (done < record->length);
    return writer->pending.length < CHUNK_SIZE || flush(writer, err);
}

bool netdata_finish(struct netdata_writer *writer, struct error *err)
{
    size_t on_card = (writer->written + writer->pending.length) % NETDATA_CARD_SIZE;
    size_t blanks = (NETDATA_CARD_SIZE - on_card) % NETDATA_CARD_SIZE;
    memset(buffer_reserve(&writer->pending, blanks), EBCDIC_BLANK, blanks);
    writer->pending.length += blanks;
    return flush(writer, err);
}

void netdata_writer_free(struct netdata_writer *writer)
{
    buffer_free(&writer->pending);
}
