#include "tests/unit/access/fixture.h"

#include "core/access/records.h"

ACCESS_SUITE(records);

static void append_record(struct buffer *buffer, size_t length, bool follows, bool goes_on)
{
    struct buffer data = random_bytes(length);
    put_descriptor(buffer_reserve(buffer, DESCRIPTOR_SIZE), length, follows, goes_on);
    buffer->length += DESCRIPTOR_SIZE;
    buffer_append(buffer, data.bytes, length);
    buffer_free(&data);
}

static void assert_rdw_round_trip(const char *attributes, struct bytes input)
{
    allocate(attributes);
    store(input, MODE_RDW);
    assert_fetches(MODE_RDW, input);
}

Test(records, binary_variable_records_keep_their_descriptor_words)
{
    struct bytes input = LITERAL("\0\6\0\0\1\2\0\4\0\0\0\5\0\0\xFF");
    allocate("recfm=vb,lrecl=20");
    store(input, MODE_AUTO);
    assert_fetches(MODE_AUTO, input);
    cr_assert_eq(the.fetched_mode, MODE_RDW);
    assert_fetches(MODE_BINARY, LITERAL("\1\2\xFF"));
}

Test(records, wrong_descriptor_words_in_a_file_are_named)
{
    allocate("recfm=vb,lrecl=8");
    assert_fails(try_store(LITERAL("\0\5\0\0A\0\3\0\0"), MODE_RDW), ERR_BAD_RECORD,
                 "record 2, at byte 5, does not start with a record descriptor word");
    assert_fails(try_store(LITERAL("\0\7\0\0A"), MODE_RDW), ERR_BAD_RECORD, "cut short");
    assert_fails(try_store(LITERAL("\0\5\0\0A\0"), MODE_RDW), ERR_BAD_RECORD, "cut short");
    assert_fails(try_store(LITERAL("\0\x09\0\0ABCDE"), MODE_AUTO), ERR_BAD_RECORD,
                 "record 1 has 5 bytes, but LRECL is 8");
}

Test(records, spanned_records_cross_blocks_and_tracks)
{
    struct buffer input = {0};
    for (size_t i = 0; i < 120; i++)
        append_record(&input, i * i * 7919 % 30000, false, false);
    assert_rdw_round_trip("recfm=vbs,lrecl=32756,blksize=4000", BYTES_OF(input));
    assert_rdw_round_trip("", BYTES_OF(input));
    assert_dcb(part_on(0).dataset.dcb, "VBS", 32756, 13030);
    buffer_free(&input);
}

Test(records, segments_carry_the_codes_of_the_system)
{
    allocate("recfm=vbs,lrecl=20,blksize=10");
    store(LITERAL("ABCDE\n"), MODE_TEXT);
    struct track_image track = {0};
    read_relative_track(0, &track);
    static const char *const BLOCKS[] = {"\0\x0A\0\0\0\6\1\0\xC1\xC2", "\0\x0A\0\0\0\6\3\0\xC3\xC4",
                                         "\0\x09\0\0\0\5\2\0\xC5"};
    for (uint8_t i = 0; i < 3; i++) {
        struct record record;
        cr_assert(track_image_find(&track, (uint8_t)(i + 1), &record));
        cr_assert_eq(record.data_length, BLOCKS[i][1]);
        cr_assert_arr_eq(record.data, BLOCKS[i], record.data_length);
    }
    track_image_free(&track);
}

Test(records, a_record_past_65531_bytes_goes_through_rdw_mode_in_segments)
{
    struct buffer input = {0};
    append_record(&input, 10, false, false);
    append_record(&input, DESCRIPTOR_MAX_DATA, false, true);
    append_record(&input, 500, true, false);
    assert_rdw_round_trip("", BYTES_OF(input));
    assert_dcb(part_on(0).dataset.dcb, "VBS", LRECL_UNLIMITED, 13030);
    buffer_free(&input);
}

