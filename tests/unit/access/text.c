#include "tests/unit/access/fixture.h"

#include <iconv.h>

ACCESS_SUITE(text);

static void assert_round_trip(struct bytes text, enum content_mode mode)
{
    store(text, mode);
    assert_fetches(mode, text);
}

Test(text, brackets_caret_and_not_differ_between_037_and_1047)
{
    allocate("recfm=f,lrecl=4");
    assert_round_trip(LITERAL("[]^¬\n"), MODE_AUTO);
    assert_fetches(MODE_BINARY, LITERAL("\xBA\xBB\xB0\x5F"));
    use_codepage("1047");
    assert_round_trip(LITERAL("[]^¬\n"), MODE_AUTO);
    assert_fetches(MODE_BINARY, LITERAL("\xAD\xBD\x5F\xB0"));
}

Test(text, national_pages_move_at_hash_and_dollar)
{
    static const char *const PAGES[][2] = {{"cp273", "\xB5\x7B\x5B"},
                                           {"IBM-277", "\x80\x4A\x67"},
                                           {"500", "\x7C\x7B\x5B"},
                                           {"ibm1140", "\x7C\x7B\x5B"}};
    allocate("recfm=f,lrecl=3");
    for (size_t i = 0; i < COUNT_OF(PAGES); i++) {
        use_codepage(PAGES[i][0]);
        assert_round_trip(LITERAL("@#$\n"), MODE_AUTO);
        assert_fetches(MODE_BINARY, (struct bytes){PAGES[i][1], 3});
    }
    assert_round_trip(LITERAL("1 €\n"), MODE_AUTO);
    assert_fetches(MODE_BINARY, LITERAL("\xF1\x40\x9F"));
}

Test(text, a_not_sign_takes_one_column)
{
    struct buffer line = {0};
    append_repeated(&line, 'x', 79);
    buffer_printf(&line, "¬\n");
    allocate("");
    assert_round_trip(BYTES_OF(line), MODE_AUTO);
    assert_dcb(part_on(0).dataset.dcb, "FB", 80, 12960);
    buffer_free(&line);
}

Test(text, every_byte_comes_back_and_none_splits_a_record)
{
    static const char *const PAGES[] = {"037", "1047", "273", "290", "420", "424", "875", "1140"};
    uint8_t records[256][2];
    for (size_t i = 0; i < 256; i++)
        records[i][0] = records[i][1] = (uint8_t)i;
    struct bytes all = {records, sizeof records};
    allocate("recfm=fb,lrecl=2");
    for (size_t i = 0; i < COUNT_OF(PAGES); i++) {
        use_codepage(PAGES[i]);
        store(all, MODE_BINARY);
        assert_fetches(MODE_AUTO, all);
        assert_ok(try_fetch(MODE_TEXT));
        cr_assert_null(memchr(the.fetched.bytes, 0, the.fetched.length));
        store(BYTES_OF(the.fetched), MODE_TEXT);
        assert_fetches(MODE_BINARY, all);
    }
}

Test(text, line_ends_and_nul_within_a_record_show_as_pictures)
{
    allocate("recfm=f,lrecl=5");
    store(LITERAL("\xC1\x25\x15\x00\x0D"), MODE_BINARY);
    assert_fetches(MODE_TEXT, LITERAL("A␊␤␀␍\n"));
    assert_fails(try_store(LITERAL("A␊\n"), MODE_AUTO), ERR_BAD_CHARACTER, "text mode");
}

Test(text, a_source_with_the_odd_control_byte_is_still_text)
{
    struct buffer cards = {0};
    append_repeated(&cards, EBCDIC_BLANK, 800);
    cards.bytes[0] = 0x00;
    cards.bytes[80] = 0xFF;
    allocate("recfm=fb");
    store(BYTES_OF(cards), MODE_BINARY);
    assert_fetches(MODE_AUTO, LITERAL("␀\n\uE0FF\n\n\n\n\n\n\n\n\n"));
    store(BYTES_OF(the.fetched), MODE_AUTO);
    assert_fetches(MODE_BINARY, BYTES_OF(cards));
    cards.bytes[160] = 0x15;
    assert_round_trip(BYTES_OF(cards), MODE_AUTO);
    buffer_free(&cards);
}

Test(text, first_records_that_resemble_marks_come_back)
{
    allocate("recfm=vb");
    assert_round_trip(LITERAL("ï»¿A\n"), MODE_AUTO);
    assert_round_trip(LITERAL("ÿþA\n"), MODE_AUTO);
    allocate("recfm=f,lrecl=4");
    assert_round_trip(LITERAL("\xFF\xFE\xC1\xC2"), MODE_AUTO);
    assert_round_trip(LITERAL("\xEF\xBB\xBF\xFF"), MODE_AUTO);
}

