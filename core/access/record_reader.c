#include "core/access/records.h"

#include <stdlib.h>

enum layout { LAYOUT_BLOCKS, LAYOUT_FIXED, LAYOUT_VARIABLE };

struct record_reader {
    struct content_source source;
    struct dcb dcb;
    enum layout layout;
    struct record_place place;
    uint32_t resume_offset; /* to skip in the next block, after a seek */
    uint32_t part;
    uint32_t tracks; /* of the part, that may hold data */
    bool has_ended;
    struct block_reader *blocks;
    struct block block;
    uint32_t offset; /* the block's unread data runs from here to `limit` */
    uint32_t limit;
    bool is_joining;
    struct buffer joined;
    struct record_run unread; /* for record_reader_next */
};

static const struct dataset *present_dataset(const struct record_reader *reader)
{
    return &reader->source.parts[reader->part].dataset;
}

static void enter_part(struct record_reader *reader, uint32_t part, struct ttr start)
{
    if (reader->blocks && part == reader->part) {
        block_reader_seek(reader->blocks, start);
        return;
    }
    block_reader_free(reader->blocks);
    reader->blocks = block_reader_new(&reader->source.parts[part], start);
    reader->part = part;
    const struct dataset *dataset = present_dataset(reader);
    bool never_written = dataset->kind == DATASET_SEQUENTIAL && ttr_is_none(dataset->last_block);
    reader->tracks = never_written ? 0 : dataset_tracks(dataset);
}

void record_reader_seek(struct record_reader *reader, struct record_place place)
{
    enter_part(reader, place.part, place.block);
    reader->place = place;
    reader->resume_offset = place.offset;
    reader->offset = reader->limit = reader->unread.count = 0;
    reader->has_ended = reader->is_joining = false;
}

struct record_place record_reader_place(const struct record_reader *reader)
{
    return reader->place;
}

static bool check_readable(const struct dataset *dataset, struct ttr member, struct error *err)
{
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s", dataset->damage);
    if (dataset->kind == DATASET_OPAQUE)
        return fail(err, ERR_UNSUPPORTED,
                    "it is a PDSE, HFS or extended-format data set, which cannot be read");
    if (dataset->kind == DATASET_PARTITIONED && ttr_is_none(member))
        return fail(err, ERR_IS_DIRECTORY, "it is a library; name one of its members");
    if (!ttr_is_none(member) && member.track >= dataset_tracks(dataset))
        return fail(err, ERR_DAMAGED, "the member starts at TTR %s, past the last extent",
                    ttr_text(member).text);
    return true;
}

static enum layout layout_of(const struct dataset *dataset)
{
    if (dataset->kind == DATASET_RAW || dataset->dcb.keylen)
        return LAYOUT_BLOCKS;
    if (dcb_is(dataset->dcb, RECFM_V))
        return LAYOUT_VARIABLE;
    return dcb_is(dataset->dcb, RECFM_F) && dataset->dcb.lrecl ? LAYOUT_FIXED : LAYOUT_BLOCKS;
}

bool record_reader_open(const struct content_source *source, struct record_reader **reader,
                        struct error *err)
{
    for (size_t i = 0; i < source->part_count; i++)
        if (!check_readable(&source->parts[i].dataset, source->member, err))
            return false;
    *reader = memory_new(1, sizeof **reader);
    (*reader)->source = *source;
    (*reader)->dcb = source->parts[0].dataset.dcb;
    (*reader)->layout = layout_of(&source->parts[0].dataset);
    record_reader_seek(*reader, (struct record_place){.block = source->member});
    return true;
}

void record_reader_free(struct record_reader *reader)
{
    if (!reader)
        return;
    block_reader_free(reader->blocks);
    buffer_free(&reader->joined);
    free(reader);
}

static bool fail_block(const struct record_reader *reader, const char *fault, struct error *err)
{
    struct cchhr at = part_address(&reader->source.parts[reader->part], reader->block.address);
    return fail(err, ERR_DAMAGED, "the RECFM %s block at cylinder %u, head %u, record %u %s",
                recfm_text(reader->dcb.recfm).text, at.cchh.cylinder, at.cchh.head, at.record,
                fault);
}

static void leave_part(struct record_reader *reader)
{
    if (reader->part + 1 < reader->source.part_count && ttr_is_none(reader->source.member))
        enter_part(reader, reader->part + 1, (struct ttr){0});
    else
        reader->has_ended = true;
}

static bool start_block(struct record_reader *reader, struct error *err)
{
    const struct block *block = &reader->block;
    uint32_t first = 0;
    uint32_t limit = block->data_length;
    if (reader->layout == LAYOUT_VARIABLE) {
        /* A short block may be padded past the length that it declares. */
        first = DESCRIPTOR_SIZE;
        limit = limit < first ? 0 : get_descriptor(block->data).length;
        if (limit < first || limit > block->data_length)
            return fail_block(reader, "has a wrong block descriptor word", err);
    }
    reader->limit = limit;
    reader->offset = MIN_OF(MAX_OF(first, reader->resume_offset), limit);
    reader->resume_offset = 0;
    return true;
}

static bool pass_empty_track(struct record_reader *reader, uint32_t track, struct error *err)
{
    const struct dataset *dataset = present_dataset(reader);
    if (dataset->kind == DATASET_RAW)
        return true;
    if (ttr_compare((struct ttr){track, 1}, dataset->last_block) > 0) {
        leave_part(reader);
        return true;
    }
    struct cchh at = part_address(&reader->source.parts[reader->part], (struct ttr){track, 0}).cchh;
    return fail(err, ERR_DAMAGED,
                "cylinder %u, head %u is empty, though DS1LSTAR says it holds data", at.cylinder,
                at.head);
}