Test(records, short_blocks_lie_in_the_middle_of_blocked_data)
{
    allocate("recfm=fb,lrecl=2,blksize=6");
    struct bytes blocks[] = {LITERAL("\xC1@\xC2@\xC3@"), LITERAL("\xC4@"), LITERAL("\xC5@\xC6@")};
    store_blocks(blocks, COUNT_OF(blocks));
    assert_fetches(MODE_AUTO, LITERAL("A\nB\nC\nD\nE\nF\n"));

    struct part part = part_on(0);
    struct record_reader *reader;
    struct logical_record record;
    bool end;
    assert_ok(record_reader_open(&(struct content_source){&part, 1}, &reader, &err));
    for (unsigned letter = 0xC1; letter <= 0xC6; letter++) {
        assert_ok(record_reader_next(reader, &record, &end, &err));
        cr_assert(!end && record.length == 2 && record.bytes[0] == letter);
    }
    assert_ok(record_reader_next(reader, &record, &end, &err));
    cr_assert(end);
    record_reader_free(reader);
}

Test(records, without_recfm_or_lrecl_each_block_is_a_record)
{
    static const char *const FORMATS[] = {"", "recfm=u", "recfm=f", "recfm=fb"};
    struct bytes blocks[] = {LITERAL("\xC1\xC2"), LITERAL("\xC3")};
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        allocate(FORMATS[i]);
        store_blocks(blocks, COUNT_OF(blocks));
        assert_fetches(MODE_RDW, LITERAL("\0\6\0\0\xC1\xC2\0\5\0\0\xC3"));
        assert_fetches(MODE_TEXT, LITERAL("AB\nC\n"));
    }
}

Test(records, undefined_records_come_back_byte_for_byte_even_if_they_look_like_text)
{
    allocate("recfm=u");
    store(LITERAL("plain text\r\n"), MODE_AUTO);
    assert_fetches(MODE_AUTO, LITERAL("plain text\r\n"));
    store(LITERAL("\xC1\xC2\xC3"), MODE_AUTO);
    assert_fetches(MODE_AUTO, LITERAL("\xC1\xC2\xC3"));
    assert_fails(try_store(LITERAL("A\n\nB\n"), MODE_TEXT), ERR_BAD_RECORD, "line 2 has 0");
    assert_rdw_round_trip("recfm=u", LITERAL("\0\6\0\0AB\0\5\0\0C"));
}

Test(records, binary_data_is_never_padded)
{
    allocate("recfm=fb,lrecl=4");
    assert_fails(try_store(LITERAL("\1\2\3\4\5"), MODE_AUTO), ERR_BAD_RECORD,
                 "5 bytes are not a multiple of LRECL 4");
    assert_fails(try_store(LITERAL("\0\7\0\0ABC"), MODE_RDW), ERR_BAD_RECORD,
                 "record 1 has 3 bytes, but LRECL is 4");
}

Test(records, keyed_blocks_round_trip_with_their_keys)
{
    assert_rdw_round_trip("recfm=f,lrecl=2,keylen=1", LITERAL("\0\7\0\0kAB\0\7\0\0lCD"));
    assert_fetches(MODE_BINARY, LITERAL("kABlCD"));
    struct track_image track = {0};
    struct record record;
    read_relative_track(0, &track);
    cr_assert(track_image_find(&track, 2, &record));
    cr_assert(record.key_length == 1 && record.key[0] == 'l' && record.data_length == 2);
    track_image_free(&track);

    assert_rdw_round_trip("recfm=u,keylen=2", LITERAL("\0\7\0\0kkA\0\x08\0\0llCD"));
    assert_rdw_round_trip("recfm=fb,lrecl=2,blksize=4,keylen=1",
                          LITERAL("\0\7\0\0kAB\0\x09\0\0lCDEF"));
    assert_fails(try_store(LITERAL("\0\x08\0\0kABC"), MODE_AUTO), ERR_BAD_RECORD, "not a key");
    assert_rdw_round_trip("recfm=vb,keylen=1", LITERAL("\0\x0E\0\0k\0\x09\0\0\0\5\0\0A"));
    assert_fails(try_store(LITERAL("A\n"), MODE_TEXT), ERR_BAD_RECORD, "use rdw mode");
}

