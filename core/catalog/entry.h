/* The bytes of SYSCTLG: index blocks, their entries, and volume control blocks. No I/O. */
#pragma once

#include "core/catalog/catalog.h"

enum {
    INDEX_BLOCK_ROOM = 242, /* for entries: all but the byte count and the link entry */
    ENTRY_MAX_VOLUMES = 5,
    ENTRY_MAX_SIZE = 74,
    VCB_MAX_VOLUMES = 20,
};

/* Names compare as these numbers do, and a block's key is one of them. */
#define FREE_KEY UINT64_C(0)
#define CONTROL_NAME UINT64_C(1)
#define LINK_NAME UINT64_MAX

uint64_t name_order(const struct simple_name *name);

/* A block's entries, without the link entry. */
struct index_block {
    const uint8_t *entries;
    size_t length;
    struct ttr next;
};

/* NULL if the data is a block of whole entries that ends in a link; else what is wrong. */
const char *index_block_fault(const uint8_t *data);
/* For data that has no fault. */
struct index_block index_block_decode(const uint8_t *data);
void index_block_encode(const struct index_block *block, uint8_t *data);
/* The name of its last entry; `otherwise` if it has none. */
uint64_t index_block_last_name(const struct index_block *block, uint64_t otherwise);

enum entry_type {
    ENTRY_INDEX,
    ENTRY_GDG,
    ENTRY_DATASET,
    ENTRY_VCB_POINTER,
    ENTRY_ALIAS,
    ENTRY_CVOL,
    ENTRY_UNKNOWN,
};

/* A pointer entry. A generation's name is in complement form. */
struct entry {
    struct simple_name name;
    enum entry_type type;
    struct ttr address;
    size_t volume_count;
    struct catalog_volume volumes[ENTRY_MAX_VOLUMES];
    struct simple_name alias_of;
    struct generation_rules rules;
    uint16_t generation_count;
};

size_t entry_size(const uint8_t *bytes);
uint64_t entry_name(const uint8_t *bytes);
void entry_decode(const uint8_t *bytes, struct entry *entry);
/* Returns the size. */
size_t entry_encode(const struct entry *entry, uint8_t bytes[ENTRY_MAX_SIZE]);
bool entry_is_index(const struct entry *entry);
bool entry_is_dataset(const struct entry *entry);

/* The entry that starts each index. */
struct control {
    bool of_volume_index;
    struct ttr last_block;
    struct ttr first_block; /* not in the volume index */
    uint8_t alias_count;
    struct ttr upper_limit; /* these two in the volume index only */
    struct ttr first_free;
    uint16_t unused_bytes; /* in the last block; zero where the system does not keep it */
};

/* What `first_free` holds when there is none. The system tests its first byte. */
#define CATALOG_FULL ((struct ttr){0xFFFF, 0xFF})

/* Both take the data of an index's first block. False if no control entry starts it. */
bool control_decode(const uint8_t *data, struct control *control);
void control_encode(const struct control *control, uint8_t *data);
void empty_index_encode(const struct control *control, uint8_t *data);

struct vcb {
    size_t remaining; /* the volumes in this block and those after it */
    struct catalog_volume volumes[VCB_MAX_VOLUMES];
    struct ttr next;
};

void vcb_decode(const uint8_t *data, struct vcb *vcb);
void vcb_encode(const struct vcb *vcb, uint8_t *data);

/* False if the name is no GnnnnVnn in true form. */
bool generation_number(const struct simple_name *name, unsigned *number);
/* From true form to stored form, and back. */
struct simple_name generation_complement(const struct simple_name *name);
