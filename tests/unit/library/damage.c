#include "tests/unit/library/shelf.h"

#include "core/access/library/check.h"

enum { TRACK = 4 * 3120 };
/* In a directory block with its key, while no entry has user data. */
enum { COUNT_AT = 8, FIRST_ENTRY_AT = 10, ENTRY_SIZE = 12, TTR_AT = 8 };

static const struct ttr FIRST_BLOCK = {0, 1};

static void enter(void)
{
    shelf_enter();
    make_library("space=trk:30:5:2");
    store("A", 2 * TRACK, 1);
    store("B", 3 * TRACK, 2);
    store("C", 2 * TRACK, 3);
}

TestSuite(damage, .init = enter, .fini = shelf_leave);

static void assert_finds(const char *words)
{
    cr_assert(strstr(findings_of(library), words), "no '%s' in: %s", words, findings_of(library));
}

static void assert_cannot_open(const char *words)
{
    struct library *opened;
    assert_fails(library_open(volume, &dscb()->name, &opened, &err), ERR_DAMAGED, words);
}

static void repair(void)
{
    struct part part = *library_part(library);
    assert_ok(change(library_repair(&part, &err)));
    reopen();
}

static void assert_repairs(void)
{
    repair();
    assert_sound();
    assert_holds("A", 2 * TRACK, 1);
    assert_holds("B", 3 * TRACK, 2);
    assert_holds("C", 2 * TRACK, 3);
}

static void set_end_pointer(struct ttr end)
{
    struct dataset dataset = *dscb();
    dataset.last_block = end;
    update_dscb(dataset);
}

Test(damage, a_wrong_key_is_read_past_and_repaired)
{
    poke(FIRST_BLOCK, 0, "\xC1\x40\x40\x40\x40\x40\x40\x40", 8);
    reopen();
    cr_assert_eq(library_count(library), 3);
    assert_finds("repairable TEST.LIB: directory block 1 has a key that is not its last name");
    assert_repairs();
}

Test(damage, a_wrong_byte_count_is_derived_from_the_key)
{
    static const char *const COUNTS[] = {"\x00\x00", "\x00\x0E", "\x00\x13", "\x7F\xFF"};
    for (size_t i = 0; i < COUNT_OF(COUNTS); i++) {
        poke(FIRST_BLOCK, COUNT_AT, COUNTS[i], 2);
        assert_cannot_open("wrong byte count");
        assert_finds("repairable TEST.LIB: directory block 1 has a wrong byte count");
        assert_repairs();
    }
}

Test(damage, entries_out_of_order_are_sorted)
{
    struct buffer block = read_record(library, FIRST_BLOCK);
    poke(FIRST_BLOCK, FIRST_ENTRY_AT, block.bytes + FIRST_ENTRY_AT + ENTRY_SIZE, ENTRY_SIZE);
    poke(FIRST_BLOCK, FIRST_ENTRY_AT + ENTRY_SIZE, block.bytes + FIRST_ENTRY_AT, ENTRY_SIZE);
    buffer_free(&block);
    assert_cannot_open("out of order");
    assert_finds("repairable TEST.LIB: directory block 1 has entries out of order");
    assert_repairs();
}

Test(damage, two_members_of_one_name_are_both_kept)
{
    poke(FIRST_BLOCK, FIRST_ENTRY_AT + ENTRY_SIZE, "\xC1", 1);
    struct part part = *library_part(library);
    assert_ok(change(library_repair(&part, &err)));
    assert_finds("fault TEST.LIB: the directory has two different entries for A");
}

Test(damage, a_directory_that_makes_no_sense_is_refused)
{
    poke(FIRST_BLOCK, 0, "garbage, garbage", 16);
    assert_cannot_open("neither the byte count nor the key of directory block 1");
    assert_finds("fault TEST.LIB: neither");
}

Test(damage, an_end_pointer_inside_a_member_is_not_trusted)
{
    set_end_pointer(entry("B")->start);
    assert_finds("so a new member would overwrite data");
    store("D", TRACK, 4);
    assert_sound();
    assert_holds("B", 3 * TRACK, 2);
    assert_holds("C", 2 * TRACK, 3);
}

Test(damage, a_wrong_end_pointer_is_repaired)
{
    struct dataset right = *dscb();
    const struct ttr wrong[] = {{0, 0}, {1, 1}, {500, 1}};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        set_end_pointer(wrong[i]);
        assert_finds("repairable TEST.LIB: DS1LSTAR");
        assert_repairs();
        cr_assert_eq(ttr_compare(dscb()->last_block, right.last_block), 0);
        cr_assert_eq(dscb()->track_balance, right.track_balance);
    }
}

