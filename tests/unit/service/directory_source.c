#include "core/service/vm/source.h"
#include "tests/support/scratch.h"

#include <stdlib.h>

#define START "DIRECTORY 131 3330 VMSRES\n"
#define ONE_USER START "USER A PW\n"

static struct vm_directory directory;
static struct remarks remarks;

static void release(void)
{
    cp_directory_free(&directory);
    remarks_free(&remarks);
}

TestSuite(directory_source, .fini = release);

static void check(const char *text)
{
    release();
    cp_directory_parse(text, strlen(text), &directory, &remarks);
    cp_directory_check(&directory, &remarks);
}

static void assert_only_remark(const char *text, enum remark_kind kind, uint32_t line,
                               const char *words)
{
    check(text);
    cr_assert(remarks.count == 1, "%zu remarks on: %s", remarks.count, text);
    const struct remark *remark = &remarks.items[0];
    cr_assert(remark->kind == kind && remark->line == line && strstr(remark->message, words),
              "kind %d, line %u: %s", remark->kind, remark->line, remark->message);
}

static void assert_lists_as(const char *text, const char *expected)
{
    struct buffer listing = {0};
    check(text);
    cr_assert(remarks.count == 0, "%s", remarks.items[0].message);
    cp_directory_print(&directory, true, &listing);
    cr_assert_str_eq((const char *)listing.bytes, expected);
    buffer_free(&listing);
}

Test(directory_source, abbreviations_and_defaults_are_filled_in)
{
    assert_lists_as("\xEF\xBB\xBF"
                    "dir 131 3330 vmsres\r\n\r\n* a comment\r\nu a pw\r\n o e r\r\n"
                    " c 9 3210\r\n s c 2540 r\r\n s d 2540 p\r\n m 191 2319 1 2 v\r\n l a 191 291",
                    START "*\nUSER A PW 256K 1M G\n OPTION ECMODE REALTIMER\n CONSOLE 009 3215 T\n"
                          " SPOOL 00C 2540 READER *\n SPOOL 00D 2540 PUNCH A\n"
                          " MDISK 191 2314 001 002 V W\n LINK A 191 291 R\n");
}

Test(directory_source, columns_past_71_are_ignored)
{
    char *text = string_format(START "%-71sSEQ00010\n", "USER A PW 9K");
    assert_lists_as(text, START "*\nUSER A PW 12K 1M G\n");
    free(text);
}

Test(directory_source, editing_symbols_may_be_characters_or_codes)
{
    assert_lists_as(START "USER A PW 1M 1M G 64 % ¢ OFF 5B\n",
                    START "*\nUSER A PW 1M 1M G 64 6C ON OFF 5B\n");
}

Test(directory_source, a_profile_is_expanded_and_the_user_has_the_last_word)
{
    assert_lists_as(START "PROFILE P\n IPL CMS\n ACCOUNT ALL\n OPTION BMX\n CONSOLE 009 3215\n"
                          "USER A PW 1M 1M *\n INCLUDE P\n CLASS A B\n IPL 190\n OPTION ISAM\n",
                    START "*\nUSER A PW 1M 1M AB\n ACCOUNT ALL A\n OPTION ISAM BMX\n IPL 190\n"
                          " CONSOLE 009 3215 T\n");
}

Test(directory_source, each_bad_statement_is_named_by_its_line)
{
    static const struct {
        const char *text;
        uint32_t line;
        const char *words;
    } CASES[] = {
        {"USER A PW\n", 1, "DIRECTORY statement is missing"},
        {START, 1, "no USER"},
        {ONE_USER START, 3, "must be the first"},
        {START "IPL CMS\nUSER A PW\n", 2, "must follow a USER"},
        {START "USER A\n", 2, "the password is missing"},
        {START "USER NINELETTS PW\n", 2, "longer than 8"},
        {START "USER A PW 17M\n", 2, "8K to 16M"},
        {START "USER A PW 2M 1M\n", 2, "larger than maximum"},
        {START "USER A PW 1M 1M GZ\n", 2, "A to H"},
        {START "USER A PW 1M 1M GG\n", 2, "class G is given twice"},
        {START "USER A PW 1M 1M G 100\n", 2, "priority"},
        {ONE_USER "USER A PW\n", 3, "A is defined twice"},
        {ONE_USER "PROFILE P\n", 3, "before the first USER"},
        {ONE_USER "INCLUDE P\n", 3, "no profile P"},
        {ONE_USER "IPL CMS\nINCLUDE P\n", 4, "directly follow"},
        {ONE_USER "OPTION FAST\n", 3, "'FAST' is no option"},
        {ONE_USER "CONSOLE 9 3215\nIPL CMS\n", 4, "before the devices of A"},
        {ONE_USER "CONSOLE 9 3215\nSPOOL 009 1403\n", 4, "already has a device 009"},
        {ONE_USER "SPOOL C 2540\n", 3, "READER or PUNCH must follow 2540"},
        {ONE_USER "SPOOL E 1403 *\n", 3, "no spool class"},
        {ONE_USER "MDISK 1000 3330 1 1 V\n", 3, "000 to FFF"},
        {ONE_USER "MDISK 191 1403 1 1 V\n", 3, "'1403' is no device type"},
        {ONE_USER "MDISK 191 3330 1 0 V\n", 3, "the size"},
        {ONE_USER "MDISK 191 2314 200 4 V\n", 3, "cylinders 200 to 203 are off a 2314"},
        {ONE_USER "MDISK 191 3330 1 1 SEVENCH\n", 3, "longer than 6"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_only_remark(CASES[i].text, REMARK_ERROR, CASES[i].line, CASES[i].words);
}

Test(directory_source, no_remark_repeats_a_password)
{
    check(START "USER A SECRETSECRET\nUSER B TWO SECRET\nMDISK 191 3330 1 1 V SECRET\n");
    cr_assert(remarks.count == 3);
    for (size_t i = 0; i < remarks.count; i++)
        cr_assert(!strstr(remarks.items[i].message, "SECRET"), "%s", remarks.items[i].message);
}

Test(directory_source, what_cannot_be_stored_or_linked_is_a_warning)
{
    assert_only_remark(ONE_USER "IPL CMS PARM AUTOCR\n", REMARK_WARNING, 3, "PARM is not stored");
    assert_only_remark(ONE_USER "ACIGROUP X\n", REMARK_WARNING, 3, "ACIGROUP is not stored");
    assert_only_remark(ONE_USER "LINK B 191\n", REMARK_WARNING, 3, "no user B");
    assert_only_remark(ONE_USER "LINK A 191 192\n", REMARK_WARNING, 3, "A has no device 191");
}

Test(directory_source, a_long_minidisk_overlaps_more_than_its_neighbour)
{
    check(ONE_USER "MDISK 1 3330 10 50 V\nMDISK 2 3330 20 5 V\nMDISK 3 3330 40 5 V\n");
    cr_assert(remarks.count == 2 && remarks.of_kind[REMARK_OVERLAP] == 2);
    cr_assert_str_eq(remarks.items[1].message,
                     "A 003 overlaps A 001 (line 3) in cylinders 40 to 44 of V");
}

Test(directory_source, whole_packs_neighbours_and_other_volumes_do_not_overlap)
{
    check(ONE_USER "MDISK 1 3330 0 404 V\nMDISK 2 3330 1 5 V\nMDISK 3 3330 6 5 V\n"
                   "MDISK 4 3330 3 5 W\n");
    cr_assert(remarks.count == 0);
}
