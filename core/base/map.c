#include "core/base/map.h"

#include "core/base/memory.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

struct item {
    const void *key;
    size_t length;
    void *value;
};

static int compare_items(const void *left_item, const void *right_item)
{
    const struct item *left = left_item;
    const struct item *right = right_item;
    int order = memcmp(left->key, right->key, MIN_OF(left->length, right->length));
    return order ? order : (left->length > right->length) - (left->length < right->length);
}

static struct item *find_item(const struct map *map, const void *key, size_t length)
{
    struct item wanted = {key, length, NULL};
    struct item **found = tfind(&wanted, &map->root, compare_items);
    return found ? *found : NULL;
}

void *map_get(const struct map *map, const void *key, size_t length)
{
    const struct item *item = find_item(map, key, length);
    return item ? item->value : NULL;
}

void map_put(struct map *map, const void *key, size_t length, void *value)
{
    struct item *item = memory_new(1, sizeof *item + length);
    *item = (struct item){memcpy(item + 1, key, length), length, value};
    struct item **slot = tsearch(item, &map->root, compare_items);
    if (!slot)
        abort();
    if (*slot == item) {
        map->count++;
        return;
    }
    (*slot)->value = value;
    free(item);
}

void *map_remove(struct map *map, const void *key, size_t length)
{
    struct item *item = find_item(map, key, length);
    if (!item)
        return NULL;
    void *value = item->value;
    tdelete(item, &map->root, compare_items);
    free(item);
    map->count--;
    return value;
}

static void collect_value(const void *node, VISIT visit, void *context)
{
    void ***next = context;
    if (visit == postorder || visit == leaf)
        *(*next)++ = (*(struct item *const *)node)->value;
}

void **map_values(const struct map *map)
{
    void **values = memory_new(map->count, sizeof *values);
    void **next = values;
    twalk_r(map->root, collect_value, &next);
    return values;
}

void map_clear(struct map *map, void (*release)(void *value))
{
    if (release) {
        void **values = map_values(map);
        for (size_t i = 0; i < map->count; i++)
            release(values[i]);
        free(values);
    }
    tdestroy(map->root, free);
    *map = (struct map){0};
}
