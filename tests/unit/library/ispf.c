#include "core/access/library/ispf.h"

#include "core/base/bytes.h"
#include "tests/support/scratch.h"

#include <stdlib.h>

static void use_utc(void)
{
    setenv("TZ", "UTC", 1);
    tzset();
}

TestSuite(ispf, .init = use_utc);

enum { MARCH_8_2021 = 1615161600, DAY = 86400 };

/* Version 1.00, made and changed on 8 March 2021 at 22:53:29 by PHIL, 2 lines. */
static struct member edited(void)
{
    return (struct member){
        .user_data_length = 30,
        .user_data = {1, 0, 0, 0x29, 1, 0x21, 0x06, 0x7F, 1,    0x21, 0x06, 0x7F, 0x22, 0x53, 0,
                      2, 0, 2, 0,    0, 0xD7, 0xC8, 0xC9, 0xD3, 0x40, 0x40, 0x40, 0x40, 0x40, 0x40},
    };
}

Test(ispf, statistics_decode_and_encode_to_the_same_bytes)
{
    struct member member = edited();
    struct ispf_statistics statistics;
    cr_assert(ispf_decode(&member, &statistics));
    cr_assert(statistics.version == 1 && statistics.level == 0 && statistics.lines == 2);
    cr_assert(statistics.created.year == 2021 && statistics.created.day == 67);
    cr_assert_eq(statistics.changed, MARCH_8_2021 + 22 * 3600 + 53 * 60 + 29);
    cr_assert_str_eq(statistics.user, "PHIL");
    struct member fresh = {0};
    ispf_encode(&statistics, &fresh);
    cr_assert_eq(fresh.user_data_length, 30);
    cr_assert_arr_eq(fresh.user_data, member.user_data, 30);
}

Test(ispf, an_edit_updates_level_date_lines_and_user_and_keeps_the_rest)
{
    struct member member = edited();
    member.user_data[2] = 0x80;
    ispf_note_save(&member, 70000, MARCH_8_2021 + 2 * DAY, "someone_else");
    struct ispf_statistics statistics;
    cr_assert(ispf_decode(&member, &statistics));
    cr_assert(statistics.level == 1 && statistics.lines == 65535 && statistics.initial_lines == 2);
    cr_assert(statistics.created.day == 67 && statistics.changed == MARCH_8_2021 + 2 * DAY);
    cr_assert_str_eq(statistics.user, "SOMEONE_");
    cr_assert_eq(member.user_data[2], 0x80);
    for (int i = 0; i < 300; i++)
        ispf_note_save(&member, 1, 0, "ME");
    cr_assert_eq(member.user_data[1], 99);
}

Test(ispf, a_first_save_starts_at_version_one)
{
    struct member member = {0};
    struct ispf_statistics statistics;
    ispf_note_save(&member, 12, 946684799, "ME");
    cr_assert(ispf_decode(&member, &statistics));
    cr_assert(statistics.version == 1 && statistics.level == 0 && statistics.initial_lines == 12);
    cr_assert_arr_eq(member.user_data + 4, "\x00\x99\x36\x5F", 4);
}

Test(ispf, the_extended_form_counts_past_65535_lines)
{
    struct member member = edited();
    member.user_data_length = 40;
    member.user_data[2] = 0x20;
    put_be32(member.user_data + 28, 100000);
    put_be32(member.user_data + 32, 90000);
    ispf_note_save(&member, 200000, MARCH_8_2021, "ME");
    struct ispf_statistics statistics;
    cr_assert(ispf_decode(&member, &statistics));
    cr_assert(statistics.lines == 200000 && statistics.initial_lines == 90000);
    cr_assert_eq(get_be16(member.user_data + 14), 65535);
}

Test(ispf, other_user_data_is_no_statistics_and_is_left_alone)
{
    struct member others[] = {edited(), edited(), edited()};
    others[0].user_data_length = 4;
    others[1].ttr_count = 1;
    others[2].user_data[6] = 0xAB;
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        struct member saved = others[i];
        ispf_note_save(&saved, 5, 0, "ME");
        cr_assert(!ispf_is_present(&saved));
        cr_assert_arr_eq(saved.user_data, others[i].user_data, sizeof saved.user_data);
    }
}

Test(ispf, a_time_outside_the_two_centuries_is_clamped)
{
    const time_t times[] = {INT64_MIN, -4000000000, 5000000000, INT64_MAX};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        struct member member = {0};
        struct ispf_statistics statistics;
        ispf_note_save(&member, 1, times[i], "ME");
        cr_assert(ispf_decode(&member, &statistics));
        cr_assert_eq(statistics.created.year, times[i] < 0 ? 1900 : 2099);
    }
}
