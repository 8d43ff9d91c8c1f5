/*
 * A CP volume, CKD or FB-512: its label, its allocation map and its pages. Space comes in units:
 * cylinders on CKD devices and pages on FB-512.
 */
#pragma once

#include "core/service/vm/fba.h"
#include "core/service/vm/label.h"
#include "core/service/vm/pages.h"

enum { FBA_BLOCKS_PER_PAGE = CP_PAGE_SIZE / FBA_BLOCK_SIZE };

/* The values of the allocation map. */
enum allocation_type {
    ALLOCATION_TEMP = 0x00,
    ALLOCATION_PERM = 0x01,
    ALLOCATION_TDSK = 0x02,
    ALLOCATION_DRCT = 0x04,
    ALLOCATION_PAGE = 0x08,
    ALLOCATION_DRCT_IN_USE = 0x0C,
    ALLOCATION_DUMP = 0x10,
    ALLOCATION_OVRD = 0x14,
    ALLOCATION_OVRD_IN_USE = 0x1C,
};

/* An open image of either kind. `set` is needed only to change a CKD image. */
struct cp_disk {
    struct image_set *set;
    struct image *image; /* NULL for FB-512 */
    const struct fba_file *fba;
};

struct cp_volume {
    struct cp_disk disk;
    struct cp_label label;
    uint8_t *map; /* an allocation type for each unit */
    uint32_t units;
};

const char *cp_disk_path(const struct cp_disk *disk);
/* "cylinder" or "page". */
const char *cp_disk_unit_name(const struct cp_disk *disk);
/* Without alternate cylinders. */
uint32_t cp_disk_units(const struct cp_disk *disk);
uint32_t cp_disk_first_unit(const struct cp_disk *disk);
/* Zeroes *label if there is no VOL1 record. */
bool cp_disk_read_label(const struct cp_disk *disk, struct cp_label *label, struct error *err);

/* Changes lie between these two: `cp_disk_begin(...) && cp_disk_end(disk, change(...), err)`. */
bool cp_disk_begin(const struct cp_disk *disk, struct error *err);
bool cp_disk_end(const struct cp_disk *disk, bool ok, struct error *err);
/* Earlier writes reach the file before later ones. */
bool cp_disk_barrier(const struct cp_disk *disk, struct error *err);

/* ERR_UNSUPPORTED if it is no CP volume. Free it, whether or not this succeeds. */
bool cp_volume_load(const struct cp_disk *disk, struct cp_volume *volume, struct error *err);
void cp_volume_free(struct cp_volume *volume);
/* Writes the map, then the label. */
bool cp_volume_store(const struct cp_volume *volume, struct error *err);

/* A page address is CP's: cylinder, page and a zero byte, or a three-byte page number and zero. */
uint32_t cp_page_address(const struct cp_disk *disk, uint32_t unit, uint32_t page);
uint32_t cp_page_unit(const struct cp_disk *disk, uint32_t address);
bool cp_page_read(const struct cp_disk *disk, uint32_t address, uint8_t *bytes, struct error *err);
bool cp_page_write(const struct cp_disk *disk, uint32_t address, const uint8_t *bytes,
                   struct error *err);

/* FB-512's form of the map, in FBA_MAP_SIZE bytes. ERR_TOO_LARGE if it has too many extents. */
bool extent_map_encode(const uint8_t *map, uint32_t pages, uint8_t *entries, struct error *err);