Test(damage, a_compress_keeps_a_damaged_member_and_works_behind_it)
{
    store("GONE", 5 * TRACK, 4);
    store("E", TRACK, 5);
    delete_member("GONE");
    struct ttr start = entry("B")->start;
    uint32_t used = dataset_used_tracks(dscb());
    ruin_track(start.track + 1);
    assert_ok(change(library_compress(library, &err)));
    cr_assert_eq(dataset_used_tracks(dscb()), used - 5);
    reopen();
    cr_assert_eq(ttr_compare(entry("B")->start, start), 0);
    assert_finds("fault TEST.LIB(B)");
    assert_holds("A", 2 * TRACK, 1);
    assert_holds("C", 2 * TRACK, 3);
    assert_holds("E", TRACK, 5);
}

Test(damage, new_members_go_behind_all_that_is_left_of_a_damaged_last_one)
{
    store("LAST", 5 * TRACK, 4);
    struct ttr end = dscb()->last_block;
    set_end_pointer(entry("C")->start);
    ruin_track(entry("LAST")->start.track + 1);
    for (unsigned i = 0; i < 100; i++)
        store("NEW", TRACK, i);
    cr_assert_gt(entry("NEW")->start.track, end.track);
    cr_assert(entry("LAST"));
    assert_holds("NEW", TRACK, 99);
    delete_member("LAST");
    assert_sound();
}

Test(damage, a_ttr_outside_the_library_fails_that_member_alone)
{
    poke(FIRST_BLOCK, FIRST_ENTRY_AT + TTR_AT, "\x7F\x00\x01", 3);
    reopen();
    assert_finds("fault TEST.LIB(A): TTR 7F0001 lies outside");
    assert_ok(change(library_compress(library, &err)));
    store("D", 80, 4);
    cr_assert_eq(entry("A")->start.track, 0x7F00);
    assert_holds("B", 3 * TRACK, 2);
    assert_holds("D", 80, 4);
}

Test(damage, an_entry_that_starts_inside_another_member_moves_with_it)
{
    struct ttr second = {entry("C")->start.track + 1, 2};
    struct buffer before = read_record(library, second);
    poke(FIRST_BLOCK, FIRST_ENTRY_AT + TTR_AT, (uint8_t[]){0, (uint8_t)second.track, 2}, 3);
    reopen();
    assert_ok(change(library_compress(library, &err)));
    cr_assert_lt(entry("A")->start.track, second.track);
    struct buffer after = read_record(library, entry("A")->start);
    cr_assert_arr_eq(after.bytes, before.bytes, before.length);
    buffer_free(&before);
    buffer_free(&after);
    assert_sound();
}

static void remove_last_mark(void)
{
    struct ttr mark = dscb()->last_block;
    struct block_writer *writer;
    cr_assert_gt(mark.record, 1);
    mark.record--;
    assert_ok(block_writer_open(library_part(library), mark, &writer, &err));
    assert_ok(change(block_writer_finish(writer, &err)));
    block_writer_free(writer);
    set_end_pointer(mark);
}

Test(damage, a_member_with_no_file_mark_gets_one_though_a_damaged_entry_points_past_it)
{
    remove_last_mark();
    poke(FIRST_BLOCK, FIRST_ENTRY_AT + ENTRY_SIZE + TTR_AT, "\x00\x14\x01", 3);
    reopen();
    store("D", 80, 4);
    assert_holds("C", 2 * TRACK, 3);
    assert_holds("D", 80, 4);
}

Test(damage, a_last_member_with_no_file_mark_gets_one_before_the_next)
{
    remove_last_mark();
    assert_finds("note TEST.LIB(C): it runs to the end of the extents");
    store("D", 80, 4);
    assert_sound();
    assert_holds("C", 2 * TRACK, 3);
}

Test(damage, blocks_are_checked_against_the_dcb)
{
    struct dataset dataset = *dscb();
    dataset.dcb.blksize = 800;
    update_dscb(dataset);
    assert_finds("fault TEST.LIB(A): a block has 3120 bytes, but BLKSIZE is 800");
    dataset.dcb = (struct dcb){DSORG_PO, RECFM_V | RECFM_BLOCKED, 0, 84, 3120};
    update_dscb(dataset);
    assert_finds("fault TEST.LIB(C): the descriptor words");
}
