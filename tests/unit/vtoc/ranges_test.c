#include "core/vtoc/ranges.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

Test(ranges, agree_with_a_map_of_single_tracks)
{
    struct range_list list = {0};
    bool tracks[120] = {0};
    unsigned seed = 1;
    for (int round = 0; round < 3000; round++) {
        struct track_range range = {{(uint32_t)rand_r(&seed) % 100},
                                    1 + (uint32_t)rand_r(&seed) % 12};
        cr_assert_eq(range_list_holds(&list, range),
                     !memchr(tracks + range.first.number, false, range.count));
        cr_assert_eq(range_list_meets(&list, range),
                     !!memchr(tracks + range.first.number, true, range.count));
        bool adding = rand_r(&seed) % 2;
        (adding ? range_list_add : range_list_remove)(&list, range);
        memset(tracks + range.first.number, adding, range.count);
        for (size_t i = 1; i < list.count; i++)
            cr_assert_gt(list.items[i].first.number, range_end(list.items[i - 1]));
    }
    range_list_free(&list);
}
