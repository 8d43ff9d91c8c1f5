/*
 * Logical records, out of blocks and into blocks.
 *
 * A keyed block, and any block of a raw data set, is one record: its key and then its data.
 */
#pragma once

#include "core/access/content.h"

enum {
    DESCRIPTOR_SIZE = 4,         /* of a block, record or segment descriptor word */
    RECORD_MAX_LENGTH = 4 << 20, /* of a spanned record, joined */
    LRECL_UNLIMITED = 0x8000,    /* LRECL=X */
};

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
