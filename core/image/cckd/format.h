/*
 * The structures of a compressed file. After two headers comes the level-1 table, whose entries
 * point to level-2 tables, whose entries point to tracks.
 */
#pragma once

#include "core/image/device_header.h"
#include "core/image/ranges.h"

#define CCKD_LOOK_BELOW UINT64_MAX /* as an offset: the shadow file does not have it */

enum {
    CCKD_HEADER_AT = DEVICE_HEADER_SIZE,
    CCKD_HEADER_SIZE = 512,
    CCKD_L1_AT = CCKD_HEADER_AT + CCKD_HEADER_SIZE,
    TRACKS_PER_L2 = 256,
    MAX_ENTRY_SIZE = 16,
    MAX_L2_SIZE = TRACKS_PER_L2 * MAX_ENTRY_SIZE,
};

enum cckd_option {
    CCKD_BIG_ENDIAN = 0x02,
    CCKD_SPACE_ERRORS = 0x20,
    CCKD_WRITTEN = 0x40, /* since Hercules last checked it */
    CCKD_OPENED = 0x80,
};

struct cckd_counts {
    uint64_t size;
    uint64_t used;
    uint64_t free_offset;
    uint64_t free_total; /* with the imbedded space */
    uint64_t free_largest;
    uint64_t free_count;
    uint64_t free_imbedded; /* slack at the end of tracks */
};

struct cckd_header {
    bool wide; /* CCKD64 */
    uint8_t options;
    uint32_t l1_count;
    uint32_t cylinders;
    struct cckd_counts counts;
    uint8_t null_form;
    uint8_t compression;
    uint8_t bytes[CCKD_HEADER_SIZE]; /* as read, so that what we do not know is kept */
};

/* A level-2 entry. With offset 0 it is a null track, and `length` gives the form. */
struct cckd_entry {
    uint64_t offset;
    uint16_t length;
    uint16_t size;
};

void cckd_header_init(struct cckd_header *header, bool wide, uint32_t cylinders, uint32_t heads);
bool cckd_header_read(const struct host_file *file, const struct device_header *device,
                      struct cckd_header *header, struct error *err);
/* Returns header->bytes, brought up to date. */
const uint8_t *cckd_header_encode(struct cckd_header *header);

size_t cckd_offset_size(const struct cckd_header *header);
/* Of a level-2 entry, and of a free block's. */
size_t cckd_entry_size(const struct cckd_header *header);
size_t cckd_l2_size(const struct cckd_header *header);
uint64_t cckd_l1_entry_at(const struct cckd_header *header, uint32_t index);
uint64_t cckd_size_limit(const struct cckd_header *header);

uint64_t cckd_get_offset(const struct cckd_header *header, const uint8_t *at);
void cckd_put_offset(const struct cckd_header *header, uint8_t *at, uint64_t offset);
struct cckd_entry cckd_get_entry(const struct cckd_header *header, const uint8_t *at);
void cckd_put_entry(const struct cckd_header *header, uint8_t *at, struct cckd_entry entry);
/* Fills a level-2 table with one entry. */
void cckd_fill_l2(const struct cckd_header *header, uint8_t *table, struct cckd_entry entry);

static inline bool cckd_is_stored(uint64_t offset)
{
    return offset != 0 && offset != CCKD_LOOK_BELOW;
}

/* What each entry would be, of a level-2 table that is not stored. */
struct cckd_entry cckd_implied_entry(uint64_t l1_entry, uint8_t null_form);

/* The free list's newer form: a marker, then every block's offset and length. */
size_t cckd_free_table_size(const struct cckd_header *header, size_t blocks);
void cckd_put_free_table(const struct cckd_header *header, uint8_t *at, const struct ranges *free);
bool cckd_is_free_table(const uint8_t *at);
/* In the older form, a chain, `start` is the offset of the next block. */
struct cckd_free_block {
    uint64_t start;
    uint64_t length;
};
struct cckd_free_block cckd_get_free_block(const struct cckd_header *header, const uint8_t *at);
