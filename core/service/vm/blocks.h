/* The control blocks of a directory on disk, as VM/370 Release 6 lays them out. */
#pragma once

#include "core/service/vm/directory.h"

enum { UDIRBLOK_SIZE = 24, UMACBLOK_SIZE = 56, UDEVBLOK_SHORT_SIZE = 24, UDEVBLOK_LONG_SIZE = 48 };

/* Where a block lies. A page address of zero ends a chain. */
struct block_pointer {
    uint32_t page;
    uint16_t displacement;
};

/* All three kinds of block keep their pointer in the same place. */
struct block_pointer block_get_pointer(const uint8_t *block);
void block_put_pointer(uint8_t *block, struct block_pointer pointer);

/* Encoding fills zeroed blocks, and leaves their pointers alone. */
void udirblok_encode(const struct vm_user *user, uint8_t *block);
void udirblok_decode(const uint8_t *block, struct vm_user *user);
void umacblok_encode(const struct vm_user *user, uint8_t *block);
void umacblok_decode(const uint8_t *block, struct vm_user *user);
void udevblok_encode(const struct vm_device *device, uint8_t *block);
void udevblok_decode(const uint8_t *block, struct vm_device *device);

size_t udevblok_size_for(const struct vm_device *device);
/* Needs only the short form's bytes. */
size_t udevblok_size_of(const uint8_t *block);
