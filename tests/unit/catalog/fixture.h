/* Short forms of the catalog's services, and a view of SYSCTLG that shares no code with them. */
#pragma once

#include "core/base/findings.h"
#include "tests/support/rig.h"

enum { BLOCKS_PER_TRACK = 28, KEY_AT = -8 };

#define CATALOG (rig.system.catalog)
#define catbx(name, volumes) catalog_add(CATALOG, path_of(name), volumes, true, &err)
#define uncat(name, pruning) catalog_remove(CATALOG, path_of(name), pruning, &err)
#define bldx(name) catalog_build_index(CATALOG, path_of(name), NULL, &err)
#define bldg(name, ...) \
    catalog_build_index(CATALOG, path_of(name), &(struct generation_rules){__VA_ARGS__}, &err)
#define dltx(name) catalog_delete_index(CATALOG, path_of(name), &err)
#define blda(index, alias) catalog_build_alias(CATALOG, level_of(index), level_of(alias), &err)
#define locate(name, entry) catalog_locate(CATALOG, path_of(name), entry, &err)

void two_volumes(void);
/* A name such as "A.N00017"; it lasts until the next call. */
const char *numbered(const char *prefix, unsigned number);
/* Catalogs PREFIX00000, PREFIX00001, ... on a tape, in one transaction. */
void add_numbered(const char *prefix, unsigned count);

/* Copies a block of the first volume's SYSCTLG from the image file: its key, then its data. */
void read_block(struct ttr address, uint8_t block[264]);
/* Changes bytes of a block behind the catalog's back, and reopens. The key is at KEY_AT. */
void damage(struct ttr address, int offset, const void *bytes, size_t length);
/* Points a block's link entry elsewhere. */
void damage_link(struct ttr address, struct ttr next);
struct ttr first_block_of(const char *name);
/* Searches as BLDL does, by "search key high or equal" and link entries. */
bool system_finds(const char *name);
size_t blocks_in_use(void);

/* The findings at a level, a line each. */
const char *findings_at(enum finding_level level);
void assert_sound(void);
