#include "core/catalog/entry.h"

#include "core/base/bytes.h"

#include <string.h>

enum { BLOCK_BYTE_COUNT = 0, BLOCK_ENTRIES = 2 };
enum { ENTRY_NAME = 0, ENTRY_ADDRESS = 8, ENTRY_HALFWORD_COUNT = 11, ENTRY_HEAD_SIZE = 12 };
enum { CONTROL_LIMIT = 12, CONTROL_ALIAS_COUNT = 15, CONTROL_UNUSED_BYTES = 16 };
enum { VICE_FIRST_AVAILABLE = 16, VICE_UNUSED_BYTES = 20 };
enum { DATASET_VOLUME_COUNT = 12, DATASET_VOLUMES = 14 };
enum { GDG_FLAGS = 12, GDG_MAXIMUM_COUNT = 13, GDG_CURRENT_COUNT = 14 };
enum { GDG_EMPTY = 0x01, GDG_DELETE = 0x02 };
enum { ALIAS_TRUE_NAME = 12 };
enum { CVOL_DEVICE_CODE = 12, CVOL_SERIAL = 16, OLD_CVOL_SERIAL = 12 };
enum { VOLUME_DEVICE_CODE = 0, VOLUME_SERIAL = 4, VOLUME_SEQUENCE = 10, VOLUME_SIZE = 12 };
enum { VCB_VOLUME_COUNT = 0, VCB_VOLUMES = 2, VCB_CHAIN_ADDRESS = 252 };
enum { GENERATION_DIGITS = 1, GENERATION_V = 5, EBCDIC_ZERO = 0xF0 };

/* The halfword count is all that tells an entry's type. */
enum {
    HALFWORDS_INDEX = 0,
    HALFWORDS_VCB_POINTER = 1,
    HALFWORDS_GDG = 2,
    HALFWORDS_OLD_CVOL = 3,
    HALFWORDS_ALIAS = 4,
    HALFWORDS_CVOL = 5,
    HALFWORDS_CONTROL = 3,
    HALFWORDS_VOLUME_CONTROL = 5,
};

uint64_t name_order(const struct simple_name *name)
{
    return get_be64(name->bytes);
}

size_t entry_size(const uint8_t *bytes)
{
    return ENTRY_HEAD_SIZE + 2 * (size_t)bytes[ENTRY_HALFWORD_COUNT];
}

uint64_t entry_name(const uint8_t *bytes)
{
    return get_be64(bytes + ENTRY_NAME);
}

const char *index_block_fault(const uint8_t *data)
{
    size_t used = get_be16(data + BLOCK_BYTE_COUNT);
    if (used > CATALOG_DATA_SIZE || used < BLOCK_ENTRIES + ENTRY_HEAD_SIZE)
        return "has a wrong byte count";
    size_t link = used - ENTRY_HEAD_SIZE;
    size_t at = BLOCK_ENTRIES;
    while (at < link && entry_name(data + at) != LINK_NAME)
        at += entry_size(data + at);
    if (at != link || entry_name(data + link) != LINK_NAME)
        return "does not end in a link entry";
    return NULL;
}

struct index_block index_block_decode(const uint8_t *data)
{
    size_t link = (size_t)get_be16(data + BLOCK_BYTE_COUNT) - ENTRY_HEAD_SIZE;
    return (struct index_block){data + BLOCK_ENTRIES, link - BLOCK_ENTRIES,
                                get_ttr(data + link + ENTRY_ADDRESS)};
}

void index_block_encode(const struct index_block *block, uint8_t *data)
{
    size_t link = BLOCK_ENTRIES + block->length;
    memset(data, 0, CATALOG_DATA_SIZE);
    put_be16(data + BLOCK_BYTE_COUNT, (uint32_t)link + ENTRY_HEAD_SIZE);
    memcpy(data + BLOCK_ENTRIES, block->entries, block->length);
    put_be64(data + link + ENTRY_NAME, LINK_NAME);
    put_ttr(data + link + ENTRY_ADDRESS, block->next);
}

uint64_t index_block_last_name(const struct index_block *block, uint64_t otherwise)
{
    uint64_t name = otherwise;
    for (size_t at = 0; at < block->length; at += entry_size(block->entries + at))
        name = entry_name(block->entries + at);
    return name;
}

static void volumes_decode(const uint8_t *bytes, size_t count, struct catalog_volume *volumes)
{
    for (size_t i = 0; i < count; i++, bytes += VOLUME_SIZE) {
        volumes[i].ucb_type = get_be32(bytes + VOLUME_DEVICE_CODE);
        memcpy(volumes[i].volser.bytes, bytes + VOLUME_SERIAL, sizeof(struct volser));
        volumes[i].file_sequence = get_be16(bytes + VOLUME_SEQUENCE);
    }
}

