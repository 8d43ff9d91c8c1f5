#include "core/access/library/entry.h"

#include "core/base/bytes.h"

#include <string.h>

enum { BYTES_USED_SIZE = 2 };
enum { PDS2NAME = 0, PDS2TTRP = 8, PDS2INDC = 11, PDS2USRD = 12 };
enum { PDS2ALIS = 0x80, PDS2NTTR = 0x60, PDS2NTTR_SHIFT = 5, PDS2LUSR = 0x1F };
enum { NOTE_COUNT = 3 };

const struct simple_name END_OF_DIRECTORY = {{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}};

int name_compare(const struct simple_name *left, const struct simple_name *right)
{
    uint64_t left_value = get_be64(left->bytes);
    uint64_t right_value = get_be64(right->bytes);
    return (left_value > right_value) - (left_value < right_value);
}

bool entry_equal(const struct member *left, const struct member *right)
{
    return simple_name_equal(&left->name, &right->name) &&
           ttr_compare(left->start, right->start) == 0 && left->is_alias == right->is_alias &&
           left->ttr_count == right->ttr_count &&
           left->user_data_length == right->user_data_length &&
           memcmp(left->user_data, right->user_data, left->user_data_length) == 0;
}

size_t entry_pointer_count(const struct member *entry)
{
    return MIN_OF(entry->ttr_count, (size_t)entry->user_data_length / NOTE_SIZE);
}

struct pointer entry_pointer(const struct member *entry, size_t index)
{
    const uint8_t *at = entry->user_data + index * NOTE_SIZE;
    return (struct pointer){get_ttr(at), at[NOTE_COUNT]};
}

void entry_set_pointer(struct member *entry, size_t index, struct ttr target)
{
    put_ttr(entry->user_data + index * NOTE_SIZE, target);
}

bool is_directory_block(const struct block *block)
{
    return block->key_length == DIRECTORY_BLOCK_KEY_SIZE &&
           block->data_length == DIRECTORY_BLOCK_DATA_SIZE;
}

static size_t user_halfwords(const struct member *entry)
{
    return (entry->user_data_length + 1U) / 2;
}

static size_t entry_size(const struct member *entry)
{
    return PDS2USRD + 2 * user_halfwords(entry);
}

static bool decode_entry(const uint8_t *at, size_t room, struct member *entry)
{
    if (room < PDS2USRD)
        return false;
    *entry = (struct member){
        .start = get_ttr(at + PDS2TTRP),
        .is_alias = at[PDS2INDC] & PDS2ALIS,
        .ttr_count = (at[PDS2INDC] & PDS2NTTR) >> PDS2NTTR_SHIFT,
        .user_data_length = (uint8_t)(2 * (at[PDS2INDC] & PDS2LUSR)),
    };
    if (entry_size(entry) > room)
        return false;
    memcpy(entry->name.bytes, at + PDS2NAME, sizeof entry->name.bytes);
    memcpy(entry->user_data, at + PDS2USRD, entry->user_data_length);
    return true;
}

static void encode_entry(const struct member *entry, uint8_t *at)
{
    memcpy(at + PDS2NAME, entry->name.bytes, sizeof entry->name.bytes);
    put_ttr(at + PDS2TTRP, entry->start);
    at[PDS2INDC] = (uint8_t)((entry->is_alias ? PDS2ALIS : 0) | entry->ttr_count << PDS2NTTR_SHIFT |
                             (int)user_halfwords(entry));
    memcpy(at + PDS2USRD, entry->user_data, entry->user_data_length);
}

static bool is_end_at(const uint8_t *data, size_t at, size_t limit)
{
    return at + DIRECTORY_BLOCK_KEY_SIZE <= limit &&
           bytes_all(data + at, DIRECTORY_BLOCK_KEY_SIZE, 0xFF);
}

