/* The records of an IEBCOPY unload: two headers, then blocks, each behind its disk address. */
#pragma once

#include "core/access/blocks.h"

enum { UNLOAD_MAX_EXTENTS = 16, UNLOAD_BLOCK_HEADER_SIZE = 12 };

/* The library that was unloaded. Its extents turn a block's address into a TTR. */
struct unload_origin {
    struct dcb dcb;
    uint32_t heads;
    uint32_t header_records;
    size_t extent_count;
    struct track_range extents[UNLOAD_MAX_EXTENTS];
};

/* COPYR1, and then COPYR2. */
bool unload_decode_first(const uint8_t *record, size_t length, struct unload_origin *origin,
                         struct error *err);
bool unload_decode_second(const uint8_t *record, size_t length, struct unload_origin *origin,
                          struct error *err);
/* The block at *offset, which moves past it. Its address is none if no extent holds it. */
bool unload_decode_block(const struct unload_origin *origin, const uint8_t *record, size_t length,
                         size_t *offset, struct block *block, struct error *err);

/* The DCB of the sequential data set that holds an unload of blocks up to this size, key and all.
 */
struct dcb unload_container(uint32_t largest_block);
/* These append. Whatever its extents, the library is described as one, for only TTRs matter. */
void unload_encode_first(struct buffer *record, const struct part *part, struct dcb container);
void unload_encode_second(struct buffer *record, const struct part *part);
void unload_encode_block(struct buffer *record, const struct part *part, const struct block *block);
/* The copy of a note list that goes ahead of its member, in a record of its own. */
void unload_encode_notes(struct buffer *record, const struct part *part, const struct block *block);
bool unload_is_notes(const uint8_t *record, size_t length);