static void volumes_encode(const struct catalog_volume *volumes, size_t count, uint8_t *bytes)
{
    for (size_t i = 0; i < count; i++, bytes += VOLUME_SIZE) {
        put_be32(bytes + VOLUME_DEVICE_CODE, volumes[i].ucb_type);
        memcpy(bytes + VOLUME_SERIAL, volumes[i].volser.bytes, sizeof(struct volser));
        put_be16(bytes + VOLUME_SEQUENCE, volumes[i].file_sequence);
    }
}

static void dataset_decode(const uint8_t *bytes, struct entry *entry)
{
    size_t count = get_be16(bytes + DATASET_VOLUME_COUNT);
    if (count > ENTRY_MAX_VOLUMES || entry_size(bytes) != DATASET_VOLUMES + count * VOLUME_SIZE) {
        entry->type = ENTRY_UNKNOWN;
        return;
    }
    entry->type = ENTRY_DATASET;
    entry->volume_count = count;
    volumes_decode(bytes + DATASET_VOLUMES, count, entry->volumes);
}

static void cvol_decode(uint32_t ucb_type, const uint8_t *serial, struct entry *entry)
{
    entry->type = ENTRY_CVOL;
    entry->volume_count = 1;
    entry->volumes[0].ucb_type = ucb_type;
    memcpy(entry->volumes[0].volser.bytes, serial, sizeof(struct volser));
}

void entry_decode(const uint8_t *bytes, struct entry *entry)
{
    *entry = (struct entry){.address = get_ttr(bytes + ENTRY_ADDRESS)};
    memcpy(entry->name.bytes, bytes + ENTRY_NAME, sizeof entry->name);
    switch (bytes[ENTRY_HALFWORD_COUNT]) {
    case HALFWORDS_INDEX:
        entry->type = ENTRY_INDEX;
        break;
    case HALFWORDS_VCB_POINTER:
        entry->type = ENTRY_VCB_POINTER;
        break;
    case HALFWORDS_GDG:
        entry->type = ENTRY_GDG;
        entry->rules.limit = bytes[GDG_MAXIMUM_COUNT];
        entry->rules.empty = bytes[GDG_FLAGS] & GDG_EMPTY;
        entry->rules.scratch = bytes[GDG_FLAGS] & GDG_DELETE;
        entry->generation_count = get_be16(bytes + GDG_CURRENT_COUNT);
        break;
    case HALFWORDS_OLD_CVOL:
        cvol_decode(0, bytes + OLD_CVOL_SERIAL, entry);
        break;
    case HALFWORDS_ALIAS:
        entry->type = ENTRY_ALIAS;
        memcpy(entry->alias_of.bytes, bytes + ALIAS_TRUE_NAME, sizeof entry->alias_of);
        break;
    case HALFWORDS_CVOL:
        cvol_decode(get_be32(bytes + CVOL_DEVICE_CODE), bytes + CVOL_SERIAL, entry);
        break;
    default:
        dataset_decode(bytes, entry);
    }
}

/* Returns the halfword count. */
static uint8_t encode_body(const struct entry *entry, uint8_t *bytes)
{
    switch (entry->type) {
    case ENTRY_GDG:
        bytes[GDG_FLAGS] = (uint8_t)((entry->rules.empty ? GDG_EMPTY : 0) |
                                     (entry->rules.scratch ? GDG_DELETE : 0));
        bytes[GDG_MAXIMUM_COUNT] = entry->rules.limit;
        put_be16(bytes + GDG_CURRENT_COUNT, entry->generation_count);
        return HALFWORDS_GDG;
    case ENTRY_DATASET:
        put_be16(bytes + DATASET_VOLUME_COUNT, (uint32_t)entry->volume_count);
        volumes_encode(entry->volumes, entry->volume_count, bytes + DATASET_VOLUMES);
        return (uint8_t)(1 + entry->volume_count * VOLUME_SIZE / 2);
    case ENTRY_VCB_POINTER:
        return HALFWORDS_VCB_POINTER;
    case ENTRY_ALIAS:
        memcpy(bytes + ALIAS_TRUE_NAME, entry->alias_of.bytes, sizeof entry->alias_of);
        return HALFWORDS_ALIAS;
    case ENTRY_CVOL:
        put_be32(bytes + CVOL_DEVICE_CODE, entry->volumes[0].ucb_type);
        memcpy(bytes + CVOL_SERIAL, entry->volumes[0].volser.bytes, sizeof(struct volser));
        return HALFWORDS_CVOL;
    default:
        return HALFWORDS_INDEX;
    }
}

size_t entry_encode(const struct entry *entry, uint8_t bytes[ENTRY_MAX_SIZE])
{
    memset(bytes, 0, ENTRY_MAX_SIZE);
    memcpy(bytes + ENTRY_NAME, entry->name.bytes, sizeof entry->name);
    put_ttr(bytes + ENTRY_ADDRESS, entry->address);
    bytes[ENTRY_HALFWORD_COUNT] = encode_body(entry, bytes);
    return entry_size(bytes);
}

