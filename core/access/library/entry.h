/* Directory entries and blocks as they lie on disk, and the TTRs in an entry's user data. */
#pragma once

#include "core/access/library/library.h"
#include "core/vtoc/dscb.h"

enum {
    DIRECTORY_BLOCK_MAX_ENTRIES = 21,
    NOTE_SIZE = 4, /* a TTR and one more byte, in user data and in note lists */
};

/* The name of the entry that ends a directory. */
extern const struct simple_name END_OF_DIRECTORY;

int name_compare(const struct simple_name *left, const struct simple_name *right);
bool entry_equal(const struct member *left, const struct member *right);

/* A TTR in the user data. It points at a note list of `notes` TTRs, unless that is zero. */
struct pointer {
    struct ttr target;
    uint8_t notes;
};

/* `ttr_count`, or fewer if the user data is too short to hold them. */
size_t entry_pointer_count(const struct member *entry);
struct pointer entry_pointer(const struct member *entry, size_t index);
void entry_set_pointer(struct member *entry, size_t index, struct ttr target);

/* One directory block, decoded. */
struct entry_block {
    struct member entries[DIRECTORY_BLOCK_MAX_ENTRIES];
    size_t count;
    bool is_last;
    bool has_wrong_count; /* the key showed where the entries end */
    bool has_wrong_key;
    uint16_t used_bytes;
};

bool is_directory_block(const struct block *block);
/* False if neither the byte count nor the key shows where the entries end. */
bool entry_block_decode(const uint8_t *key, const uint8_t *data, struct entry_block *block);

/* A block's share of a directory's entries. */
struct packing {
    size_t first;
    size_t count;
    bool is_last; /* the entry that ends the directory follows them */
    uint16_t used_bytes;
    struct simple_name key;
};

/* Fills a block as STOW does, from entry `first` of `total`. */
struct packing entries_pack(struct member *const *entries, size_t total, size_t first);
/* A zeroed packing gives an unused block. */
void entries_encode(struct member *const *entries, const struct packing *packing, uint8_t *key,
                    uint8_t *data);

struct encoded_block {
    uint8_t key[DIRECTORY_BLOCK_KEY_SIZE];
    uint8_t data[DIRECTORY_BLOCK_DATA_SIZE];
};

/* The same as a block, whose bytes lie in `encoded`. */
struct block entries_block(struct member *const *entries, const struct packing *packing,
                           struct encoded_block *encoded);
