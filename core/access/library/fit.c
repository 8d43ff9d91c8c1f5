#include "core/access/library/fit.h"

#include "core/access/records.h"
#include "core/base/bytes.h"

static bool has_whole_records(const struct block *block, const struct dcb *dcb)
{
    uint32_t length = block->data_length;
    if (length < DESCRIPTOR_SIZE || get_be16(block->data) != length)
        return false;
    uint32_t at = DESCRIPTOR_SIZE;
    while (at + DESCRIPTOR_SIZE <= length) {
        uint32_t record = get_be16(block->data + at);
        if (record < DESCRIPTOR_SIZE || (dcb->lrecl && record > dcb->lrecl))
            return false;
        at += record;
    }
    return at == length;
}

bool block_check_fit(const struct block *block, const struct dcb *dcb, enum error_kind kind,
                     struct error *err)
{
    uint32_t length = block->data_length;
    if (!length)
        return true;
    if (dcb->blksize && length > dcb->blksize)
        return fail(err, kind, "a block has %u bytes, but BLKSIZE is %u", length, dcb->blksize);
    if (dcb_is(*dcb, RECFM_F) && dcb->lrecl && length % dcb->lrecl)
        return fail(err, kind, "a block of %u bytes is no multiple of LRECL %u", length,
                    dcb->lrecl);
    if (dcb_is(*dcb, RECFM_V) && !has_whole_records(block, dcb))
        return fail(err, kind,
                    "the descriptor words of a block of %u bytes do not fit it and LRECL %u",
                    length, dcb->lrecl);
    return true;
}