Test(text, sequence_numbers_are_dropped_only_on_request)
{
    struct buffer card = {0};
    buffer_printf(&card, "%-72s00000100\n%-73s00000200\n", "  BR 14", "A ¬ B");
    allocate("");
    assert_round_trip(BYTES_OF(card), MODE_AUTO);
    the.options.drop_sequence_numbers = true;
    assert_fetches(MODE_AUTO, LITERAL("  BR 14\nA ¬ B\n"));
    buffer_free(&card);
}

Test(text, blank_and_full_lines_survive)
{
    allocate("recfm=fb,lrecl=4");
    assert_round_trip(LITERAL("\nABCD\n\n\n A\n\n"), MODE_AUTO);
    allocate("recfm=vb,lrecl=8");
    assert_round_trip(LITERAL("\nABCD\n\nA  \n"), MODE_AUTO);
    assert_fetches(MODE_RDW, LITERAL("\0\4\0\0\0\x08\0\0\xC1\xC2\xC3\xC4\0\4\0\0\0\7\0\0\xC1@@"));
}

Test(text, carriage_control_is_kept_and_counts_toward_lrecl)
{
    allocate("recfm=fba,lrecl=5");
    assert_round_trip(LITERAL("1HEAD\n BODY\n+____\n"), MODE_AUTO);
    assert_fails(try_store(LITERAL(" A\n1HEADS\n"), MODE_AUTO), ERR_BAD_RECORD,
                 "line 2 has 6 characters, but LRECL is 5");
    allocate("recfm=vba,lrecl=9");
    assert_round_trip(LITERAL("1HEAD\n \n"), MODE_AUTO);
    assert_fails(try_store(LITERAL("1HEADS\n"), MODE_AUTO), ERR_BAD_RECORD, "room for 5");
}

Test(text, machine_control_characters_do_not_make_a_listing_binary)
{
    struct bytes listing = LITERAL("\x8B@@\x09\xC1\xC2\x11\xC3@\x01\xC4@");
    allocate("recfm=fbm,lrecl=3");
    store(listing, MODE_BINARY);
    assert_ok(try_fetch(MODE_AUTO));
    cr_assert_eq(the.fetched_mode, MODE_TEXT);
    store(BYTES_OF(the.fetched), MODE_AUTO);
    assert_fetches(MODE_BINARY, listing);
}

Test(text, tabs_and_form_feeds_are_text)
{
    allocate("");
    assert_round_trip(LITERAL("all:\n\tcc\t\n\f\n"), MODE_AUTO);
    cr_assert_eq(the.fetched_mode, MODE_TEXT);
}

static struct buffer converted(const char *text, const char *encoding)
{
    struct buffer out = {0};
    size_t in_left = strlen(text);
    size_t out_left = 4 * in_left;
    char *in = (char *)text;
    char *at = (char *)buffer_reserve(&out, out_left);
    iconv_t converter = iconv_open(encoding, "UTF-8");
    cr_assert_eq(iconv(converter, &in, &in_left, &at, &out_left), 0);
    iconv_close(converter);
    out.length = (size_t)(at - (char *)out.bytes);
    return out;
}

Test(text, other_encodings_and_line_ends_give_the_same_records)
{
    static const char *const FORMS[] = {
        "café ¬\n\nend\n",   "café ¬\r\n\r\nend\r\n",     "café ¬\r\rend\r",       "café ¬\n\nend",
        "café ¬\r\n\nend\r", "café ¬\r\n\r\nend\r\n\x1A", "\uFEFFcafé ¬\n\nend\n",
    };
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16LE", "UTF-16BE",
                                            "WINDOWS-1252//IGNORE"};
    for (size_t form = 0; form < COUNT_OF(FORMS); form++) {
        bool has_mark = form + 1 == COUNT_OF(FORMS);
        for (size_t i = 0; i < COUNT_OF(ENCODINGS); i++) {
            struct buffer input =
                converted(FORMS[form], has_mark && i == 3 ? "UTF-32LE" : ENCODINGS[i]);
            allocate("");
            store(BYTES_OF(input), i % 2 ? MODE_AUTO : MODE_TEXT);
            assert_fetches(MODE_AUTO, LITERAL("café ¬\n\nend\n"));
            store(BYTES_OF(input), i % 2 ? MODE_TEXT : MODE_AUTO);
            assert_fetches(MODE_AUTO, LITERAL("café ¬\n\nend\n"));
            buffer_free(&input);
        }
    }
}

Test(text, large_files_in_other_encodings_cross_chunks)
{
    struct buffer text = varied_lines(9000, 80);
    buffer_printf(&text, "end\n");
    for (int i = 0; i < 2; i++) {
        struct buffer input = converted((char *)text.bytes, i ? "UTF-16BE" : "WINDOWS-1252");
        allocate("");
        store(BYTES_OF(input), MODE_AUTO);
        assert_fetches(MODE_AUTO, BYTES_OF(text));
        buffer_free(&input);
    }
    buffer_free(&text);
}

