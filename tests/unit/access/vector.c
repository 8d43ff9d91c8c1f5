#include "tests/unit/access/fixture.h"

#include "core/base/vector.h"

enum { LONGEST = 300 };

static const struct vector_code *avx2_or_skip(void)
{
    if (!vector_avx2())
        cr_skip_test("this processor lacks AVX2");
    return vector_avx2();
}

Test(vector, translation_equals_the_portable_code)
{
    const struct vector_code *avx2 = avx2_or_skip();
    for (size_t length = 0; length < LONGEST; length++) {
        struct buffer in = random_bytes(length + 256);
        struct byte_map map;
        for (size_t i = 0; i < 256; i++)
            map.to[i] = in.bytes[length + i] & (i == length ? 0xFF : 0x7F);
        byte_map_prepare(&map);
        uint8_t expected[LONGEST] = {0};
        uint8_t found[LONGEST] = {0};
        cr_assert_eq(avx2->translate(&map, in.bytes, found, length),
                     vector_portable()->translate(&map, in.bytes, expected, length));
        cr_assert_arr_eq(found, expected, LONGEST);
        buffer_free(&in);
    }
}

Test(vector, trimming_equals_the_portable_code)
{
    const struct vector_code *avx2 = avx2_or_skip();
    for (size_t width = 1; width < 140; width++) {
        size_t stride = width + width % 9;
        size_t count = width + 3;
        struct buffer records = {0};
        for (size_t i = 0; i < count; i++) {
            append_repeated(&records, ' ', stride);
            if (i < stride)
                records.bytes[i * stride + i] = 'x';
        }
        records.bytes[(count - 1) * stride + width / 2] = width % 2 ? NOT_ASCII : 'y';
        uint8_t *expected = memory_new(count, width + 1);
        uint8_t *found = memory_new(count, width + 1);
        uint8_t *expected_end = expected;
        uint8_t *found_end = found;
        size_t done = avx2->trim_lines(records.bytes, count, stride, width, &found_end);
        cr_assert_eq(done, count - width % 2);
        cr_assert_eq(
            vector_portable()->trim_lines(records.bytes, count, stride, width, &expected_end),
            done);
        cr_assert_eq(found_end - found, expected_end - expected);
        cr_assert_arr_eq(found, expected, (size_t)(found_end - found));
        free(expected);
        free(found);
        buffer_free(&records);
    }
}

Test(vector, the_search_for_special_bytes_equals_the_portable_code)
{
    const struct vector_code *avx2 = avx2_or_skip();
    for (size_t length = 1; length < LONGEST; length++) {
        struct buffer in = length % 2 ? random_bytes(length) : varied_lines(length, 40);
        uint32_t expected[LONGEST + VECTOR_SPARE_POSITIONS];
        uint32_t found[LONGEST + VECTOR_SPARE_POSITIONS];
        size_t count = avx2->find_special(in.bytes, length, found);
        cr_assert_eq(count, vector_portable()->find_special(in.bytes, length, expected));
        cr_assert_arr_eq(found, expected, count * sizeof *found);
        buffer_free(&in);
    }
}
