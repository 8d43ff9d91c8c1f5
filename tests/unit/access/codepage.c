#include "tests/unit/access/fixture.h"

Test(codepage, the_built_in_page_is_the_one_that_iconv_knows)
{
    struct codepage *built_in;
    struct codepage *loaded;
    assert_ok(codepage_open("cp37", &built_in, &err));
    assert_ok(codepage_open("EBCDIC-CP-US", &loaded, &err));
    cr_assert_str_eq(codepage_name(built_in), "IBM-037");
    for (uint32_t character = 0; character < 256; character++) {
        uint8_t bytes[2];
        cr_assert(codepage_encode(built_in, character, &bytes[0]));
        cr_assert(codepage_encode(loaded, character, &bytes[1]));
        cr_assert_eq(bytes[0], bytes[1]);
    }
    codepage_free(built_in);
    codepage_free(loaded);
}

Test(codepage, only_single_byte_ebcdic_pages_open)
{
    static const char *const OTHERS[] = {"UTF-8", "UTF-16", "latin1", "437", "930", ""};
    struct codepage *codepage;
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        assert_fails(codepage_open(OTHERS[i], &codepage, &err), ERR_INVALID, "not single-byte");
    assert_fails(codepage_open("klingon", &codepage, &err), ERR_INVALID, "unknown code page");
}
