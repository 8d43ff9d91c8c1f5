/* What a record format allows, and which one suits given data. */
#pragma once

#include "core/access/content.h"

enum { CARD_COLUMNS = 80 };

static inline bool dcb_is_spanned(struct dcb dcb)
{
    return dcb_is(dcb, RECFM_V) && (dcb.recfm & RECFM_SPANNED);
}

/* Whether records come as whole blocks of any length: undefined ones, or with a key for several. */
static inline bool dcb_takes_whole_blocks(struct dcb dcb)
{
    if (dcb_is(dcb, RECFM_F))
        return dcb.keylen && (dcb.recfm & RECFM_BLOCKED);
    return dcb.keylen || !dcb_is(dcb, RECFM_V);
}

/* What MODE_AUTO means for data that is not text. */
static inline enum content_mode dcb_binary_mode(struct dcb dcb)
{
    bool needs_lengths =
        dcb_is(dcb, RECFM_V) || (dcb_is(dcb, RECFM_F) && dcb_takes_whole_blocks(dcb));
    return needs_lengths ? MODE_RDW : MODE_BINARY;
}

/* Fills what is not set, for records of up to `longest` bytes that come in `mode`. */
void dcb_choose(struct dcb *dcb, const struct device *device, enum content_mode mode,
                uint32_t longest);
/* The system's rules for a complete DCB. Its BLKSIZE may pass the track, if a record fits one. */
bool dcb_check(struct dcb dcb, const struct device *device, struct error *err);
/* The longest block to write, without its key: BLKSIZE, or as much of it as a track holds. */
uint32_t dcb_block_limit(struct dcb dcb, const struct device *device);
