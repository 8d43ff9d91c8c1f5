#include "core/access/blocks.h"

#include <stdlib.h>

/* A channel program moves no more than this in one block. */
enum { MAX_JOINED_LENGTH = 65535 };

struct block_reader {
    const struct part *part;
    uint32_t tracks;
    struct ttr next; /* records below this number on its track are passed over */
    bool loaded;
    size_t cursor;
    struct track_image track;
    struct buffer joined; /* the key and segments of a block that overflows its track */
};

struct cchhr part_address(const struct part *part, struct ttr address)
{
    struct track track;
    if (!dataset_locate_track(&part->dataset, address.track, &track))
        return (struct cchhr){0};
    return (struct cchhr){cchh_of_track(track, part->dataset.heads), address.record};
}

struct block_reader *block_reader_new(const struct part *part, struct ttr start)
{
    struct block_reader *reader = memory_new(1, sizeof *reader);
    reader->part = part;
    reader->tracks = dataset_tracks(&part->dataset);
    reader->next = start;
    return reader;
}

void block_reader_free(struct block_reader *reader)
{
    if (!reader)
        return;
    track_image_free(&reader->track);
    buffer_free(&reader->joined);
    free(reader);
}

void block_reader_seek(struct block_reader *reader, struct ttr address)
{
    reader->next = address;
    reader->loaded = false;
}

struct ttr block_reader_tell(const struct block_reader *reader)
{
    return reader->next;
}

static void step_to_next_track(struct block_reader *reader)
{
    block_reader_seek(reader, (struct ttr){reader->next.track + 1, 0});
}

static bool load_track(struct block_reader *reader, struct error *err)
{
    const struct part *part = reader->part;
    struct track track;
    if (!dataset_locate_track(&part->dataset, reader->next.track, &track))
        return fail(err, ERR_DAMAGED, "relative track %u lies past the last extent",
                    reader->next.track);
    if (!image_read_track(volume_image(part->volume), track, &reader->track, err))
        return false;
    reader->loaded = true;
    reader->cursor = 0;
    struct record record;
    size_t ahead = 0;
    while (reader->next.record > 1 && track_image_next(&reader->track, &ahead, &record) &&
           record.address.record < reader->next.record)
        reader->cursor = ahead;
    return true;
}

/* Loads the track if need be. A track with no more records is left. */
static bool next_record(struct block_reader *reader, struct record *record, bool *found,
                        struct error *err)
{
    if (!reader->loaded && !load_track(reader, err))
        return false;
    *found = track_image_next(&reader->track, &reader->cursor, record);
    if (!*found || record->address.record == UINT8_MAX)
        step_to_next_track(reader);
    else
        reader->next.record = (uint8_t)(record->address.record + 1);
    return true;
}

static bool join_segments(struct block_reader *reader, struct block *block, struct error *err)
{
    struct buffer *joined = &reader->joined;
    joined->length = 0;
    buffer_append(joined, block->key, block->key_length);
    buffer_append(joined, block->data, block->data_length);
    struct record segment = {.overflows = true};
    for (uint32_t track = block->address.track + 1; segment.overflows; track++) {
        bool found = false;
        block_reader_seek(reader, (struct ttr){track, 0});
        if (track < reader->tracks && !next_record(reader, &segment, &found, err))
            return false;
        if (!found || !segment.data_length ||
            joined->length + segment.data_length > MAX_JOINED_LENGTH)
            return fail(err, ERR_DAMAGED,
                        "the block at TTR %s overflows its track and has no proper end",
                        ttr_text(block->address).text);
        buffer_append(joined, segment.data, segment.data_length);
    }
    block->key = joined->bytes;
    block->data = joined->bytes + block->key_length;
    block->data_length = (uint32_t)joined->length - block->key_length;
    return true;
}

bool block_reader_next_on_track(struct block_reader *reader, struct block *block, bool *found,
                                struct error *err)
{
    uint32_t track = reader->next.track;
    struct record record;
    if (!next_record(reader, &record, found, err))
        return false;
    if (!*found)
        return true;
    *block = (struct block){
        .address = {track, record.address.record},
        .key = record.key,
        .key_length = record.key_length,
        .data = record.data,
        .data_length = record.data_length,
    };
    return !record.overflows || join_segments(reader, block, err);
}

bool block_reader_next(struct block_reader *reader, struct block *block, bool *end,
                       struct error *err)
{
    bool found = false;
    while (!found && reader->next.track < reader->tracks)
        if (!block_reader_next_on_track(reader, block, &found, err))
            return false;
    *end = !found;
    return true;
}
