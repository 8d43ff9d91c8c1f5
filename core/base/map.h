/* A hash map from byte strings to pointers. A zeroed map is empty. */
#pragma once

#include <stddef.h>

struct map {
    struct map_entry **buckets;
    size_t bucket_count; /* zero, or a power of two */
    size_t count;
};

/* NULL if absent. */
void *map_get(const struct map *map, const void *key, size_t length);
/* Copies the key, and replaces any value that it had. */
void map_put(struct map *map, const void *key, size_t length, void *value);
/* Returns the value that was there, or NULL. */
void *map_remove(struct map *map, const void *key, size_t length);
/* The map's `count` values in key order, in an array that the caller frees. */
void **map_values(const struct map *map);
/* `release` may be NULL, and is called in no order. */
void map_clear(struct map *map, void (*release)(void *value));