/* One step: on to a block, to the next track, or to the end of the part. */
static bool advance(struct record_reader *reader, struct error *err)
{
    const struct dataset *dataset = present_dataset(reader);
    struct ttr at = block_reader_tell(reader->blocks);
    if (at.track >= reader->tracks) {
        leave_part(reader);
        return true;
    }
    bool found = false;
    if (!block_reader_next_on_track(reader->blocks, &reader->block, &found, err))
        return false;
    struct ttr member = reader->source.member;
    if (member.record && ttr_compare(at, member) == 0 &&
        (!found || reader->block.address.record != member.record))
        return fail(err, ERR_DAMAGED, "there is no record at TTR %s, where the member starts",
                    ttr_text(member).text);
    if (found && reader->block.data_length)
        return start_block(reader, err);
    if (!found)
        return at.record || pass_empty_track(reader, at.track, err);
    /* The areas of an ISAM data set each end in a file mark. */
    if (!(dataset->dcb.dsorg & DSORG_IS))
        leave_part(reader);
    return true;
}

static void take_block(struct record_reader *reader, struct record_run *run)
{
    const struct block *block = &reader->block;
    bool wants_key = reader->dcb.keylen || present_dataset(reader)->kind == DATASET_RAW;
    uint32_t key_length = wants_key ? block->key_length : 0;
    *run = (struct record_run){block->data - key_length, key_length + block->data_length, 1};
    reader->offset = reader->limit;
}

/* Bytes left over at the end of a block make one short record. */
static void take_fixed(struct record_reader *reader, struct record_run *run)
{
    uint32_t rest = reader->limit - reader->offset;
    uint32_t length = MIN_OF(rest, reader->dcb.lrecl);
    *run = (struct record_run){reader->block.data + reader->offset, length, rest / length};
    reader->offset += length * run->count;
}

/* Leaves run->count zero if the record goes on. */
static bool take_segment(struct record_reader *reader, struct record_run *run, struct error *err)
{
    const uint8_t *at = reader->block.data + reader->offset;
    uint32_t rest = reader->limit - reader->offset;
    struct descriptor word = rest < DESCRIPTOR_SIZE ? (struct descriptor){0} : get_descriptor(at);
    if (word.length < DESCRIPTOR_SIZE || word.length > rest)
        return fail_block(reader, "has a wrong record descriptor word", err);
    reader->offset += word.length;
    *run = (struct record_run){at + DESCRIPTOR_SIZE, word.length - DESCRIPTOR_SIZE, 1};
    if (!dcb_is_spanned(reader->dcb))
        return true;
    if (reader->is_joining != !!(word.segment & SEGMENT_FOLLOWS))
        return fail_block(reader, "has a spanned record's segment out of order", err);
    if (!reader->is_joining && !(word.segment & SEGMENT_GOES_ON))
        return true;
    if (!reader->is_joining)
        reader->joined.length = 0;
    if (reader->joined.length + run->length > RECORD_MAX_LENGTH)
        return fail(err, ERR_TOO_LARGE, "a spanned record is longer than %d bytes",
                    RECORD_MAX_LENGTH);
    buffer_append(&reader->joined, run->bytes, run->length);
    reader->is_joining = word.segment & SEGMENT_GOES_ON;
    *run = (struct record_run){reader->joined.bytes, (uint32_t)reader->joined.length,
                               !reader->is_joining};
    return true;
}

static bool reached_new_track(struct record_reader *reader)
{
    struct record_place now = {reader->part, reader->block.address, reader->offset};
    if (reader->offset == reader->limit)
        now = (struct record_place){reader->part, block_reader_tell(reader->blocks), 0};
    if (now.part == reader->place.part && now.block.track == reader->place.block.track)
        return false;
    reader->place = now;
    return true;
}

bool record_reader_next_run(struct record_reader *reader, struct record_run *run,
                            enum record_event *event, struct error *err)
{
    bool ok = true;
    *event = RECORDS_FOUND;
    for (run->count = 0; ok && !run->count;) {
        if (reader->has_ended) {
            *event = RECORDS_END;
            return !reader->is_joining ||
                   fail(err, ERR_DAMAGED, "the data ends within a spanned record");
        }
        if (!reader->is_joining && reached_new_track(reader)) {
            *event = RECORDS_NEW_TRACK;
            return true;
        }
        if (reader->offset == reader->limit)
            ok = advance(reader, err);
        else if (reader->layout == LAYOUT_VARIABLE)
            ok = take_segment(reader, run, err);
        else if (reader->layout == LAYOUT_FIXED)
            take_fixed(reader, run);
        else
            take_block(reader, run);
    }
    return ok;
}

bool record_reader_next(struct record_reader *reader, struct logical_record *record, bool *end,
                        struct error *err)
{
    struct record_run *unread = &reader->unread;
    enum record_event event = RECORDS_FOUND;
    while (!unread->count && event != RECORDS_END)
        if (!record_reader_next_run(reader, unread, &event, err))
            return false;
    *end = event == RECORDS_END;
    if (!*end) {
        *record = (struct logical_record){unread->bytes, unread->length};
        unread->bytes += unread->length;
        unread->count--;
    }
    return true;
}