/* Hercules marks a segment that goes on with the top bit of its count field. */
static void write_segments(uint32_t relative, const char *first, const char *overflowing)
{
    struct track_image track = {0};
    struct record record;
    read_relative_track(relative, &track);
    cr_assert(track_image_cut_after(&track, 0));
    track_image_append(&track, 1, NULL, 0, (const uint8_t *)first, (uint16_t)strlen(first));
    track_image_append(&track, 2, NULL, 0, (const uint8_t *)overflowing,
                       (uint16_t)strlen(overflowing));
    cr_assert(track_image_find(&track, 2, &record));
    record.data[-8] |= *overflowing ? 0x80 : 0;
    write_relative_track(relative, &track);
    track_image_free(&track);
}

Test(records, blocks_that_overflow_tracks_are_joined_whatever_recfm_says)
{
    enum { TRACKS = 70 };
    struct buffer expected = {0};
    allocate("recfm=f,lrecl=3,space=trk:70");
    store(LITERAL("x\n"), MODE_TEXT);
    write_segments(0, "\xC1\xC2\xC3", "\xC1");
    for (uint32_t track = 1; track < TRACKS; track++) {
        write_segments(track, "\xC2\xC3", track + 1 < TRACKS ? "\xC1" : "");
        buffer_printf(&expected, "ABC\n");
    }
    buffer_printf(&expected, "ABC\n");
    assert_fetches(MODE_AUTO, BYTES_OF(expected));
    write_segments(TRACKS - 1, "\xC2\xC3", "\xC1");
    assert_fails(try_fetch(MODE_AUTO), ERR_DAMAGED, "overflows its track");
    buffer_free(&expected);
}

Test(records, a_data_set_with_track_overflow_is_written_in_blocks_that_fit)
{
    struct buffer text = varied_lines(700, 100);
    allocate("recfm=fbt,lrecl=100,blksize=1000");
    struct part part = part_on(0);
    part.dataset.dcb.blksize = 30000;
    update_dscb(&part);
    store(BYTES_OF(text), MODE_AUTO);
    assert_fetches(MODE_AUTO, BYTES_OF(text));
    assert_dcb(part_on(0).dataset.dcb, "FBT", 100, 30000);
    buffer_free(&text);
}

Test(records, broken_variable_blocks_are_damage)
{
    static const char *const CASES[][2] = {{"\0\x0A\0\0\0\5\0\0A", "block descriptor"},
                                           {"\0\x09\0\0\0\6\0\0A", "record descriptor"},
                                           {"\0\x09\0\0\0\0\0\0A", "record descriptor"},
                                           {"\0\x09\0\0\0\5\2\0A", "out of order"},
                                           {"\0\x09\0\0\0\5\1\0A", "ends within a spanned record"}};
    allocate("recfm=vbs,lrecl=20,blksize=20");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        store_blocks(&(struct bytes){CASES[i][0], 9}, 1);
        assert_fails(try_fetch(MODE_RDW), ERR_DAMAGED, CASES[i][1]);
    }
}

static bool try_open(const struct part *part, struct ttr member, uint64_t *size)
{
    struct content *content;
    the.options.mode = MODE_AUTO;
    if (!content_open(&(struct content_source){part, 1, member}, &the.options, &content, &err))
        return false;
    *size = content_size(content);
    content_free(content);
    return true;
}

Test(records, the_kind_of_a_data_set_decides_how_it_reads)
{
    allocate("recfm=f,lrecl=10,keylen=2");
    store(LITERAL("A\nB\n"), MODE_TEXT);
    struct part part = part_on(0);
    uint64_t size;
    part.dataset.dcb = (struct dcb){0};
    part.dataset.kind = DATASET_RAW;
    assert_ok(try_open(&part, (struct ttr){0}, &size));
    cr_assert_eq(size, 24);
    part.dataset.kind = DATASET_OPAQUE;
    assert_fails(try_open(&part, (struct ttr){0}, &size), ERR_UNSUPPORTED, "PDSE");
    part.dataset.kind = DATASET_PARTITIONED;
    assert_fails(try_open(&part, (struct ttr){0}, &size), ERR_IS_DIRECTORY, "library");
    assert_ok(try_open(&part, (struct ttr){0, 2}, &size));
    cr_assert_eq(size, 10);
    assert_fails(try_open(&part, (struct ttr){0, 9}, &size), ERR_DAMAGED,
                 "no record at TTR 000009");
    assert_fails(try_open(&part, (struct ttr){1, 1}, &size), ERR_DAMAGED, "past the last extent");
}
