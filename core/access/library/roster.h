/* A directory's entries in memory, by name and by the block that they start at. */
#pragma once

#include "core/access/library/entry.h"
#include "core/base/map.h"

/* The entries that start at one block: main entries first, then by name. */
struct family {
    struct ttr start;
    struct member **names;
    size_t count;
    size_t capacity;
};

/* A zeroed roster is empty. An entry keeps its address until it is removed. */
struct roster {
    struct member **entries; /* by name */
    size_t count;
    size_t capacity;
    struct map families;
    /* The names changed since `has_changes` was last cleared lie within these. */
    bool has_changes;
    struct simple_name lowest_change;
    struct simple_name highest_change;
};

void roster_free(struct roster *roster);

/* The index of the first entry whose name is not below this one. */
size_t roster_position(const struct roster *roster, const struct simple_name *name);
struct member *roster_find(const struct roster *roster, const struct simple_name *name);
/* NULL if no entry starts there. Entries with no TTR belong to no family. */
const struct family *roster_family(const struct roster *roster, struct ttr start);
/* All `families.count` of them in TTR order, in an array that the caller frees. */
const struct family **roster_families(const struct roster *roster);

/* Adds a copy of the entry, or overwrites the one of that name. */
void roster_put(struct roster *roster, const struct member *entry);
void roster_remove(struct roster *roster, const struct simple_name *name);

/* A map key that sorts as the TTR does. */
struct ttr_key {
    uint8_t bytes[5];
};

struct ttr_key ttr_key(struct ttr address);
