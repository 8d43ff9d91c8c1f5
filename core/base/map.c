/* libc's tsearch took a third of the time of listing a large volume, and hsearch cannot remove. */
#include "core/base/map.h"

#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_BUCKETS = 16 };

struct map_entry {
    struct map_entry *next;
    void *value;
    size_t hash;
    size_t length;
    uint8_t key[];
};

static size_t hash_of(const void *key, size_t length)
{
    /* The address differs from run to run, so no image can be made whose names all collide. */
    static const uint64_t MULTIPLIER = 0x9E3779B97F4A7C15;
    uint64_t hash = (uintptr_t)&MULTIPLIER + length;
    const uint8_t *bytes = key;
    uint64_t word = 0;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = (hash ^ word) * MULTIPLIER;
        hash ^= hash >> 32;
    }
    while (length--)
        hash = (hash ^ *bytes++) * MULTIPLIER;
    return (size_t)(hash * MULTIPLIER >> 32);
}

/* The link that points at the key's entry, or the null one at the end of its bucket. */
static struct map_entry **link_to(const struct map *map, size_t hash, const void *key,
                                  size_t length)
{
    struct map_entry **link = &map->buckets[hash & (map->bucket_count - 1)];
    while (*link && ((*link)->hash != hash || (*link)->length != length ||
                     memcmp((*link)->key, key, length) != 0))
        link = &(*link)->next;
    return link;
}

static void resize(struct map *map, size_t bucket_count)
{
    struct map_entry **buckets = memory_new(bucket_count, sizeof(struct map_entry *));
    for (size_t i = 0; i < map->bucket_count; i++) {
        for (struct map_entry *entry = map->buckets[i], *next = NULL; entry; entry = next) {
            next = entry->next;
            entry->next = buckets[entry->hash & (bucket_count - 1)];
            buckets[entry->hash & (bucket_count - 1)] = entry;
        }
    }
    free(map->buckets);
    map->buckets = buckets;
    map->bucket_count = bucket_count;
}

void *map_get(const struct map *map, const void *key, size_t length)
{
    const struct map_entry *entry =
        map->count ? *link_to(map, hash_of(key, length), key, length) : NULL;
    return entry ? entry->value : NULL;
}

void map_put(struct map *map, const void *key, size_t length, void *value)
{
    if (map->count == map->bucket_count)
        resize(map, MAX_OF(FEWEST_BUCKETS, 2 * map->count));
    size_t hash = hash_of(key, length);
    struct map_entry **link = link_to(map, hash, key, length);
    if (!*link) {
        *link = memory_resize(NULL, 1, sizeof **link + length);
        **link = (struct map_entry){.hash = hash, .length = length};
        memcpy((*link)->key, key, length);
        map->count++;
    }
    (*link)->value = value;
}

void *map_remove(struct map *map, const void *key, size_t length)
{
    struct map_entry **link = map->count ? link_to(map, hash_of(key, length), key, length) : NULL;
    if (!link || !*link)
        return NULL;
    struct map_entry *entry = *link;
    void *value = entry->value;
    *link = entry->next;
    free(entry);
    if (--map->count == 0) {
        free(map->buckets);
        *map = (struct map){0};
    }
    return value;
}

static int compare_keys(const void *left_entry, const void *right_entry)
{
    const struct map_entry *left = *(void *const *)left_entry;
    const struct map_entry *right = *(void *const *)right_entry;
    int order = memcmp(left->key, right->key, MIN_OF(left->length, right->length));
    return order ? order : (left->length > right->length) - (left->length < right->length);
}

void **map_values(const struct map *map)
{
    void **values = memory_new(map->count, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; i < map->bucket_count; i++) {
        for (struct map_entry *entry = map->buckets[i]; entry; entry = entry->next)
            values[count++] = entry;
    }
    qsort(values, count, sizeof *values, compare_keys);
    for (size_t i = 0; i < count; i++)
        values[i] = ((const struct map_entry *)values[i])->value;
    return values;
}

void map_clear(struct map *map, void (*release)(void *value))
{
    struct map old = *map;
    *map = (struct map){0};
    for (size_t i = 0; i < old.bucket_count; i++) {
        for (struct map_entry *entry = old.buckets[i], *next = NULL; entry; entry = next) {
            next = entry->next;
            if (release)
                release(entry->value);
            free(entry);
        }
    }
    free(old.buckets);
}
