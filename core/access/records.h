/*
 * Logical records, out of blocks and into blocks.
 *
 * A keyed block, and any block of a raw data set, is one record: its key and then its data.
 */
#pragma once

#include "core/access/dcb.h"
#include "core/access/descriptor.h"

/* Of a spanned record, joined. */
enum { RECORD_MAX_LENGTH = 1 << 20 };

/* Without descriptor words. */
struct logical_record {
    const uint8_t *bytes;
    uint32_t length;
};

struct record_reader;

/* The source's parts must outlive the reader. */
bool record_reader_open(const struct content_source *source, struct record_reader **reader,
                        struct error *err);
void record_reader_free(struct record_reader *reader);
/* The next record, with its segments joined, valid until the next call; or *end. */
bool record_reader_next(struct record_reader *reader, struct logical_record *record, bool *end,
                        struct error *err);

/* Where a record starts. */
struct record_place {
    uint32_t part;
    struct ttr block;
    uint32_t offset; /* within the block, if it is not the first */
};

/* Records of one length, side by side. */
struct record_run {
    const uint8_t *bytes;
    uint32_t length;
    uint32_t count;
};

enum record_event {
    RECORDS_FOUND,
    RECORDS_NEW_TRACK, /* the next record starts on a later track */
    RECORDS_END,
};

/* The faster way to read; do not mix it with record_reader_next. */
bool record_reader_next_run(struct record_reader *reader, struct record_run *run,
                            enum record_event *event, struct error *err);
/* Where the reader was opened or sought to, or else its last RECORDS_NEW_TRACK. */
struct record_place record_reader_place(const struct record_reader *reader);
void record_reader_seek(struct record_reader *reader, struct record_place place);

struct record_packer;

/* `dcb` is complete (dcb_complete). If `sizes_only`, no bytes are read, and blocks have none. */
struct record_packer *record_packer_new(struct dcb dcb, const struct device *device,
                                        bool sizes_only);
void record_packer_free(struct record_packer *packer);
/* The most bytes that a record may have. */
uint32_t record_packer_limit(const struct record_packer *packer);
/*
 * Takes records, from records[*next] on, until it has a block to give (true) or has taken them all
 * (false). None may be longer than the limit; fixed records are padded with blanks. The block lasts
 * until the next call, and as long as the records do.
 */
bool record_packer_fill(struct record_packer *packer, const struct logical_record *records,
                        size_t count, size_t *next, struct block *block);
/* The last, short block, if there is one. */
bool record_packer_flush(struct record_packer *packer, struct block *block);
