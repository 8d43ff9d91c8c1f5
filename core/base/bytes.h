/* Numbers and addresses as they lie on disk. */
#pragma once

#include "devgeom/address.h"

#include <stddef.h>
#include <stdint.h>

static inline uint16_t get_be16(const uint8_t *at)
{
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline uint32_t get_be24(const uint8_t *at)
{
    return (uint32_t)get_be16(at) << 8 | at[2];
}

static inline uint32_t get_be32(const uint8_t *at)
{
    return (uint32_t)get_be16(at) << 16 | get_be16(at + 2);
}

static inline uint64_t get_be64(const uint8_t *at)
{
    return (uint64_t)get_be32(at) << 32 | get_be32(at + 4);
}

static inline uint16_t get_le16(const uint8_t *at)
{
    return (uint16_t)(at[1] << 8 | at[0]);
}

static inline uint32_t get_le32(const uint8_t *at)
{
    return (uint32_t)get_le16(at + 2) << 16 | get_le16(at);
}

static inline uint64_t get_le64(const uint8_t *at)
{
    return (uint64_t)get_le32(at + 4) << 32 | get_le32(at);
}

static inline void put_be16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void put_be24(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)(value >> 16);
    put_be16(at + 1, value);
}

static inline void put_be32(uint8_t *at, uint32_t value)
{
    put_be16(at, value >> 16);
    put_be16(at + 2, value);
}

static inline void put_be64(uint8_t *at, uint64_t value)
{
    put_be32(at, (uint32_t)(value >> 32));
    put_be32(at + 4, (uint32_t)value);
}

static inline void put_le16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

static inline void put_le32(uint8_t *at, uint32_t value)
{
    put_le16(at, value);
    put_le16(at + 2, value >> 16);
}

static inline void put_le64(uint8_t *at, uint64_t value)
{
    put_le32(at, (uint32_t)value);
    put_le32(at + 4, (uint32_t)(value >> 32));
}

static inline struct cchh get_cchh(const uint8_t *at)
{
    return (struct cchh){get_be16(at), get_be16(at + 2)};
}

static inline struct cchhr get_cchhr(const uint8_t *at)
{
    return (struct cchhr){get_cchh(at), at[4]};
}

static inline struct ttr get_ttr(const uint8_t *at)
{
    return (struct ttr){get_be16(at), at[2]};
}

static inline void put_cchh(uint8_t *at, struct cchh address)
{
    put_be16(at, address.cylinder);
    put_be16(at + 2, address.head);
}

static inline void put_cchhr(uint8_t *at, struct cchhr address)
{
    put_cchh(at, address.cchh);
    at[4] = address.record;
}

static inline void put_ttr(uint8_t *at, struct ttr address)
{
    put_be16(at, address.track);
    at[2] = address.record;
}

static inline bool bytes_all(const uint8_t *bytes, size_t length, uint8_t value)
{
    while (length && bytes[length - 1] == value)
        length--;
    return length == 0;
}
