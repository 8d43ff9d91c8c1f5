#include "core/access/records.h"

#include <stdlib.h>
#include <string.h>

struct record_packer {
    struct dcb dcb;
    uint32_t capacity; /* of a block, with its key */
    uint8_t *bytes;    /* NULL if only sizes are wanted, or records are whole blocks */
    uint32_t length;   /* of the block so far; zero until it has a record */
    uint32_t taken;    /* of the present record, by earlier segments */
};

struct record_packer *record_packer_new(struct dcb dcb, const struct device *device,
                                        bool sizes_only)
{
    struct record_packer *packer = memory_new(1, sizeof *packer);
    packer->dcb = dcb;
    packer->capacity = dcb.keylen + dcb_block_limit(dcb, device);
    if (!sizes_only && !dcb_takes_whole_blocks(dcb))
        packer->bytes = memory_resize(NULL, packer->capacity, 1);
    return packer;
}

void record_packer_free(struct record_packer *packer)
{
    if (packer)
        free(packer->bytes);
    free(packer);
}

uint32_t record_packer_limit(const struct record_packer *packer)
{
    struct dcb dcb = packer->dcb;
    if (dcb_takes_whole_blocks(dcb))
        return packer->capacity;
    if (dcb_is(dcb, RECFM_F))
        return (uint32_t)dcb.keylen + dcb.lrecl;
    if (!dcb_is_spanned(dcb))
        return MIN_OF(dcb.lrecl, packer->capacity - DESCRIPTOR_SIZE) - DESCRIPTOR_SIZE;
    return dcb.lrecl >= LRECL_UNLIMITED ? RECORD_MAX_LENGTH : (uint32_t)dcb.lrecl - DESCRIPTOR_SIZE;
}

static struct block split_key(const uint8_t *bytes, uint32_t length, uint8_t keylen)
{
    return (struct block){
        .key = bytes,
        .key_length = keylen,
        .data = bytes ? bytes + keylen : NULL,
        .data_length = length - keylen,
    };
}

bool record_packer_flush(struct record_packer *packer, struct block *block)
{
    if (!packer->length)
        return false;
    if (packer->bytes && dcb_is(packer->dcb, RECFM_V))
        put_descriptor(packer->bytes, packer->length - DESCRIPTOR_SIZE, false, false);
    *block = split_key(packer->bytes, packer->length, packer->dcb.keylen);
    packer->length = 0;
    return true;
}

static bool fill_fixed(struct record_packer *packer, const struct logical_record *records,
                       size_t count, size_t *next)
{
    size_t width = record_packer_limit(packer);
    size_t taken = MIN_OF(count - *next, (packer->capacity - packer->length) / width);
    if (packer->bytes) {
        uint8_t *at = packer->bytes + packer->length;
        memset(at, EBCDIC_BLANK, taken * width);
        for (size_t i = *next; i < *next + taken; i++, at += width)
            memcpy(at, records[i].bytes, records[i].length);
    }
    *next += taken;
    packer->length += (uint32_t)(taken * width);
    return packer->length == packer->capacity;
}

static void add_segment(struct record_packer *packer, uint32_t at,
                        const struct logical_record *record, uint32_t length)
{
    bool goes_on = packer->taken + length < record->length;
    if (packer->bytes) {
        put_descriptor(packer->bytes + at, length, packer->taken != 0, goes_on);
        memcpy(packer->bytes + at + DESCRIPTOR_SIZE, record->bytes + packer->taken, length);
    }
    packer->length = at + DESCRIPTOR_SIZE + length;
    packer->taken = goes_on ? packer->taken + length : 0;
}

static bool fill_variable(struct record_packer *packer, const struct logical_record *records,
                          size_t count, size_t *next)
{
    while (*next < count) {
        const struct logical_record *record = &records[*next];
        uint32_t at = MAX_OF(packer->length, DESCRIPTOR_SIZE);
        uint32_t room = packer->capacity - at;
        uint32_t rest = record->length - packer->taken;
        if (rest + DESCRIPTOR_SIZE > room) {
            if (dcb_is_spanned(packer->dcb) && room > DESCRIPTOR_SIZE)
                add_segment(packer, at, record, room - DESCRIPTOR_SIZE);
            return true;
        }
        add_segment(packer, at, record, rest);
        ++*next;
        if (!(packer->dcb.recfm & RECFM_BLOCKED))
            return true;
    }
    return false;
}

bool record_packer_fill(struct record_packer *packer, const struct logical_record *records,
                        size_t count, size_t *next, struct block *block)
{
    if (*next == count)
        return false;
    if (dcb_takes_whole_blocks(packer->dcb)) {
        const struct logical_record *record = &records[(*next)++];
        *block = split_key(record->bytes, record->length, packer->dcb.keylen);
        return true;
    }
    bool is_full = dcb_is(packer->dcb, RECFM_F) ? fill_fixed(packer, records, count, next)
                                                : fill_variable(packer, records, count, next);
    return is_full && record_packer_flush(packer, block);
}
