#include "core/base/bytes.h"
#include "core/base/map.h"
#include "tests/support/scratch.h"

#include <stdlib.h>

Test(map, keeps_what_was_put_through_growth_and_removal_and_lists_it_in_key_order)
{
    static int values[3000];
    struct map map = {0};
    uint8_t key[4];
    for (uint32_t i = 3000; i-- > 0;) {
        put_be32(key, i);
        map_put(&map, key, sizeof key, &values[0]);
        map_put(&map, key, sizeof key, &values[i]);
    }
    for (uint32_t i = 0; i < 3000; i += 2) {
        put_be32(key, i);
        cr_assert(map_remove(&map, key, sizeof key) == &values[i]);
        cr_assert(!map_get(&map, key, sizeof key) && !map_remove(&map, key, sizeof key));
    }
    cr_assert(map.count == 1500);
    void **listed = map_values(&map);
    for (size_t i = 0; i < map.count; i++)
        cr_assert(listed[i] == &values[2 * i + 1]);
    free(listed);
    map_clear(&map, NULL);
    cr_assert(!map_get(&map, key, sizeof key));
}