Test(text, ebcdic_is_not_mistaken_for_windows_1252)
{
    struct buffer stars = {0};
    append_repeated(&stars, '\x5C', 76);
    buffer_append(&stars, "\xF0\xF0\xF1\x25", 4);
    struct bytes inputs[] = {LITERAL("\xC8\xC5\xD3\xD3\xD6@@@"), BYTES_OF(stars)};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        allocate("recfm=fb,lrecl=8");
        store(inputs[i], MODE_AUTO);
        assert_fetches(MODE_BINARY, inputs[i]);
        assert_fails(try_store(inputs[i], MODE_TEXT), ERR_BAD_CHARACTER, "is not UTF-8");
    }
    buffer_free(&stars);
}

Test(text, damaged_utf8_is_not_mistaken_for_windows_1252)
{
    allocate("");
    assert_round_trip(LITERAL("déjà vu, déjà vu\nand then caf\xC3\n"), MODE_AUTO);
    assert_dcb(part_on(0).dataset.dcb, "U", 0, 13030);
}

Test(text, other_scripts_in_legacy_encodings_come_back_byte_for_byte)
{
    static const char *const TEXTS[][2] = {{"name: Привет, мир\n", "CP1251"},
                                           {"name: 你好世界\n", "GBK"}};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        struct buffer input = converted(TEXTS[i][0], TEXTS[i][1]);
        allocate("");
        assert_round_trip(BYTES_OF(input), MODE_AUTO);
        buffer_free(&input);
    }
    allocate("");
    store(LITERAL("\xE4\xF6\xFC\xDF \xA2\xA3\xA5\xAC\n"), MODE_AUTO);
    assert_fetches(MODE_AUTO, LITERAL("äöüß ¢£¥¬\n"));
}

Test(text, a_letter_and_its_combining_accent_take_one_column)
{
    allocate("recfm=f,lrecl=3");
    store(LITERAL("e\u0301tA\u030A\n"), MODE_AUTO);
    assert_fetches(MODE_AUTO, LITERAL("étÅ\n"));
    assert_fails(try_store(LITERAL("s\u030C\n"), MODE_AUTO), ERR_BAD_CHARACTER, "U+0161");
    assert_fails(try_store(LITERAL("x\u0301\n"), MODE_AUTO), ERR_BAD_CHARACTER, "U+0301");
}

Test(text, a_character_outside_the_page_is_an_error_that_keeps_the_contents)
{
    allocate("");
    assert_fails(try_store(LITERAL("one\ntwo €\n"), MODE_AUTO), ERR_BAD_CHARACTER,
                 "line 2, column 5: '€' (U+20AC) is not in code page IBM-037");
    store(LITERAL("old\n"), MODE_AUTO);
    assert_fails(try_store(LITERAL("a \x93quote\x94 here\n"), MODE_AUTO), ERR_BAD_CHARACTER,
                 "U+201C");
    assert_fails(try_store(LITERAL("\xFF\xFEx\0\0\xD8y\0"), MODE_TEXT), ERR_BAD_CHARACTER,
                 "UTF-16LE text is broken at byte 4");
    assert_fetches(MODE_AUTO, LITERAL("old\n"));
}

Test(text, a_late_control_character_makes_a_file_binary)
{
    struct buffer input = varied_lines(9000, 80);
    buffer_printf(&input, "€\n\x01\n");
    allocate("");
    assert_round_trip(BYTES_OF(input), MODE_AUTO);
    cr_assert_eq(the.fetched_mode, MODE_BINARY);
    buffer_free(&input);
}

Test(text, late_control_bytes_make_a_data_set_binary)
{
    struct buffer records = {0};
    append_repeated(&records, '\xC1', 80 * 20000 - 1001);
    append_repeated(&records, '\x02', 1001);
    allocate("recfm=fb");
    assert_round_trip(BYTES_OF(records), MODE_AUTO);
    cr_assert_eq(the.fetched_mode, MODE_BINARY);
    buffer_free(&records);
}

Test(text, many_varied_lines_come_back_in_every_format)
{
    static const char *const FORMATS[] = {"recfm=fb,lrecl=133",  "recfm=fbs,lrecl=121,blksize=1210",
                                          "recfm=f,lrecl=120",   "recfm=vb",
                                          "recfm=v,lrecl=137",   "recfm=vbs,lrecl=200,blksize=1000",
                                          "recfm=vs,blksize=90", "recfm=f,lrecl=116,keylen=4"};
    struct buffer text = varied_lines(9000, 120);
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        allocate(FORMATS[i]);
        assert_round_trip(BYTES_OF(text), MODE_AUTO);
    }
    buffer_free(&text);
}
