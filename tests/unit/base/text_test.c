#include "core/base/json.h"
#include "core/base/number.h"
#include "tests/support/scratch.h"

#include <stdlib.h>

Test(names, every_byte_of_a_name_survives_its_text_form_which_is_fit_for_a_path)
{
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
        struct simple_name name = simple("AAA");
        name.bytes[0] = name.bytes[2] = (uint8_t)byte;
        struct name_text text = simple_name_text(&name);
        struct simple_name again = simple(text.text);
        cr_assert(simple_name_equal(&name, &again), "%s", text.text);
        cr_assert(!strpbrk(text.text, "/.,() \n"), "%s", text.text);
    }
}

Test(names, a_data_set_is_never_listed_as_a_hidden_file_or_a_parent_folder)
{
    struct dsname dots = dsn("..");
    cr_assert_str_eq(dsname_text(&dots).text, "%4B.");
}

Test(names, a_hyphen_is_lawful_in_a_qualifier_but_not_at_its_start)
{
    struct error err;
    struct dsname good = dsn("tk4-.jcl");
    struct dsname bad = dsn("A.-B");
    assert_ok(dsname_check(&good, &err));
    assert_fails(dsname_check(&bad, &err), ERR_INVALID, "starts with a letter");
}

Test(errors, a_name_cannot_forge_a_line_or_steer_a_terminal)
{
    struct error err;
    error_set(&err, ERR_INVALID, "%s", "a\nb\033[2J\xC2\x9B");
    error_prefix(&err, "%s", "c\r");
    cr_assert_str_eq(err.message, "c?: a?b?[2J??");
}

Test(json, any_bytes_stay_one_string)
{
    char *text = NULL;
    size_t length = 0;
    struct json json = {.out = open_memstream(&text, &length)};
    json_begin_array(&json, NULL);
    json_string(&json, NULL, "\"\\\n\xFF\xC2\xAC");
    json_string(&json, NULL, NULL);
    json_end_array(&json);
    fclose(json.out);
    cr_assert_str_eq(text, "[\"\\\"\\\\\\u000a\\ufffd\xC2\xAC\",null]\n");
    free(text);
}

Test(numbers, only_digits_within_the_range_are_taken)
{
    static const char *const BAD[] = {"",   "-1", "+1", " 1",
                                      "1k", "0",  "10", "18446744073709551617"};
    struct error err;
    uint32_t value = 0;
    assert_ok(number_parse("09", "size", 1, 9, &value, &err));
    cr_assert(value == 9);
    for (size_t i = 0; i < sizeof BAD / sizeof *BAD; i++)
        assert_fails(number_parse(BAD[i], "size", 1, 9, &value, &err), ERR_INVALID, "from 1 to 9");
}