bool entry_is_index(const struct entry *entry)
{
    return entry->type == ENTRY_INDEX || entry->type == ENTRY_GDG;
}

bool entry_is_dataset(const struct entry *entry)
{
    return entry->type == ENTRY_DATASET || entry->type == ENTRY_VCB_POINTER;
}

bool control_decode(const uint8_t *data, struct control *control)
{
    const uint8_t *bytes = data + BLOCK_ENTRIES;
    *control = (struct control){
        .of_volume_index = bytes[ENTRY_HALFWORD_COUNT] == HALFWORDS_VOLUME_CONTROL,
        .last_block = get_ttr(bytes + ENTRY_ADDRESS),
        .alias_count = bytes[CONTROL_ALIAS_COUNT],
    };
    if (control->of_volume_index) {
        control->upper_limit = get_ttr(bytes + CONTROL_LIMIT);
        control->first_free = get_ttr(bytes + VICE_FIRST_AVAILABLE);
        control->unused_bytes = get_be16(bytes + VICE_UNUSED_BYTES);
    } else {
        control->first_block = get_ttr(bytes + CONTROL_LIMIT);
        control->unused_bytes = get_be16(bytes + CONTROL_UNUSED_BYTES);
    }
    return entry_name(bytes) == CONTROL_NAME &&
           (control->of_volume_index || bytes[ENTRY_HALFWORD_COUNT] == HALFWORDS_CONTROL);
}

static void control_entry_encode(const struct control *control, uint8_t *bytes)
{
    put_be64(bytes + ENTRY_NAME, CONTROL_NAME);
    put_ttr(bytes + ENTRY_ADDRESS, control->last_block);
    bytes[CONTROL_ALIAS_COUNT] = control->alias_count;
    if (control->of_volume_index) {
        bytes[ENTRY_HALFWORD_COUNT] = HALFWORDS_VOLUME_CONTROL;
        put_ttr(bytes + CONTROL_LIMIT, control->upper_limit);
        put_ttr(bytes + VICE_FIRST_AVAILABLE, control->first_free);
        put_be16(bytes + VICE_UNUSED_BYTES, control->unused_bytes);
    } else {
        bytes[ENTRY_HALFWORD_COUNT] = HALFWORDS_CONTROL;
        put_ttr(bytes + CONTROL_LIMIT, control->first_block);
        put_be16(bytes + CONTROL_UNUSED_BYTES, control->unused_bytes);
    }
}

void control_encode(const struct control *control, uint8_t *data)
{
    control_entry_encode(control, data + BLOCK_ENTRIES);
}

void empty_index_encode(const struct control *control, uint8_t *data)
{
    uint8_t bytes[ENTRY_MAX_SIZE] = {0};
    control_entry_encode(control, bytes);
    index_block_encode(&(struct index_block){.entries = bytes, .length = entry_size(bytes)}, data);
}

static size_t vcb_volume_count(const struct vcb *vcb)
{
    return MIN_OF(vcb->remaining, (size_t)VCB_MAX_VOLUMES);
}

void vcb_decode(const uint8_t *data, struct vcb *vcb)
{
    vcb->remaining = get_be16(data + VCB_VOLUME_COUNT);
    volumes_decode(data + VCB_VOLUMES, vcb_volume_count(vcb), vcb->volumes);
    vcb->next = get_ttr(data + VCB_CHAIN_ADDRESS);
}

void vcb_encode(const struct vcb *vcb, uint8_t *data)
{
    memset(data, 0, CATALOG_DATA_SIZE);
    put_be16(data + VCB_VOLUME_COUNT, (uint32_t)vcb->remaining);
    volumes_encode(vcb->volumes, vcb_volume_count(vcb), data + VCB_VOLUMES);
    put_ttr(data + VCB_CHAIN_ADDRESS, vcb->next);
}

bool generation_number(const struct simple_name *name, unsigned *number)
{
    *number = 0;
    for (size_t i = GENERATION_DIGITS; i < sizeof name->bytes; i++) {
        unsigned digit = name->bytes[i] - (unsigned)EBCDIC_ZERO;
        if (i != GENERATION_V && digit > 9)
            return false;
        if (i < GENERATION_V)
            *number = *number * 10 + digit;
    }
    return ebcdic_to_latin1(name->bytes[0]) == 'G' &&
           ebcdic_to_latin1(name->bytes[GENERATION_V]) == 'V';
}

struct simple_name generation_complement(const struct simple_name *name)
{
    struct simple_name other = *name;
    for (size_t i = GENERATION_DIGITS; i < GENERATION_V; i++)
        other.bytes[i] ^= 0xFF;
    return other;
}
