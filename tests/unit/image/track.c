#include "core/image/ranges.h"
#include "core/image/track_layout.h"
#include "tests/unit/image/fixture.h"

#include <stdlib.h>

Test(track, an_empty_track_is_a_home_address_record_zero_and_the_end_marker)
{
    static const uint8_t EXPECTED[] = {0, 1, 2, 0, 3, 1, 2,   0,   3,   0,   0,   0,   8,   0,  0,
                                       0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 255, 255, 255, 255};
    struct track_image track = {0};
    struct record record;
    size_t cursor = 0;
    cr_assert(!track_image_next(&track, &cursor, &record));
    track_image_format(&track, (struct cchh){0x102, 3});
    cr_assert(track.buffer.length == sizeof EXPECTED);
    cr_assert_arr_eq(track.buffer.bytes, EXPECTED, sizeof EXPECTED);
    cr_assert(!track_image_find(&track, 0, &record));
    cr_assert(track_null_form(&track) == NULL_EMPTY);
    track_image_free(&track);
}

Test(track, records_are_appended_found_and_cut)
{
    struct track_image track = {0};
    struct record record;
    track_image_format(&track, (struct cchh){5, 6});
    track_image_append(&track, 1, (const uint8_t *)"KEY", 3, (const uint8_t *)"data", 4);
    track_image_append(&track, 2, NULL, 2, NULL, 300);
    track_image_append(&track, 3, NULL, 0, NULL, 0);
    cr_assert(track_image_find(&track, 1, &record));
    cr_assert_arr_eq(record.key, "KEYdata", 7);
    cr_assert(record.address.cchh.cylinder == 5 && record.address.cchh.head == 6);
    cr_assert(track_image_find(&track, 2, &record) && record.data_length == 300);
    cr_assert(record.key[1] == 0 && record.data[299] == 0);
    cr_assert(!track_image_cut_after(&track, 4));
    cr_assert(track_image_cut_after(&track, 1) && !track_image_find(&track, 2, &record));
    cr_assert(track.buffer.length == EMPTY_TRACK_SIZE + 15);
    cr_assert(track_image_cut_after(&track, 0) && track_null_form(&track) == NULL_EMPTY);
    track_image_free(&track);
}

Test(track, the_overflow_flag_is_no_part_of_the_address_below_cylinder_32768)
{
    struct track_image track = {0};
    struct record record;
    track_image_format(&track, (struct cchh){5, 0});
    track_image_append(&track, 1, NULL, 0, NULL, 9);
    track.buffer.bytes[21] |= 0x80;
    cr_assert(track_image_find(&track, 1, &record));
    cr_assert(record.overflows && record.address.cchh.cylinder == 5);
    track_image_format(&track, (struct cchh){40000, 0});
    track_image_append(&track, 1, NULL, 0, NULL, 9);
    cr_assert(track_image_find(&track, 1, &record));
    cr_assert(!record.overflows && record.address.cchh.cylinder == 40000);
    track_image_free(&track);
}

Test(track, track_sizes_are_those_of_hercules)
{
    cr_assert(track_size_for(3625) == 4096);
    cr_assert(track_size_for(13030) == 13312);
    cr_assert(track_size_for(56664) == 56832);
}

Test(ranges, a_set_of_runs_agrees_with_a_bit_map)
{
    enum { SIZE = 64 };
    struct ranges set = {0};
    uint64_t model = 0;
    unsigned random = 1;
    for (int round = 0; round < 3000; round++) {
        uint64_t start = (uint64_t)rand_r(&random) % (SIZE - 9);
        uint64_t length = (uint64_t)rand_r(&random) % 9;
        uint64_t bits = ((UINT64_C(1) << length) - 1) << start;
        struct range range = range_at(start, length);
        bool agrees = ranges_overlap(&set, range) == !!(model & bits) &&
                      ranges_contain(&set, range) == ((model & bits) == bits);
        bool adds = rand_r(&random) % 2;
        (adds ? ranges_add : ranges_remove)(&set, range);
        model = adds ? model | bits : model & ~bits;
        cr_assert(agrees && ranges_total(&set) == (uint64_t)__builtin_popcountll(model) &&
                  set.count == (size_t)__builtin_popcountll(model & ~(model << 1)));
    }
    ranges_clear(&set);
}
