/* The words that lead variable blocks, records and segments. Each counts itself. */
#pragma once

#include "core/base/bytes.h"

enum { DESCRIPTOR_SIZE = 4, DESCRIPTOR_MAX_DATA = UINT16_MAX - DESCRIPTOR_SIZE };

/* A whole record has neither; a middle segment has both. */
enum { SEGMENT_GOES_ON = 0x01, SEGMENT_FOLLOWS = 0x02 };

struct descriptor {
    uint32_t length;
    uint8_t segment;
    uint8_t reserved;
};

static inline struct descriptor get_descriptor(const uint8_t *at)
{
    return (struct descriptor){get_be16(at), at[2], at[3]};
}

static inline void put_descriptor(uint8_t *at, size_t data_length, bool follows, bool goes_on)
{
    put_be16(at, (uint32_t)data_length + DESCRIPTOR_SIZE);
    at[2] = (uint8_t)((follows ? SEGMENT_FOLLOWS : 0) | (goes_on ? SEGMENT_GOES_ON : 0));
    at[3] = 0;
}

/* Whether the block's descriptor gives its length, and its records fill it exactly. */
static inline bool variable_block_is_sound(const uint8_t *block, size_t length)
{
    if (length < DESCRIPTOR_SIZE || get_descriptor(block).length != length)
        return false;
    size_t at = DESCRIPTOR_SIZE;
    while (at + DESCRIPTOR_SIZE <= length && get_descriptor(block + at).length >= DESCRIPTOR_SIZE)
        at += get_descriptor(block + at).length;
    return at == length;
}
