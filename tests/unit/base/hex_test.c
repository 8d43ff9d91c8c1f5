#include "core/base/number.h"

#include "core/base/memory.h"
#include "tests/support/scratch.h"

Test(hex, takes_so_many_digits_alone_in_either_case)
{
    static const char *const WRONG[] = {"", "F", "0x1F", "-1F", " 1F", "1G", "0123456789A"};
    uint64_t value;
    cr_assert(hex_parse("fF00000a01", 2, 10, &value));
    cr_assert_eq(value, 0xFF00000A01);
    for (size_t i = 0; i < COUNT_OF(WRONG); i++)
        cr_assert_not(hex_parse(WRONG[i], 2, 10, &value), "took '%s'", WRONG[i]);
}

Test(hex, bytes_are_written_as_two_upper_case_digits_each)
{
    char text[] = "xxxxxxx";
    cr_assert_str_eq(hex_format((const uint8_t[]){0x00, 0x9A, 0xF1}, 3, text), "009AF1");
    cr_assert_str_empty(hex_format(NULL, 0, text));
}