static bool ends_with_key(const struct entry_block *block, const uint8_t *key)
{
    if (!block->is_last && !block->count)
        return false;
    const struct simple_name *last =
        block->is_last ? &END_OF_DIRECTORY : &block->entries[block->count - 1].name;
    return memcmp(last->bytes, key, DIRECTORY_BLOCK_KEY_SIZE) == 0;
}

/* Takes entries up to byte `limit`; with a `key`, only while they ascend to that name. */
static bool decode_entries(const uint8_t *data, size_t limit, const uint8_t *key,
                           struct entry_block *block)
{
    block->count = 0;
    block->is_last = false;
    size_t at = BYTES_USED_SIZE;
    while (at < limit && !(key && ends_with_key(block, key))) {
        if (is_end_at(data, at, limit)) {
            block->is_last = true;
            at = MIN_OF(at + PDS2USRD, limit);
            break;
        }
        struct member entry;
        if (!decode_entry(data + at, limit - at, &entry))
            return false;
        if (key && block->count &&
            name_compare(&block->entries[block->count - 1].name, &entry.name) >= 0)
            return false;
        block->entries[block->count++] = entry;
        at += entry_size(&entry);
    }
    block->used_bytes = (uint16_t)at;
    return !key || ends_with_key(block, key);
}

bool entry_block_decode(const uint8_t *key, const uint8_t *data, struct entry_block *block)
{
    size_t bytes = get_be16(data);
    block->has_wrong_count = block->has_wrong_key = false;
    bool counted = bytes >= BYTES_USED_SIZE && bytes <= DIRECTORY_BLOCK_DATA_SIZE &&
                   decode_entries(data, bytes, NULL, block);
    if (counted && ends_with_key(block, key))
        return true;

    /* Count and key disagree. Whichever gives more entries wins, so that none is lost. */
    struct entry_block keyed = {.has_wrong_count = true};
    if (!bytes_all(key, DIRECTORY_BLOCK_KEY_SIZE, 0) &&
        decode_entries(data, DIRECTORY_BLOCK_DATA_SIZE, key, &keyed) &&
        (!counted || keyed.used_bytes > block->used_bytes)) {
        *block = keyed;
        return true;
    }
    block->has_wrong_key = true;
    return counted;
}

struct packing entries_pack(struct member *const *entries, size_t total, size_t first)
{
    size_t used = BYTES_USED_SIZE;
    size_t next = first;
    while (next < total && used + entry_size(entries[next]) <= DIRECTORY_BLOCK_DATA_SIZE)
        used += entry_size(entries[next++]);
    bool is_last = next == total && used + PDS2USRD <= DIRECTORY_BLOCK_DATA_SIZE;
    return (struct packing){
        .first = first,
        .count = next - first,
        .is_last = is_last,
        .used_bytes = (uint16_t)(is_last ? used + PDS2USRD : used),
        .key = is_last ? END_OF_DIRECTORY : entries[next - 1]->name,
    };
}

void entries_encode(struct member *const *entries, const struct packing *packing, uint8_t *key,
                    uint8_t *data)
{
    memcpy(key, packing->key.bytes, DIRECTORY_BLOCK_KEY_SIZE);
    memset(data, 0, DIRECTORY_BLOCK_DATA_SIZE);
    put_be16(data, packing->used_bytes);
    uint8_t *at = data + BYTES_USED_SIZE;
    for (size_t i = 0; i < packing->count; i++) {
        encode_entry(entries[packing->first + i], at);
        at += entry_size(entries[packing->first + i]);
    }
    if (packing->is_last)
        memcpy(at + PDS2NAME, END_OF_DIRECTORY.bytes, sizeof END_OF_DIRECTORY.bytes);
}

struct block entries_block(struct member *const *entries, const struct packing *packing,
                           struct encoded_block *encoded)
{
    entries_encode(entries, packing, encoded->key, encoded->data);
    return (struct block){.key = encoded->key,
                          .key_length = sizeof encoded->key,
                          .data = encoded->data,
                          .data_length = sizeof encoded->data};
}
