#include "core/vtoc/check.h"
#include "tests/support/one_volume.h"

/* DSCB 3 is A, on tracks 6 and 7. DSCB 4 is B, on tracks 8 to 11, and DSCB 5 its format 3. */
static void enter(void)
{
    one_volume_enter();
    assert_ok(allocate("A", "space=trk:2") && allocate("B", "space=trk:1:1"));
    assert_ok(extend("B", 0) && extend("B", 0) && extend("B", 0));
    fill("B", 4, 80);
}

TestSuite(damage, .init = enter, .fini = one_volume_leave);

static void assert_reported(const char *words)
{
    struct test_report report = test_vtoc_report(volume);
    cr_assert(strstr(report.text, words), "no '%s' in: %s", words, report.text);
}

static void assert_repaired(const char *words)
{
    assert_reported(words);
    assert_ok(transact(set, vtoc_repair(volume, &err)));
    assert_sound();
    cr_assert_str_eq(free_extents(), "12+368");
    cr_assert_str_eq(extents_of("B"), "8+1 9+1 10+1 11+1");
}

Test(damage, counts_and_chains_that_can_be_derived_are_repaired)
{
    static const struct {
        uint8_t record;
        size_t offset;
        const char *hex;
        const char *report;
    } FAULTS[] = {
        {1, 58, "04", "repairable VTOC 0000000101: the DIRF bit is on"},
        {1, 50, "0001", "repairable VTOC 0000000101: DS4DSREC is 1, but 190 DSCBs are free"},
        {1, 45, "0000000103", "DS4HPCHR is 0000000103, below the last format-1 DSCB at 0000000104"},
        {1, 100, "0000000103", "the format-6 chain loops or is broken at 0000000103"},
        {2, 4, "000B",
         "repairable VTOC 0000000102: the free extent at cylinder 0 head 11 offers tracks that are "
         "in use"},
        {2, 6, "0012", "19 tracks are neither in use nor free"},
        {2, 6, "0014", "runs past the end of the volume"},
        {2, 4, "000C000001000D001306", "out of order or not merged"},
        {2, 4, "000C000100001F001207", "at track 12 counts a cylinder that is not wholly free"},
        {2, 135, "0000000102", "the format-5 chain loops"},
        {9, 44, "F3", "repairable VTOC 0000000109: nothing points at this format-3 DSCB"},
        {9, 44, "F5", "nothing points at this format-5 DSCB"},
        {4, 59, "02", "repairable B 0000000104: DS1NOEPV is 2, but the DSCBs describe 4 extents"},
        {4, 59, "09", "DS1NOEPV is 9"},
    };
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        poke(FAULTS[i].record, FAULTS[i].offset, FAULTS[i].hex);
        assert_repaired(FAULTS[i].report);
    }
}

Test(damage, a_bad_dscb_costs_only_its_data_set_and_stops_all_changes)
{
    static const struct {
        uint8_t record;
        size_t offset;
        const char *bad;
        const char *good;
        const char *damage;
    } FAULTS[] = {
        {4, 135, "0009000901", "0000000105", "outside the readable VTOC"},
        {4, 135, "0000000103", "0000000105", "wrong format"},
        {4, 135, "0000000000", "0000000105", "fewer extents"},
        {5, 135, "0000000105", "0000000000", "loops"},
        {4, 111, "0014", "0000", "past the end"},
        {4, 113, "0013", "0008", "a head"},
        {4, 113, "0007", "0008", "ends before it starts"},
    };
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        poke(FAULTS[i].record, FAULTS[i].offset, FAULTS[i].bad);
        cr_assert(stored("B").damage && strstr(stored("B").damage, FAULTS[i].damage), "%zu", i);
        cr_assert_str_eq(extents_of("B"), "");
        cr_assert_str_eq(extents_of("A"), "6+2");
        assert_reported("fault B 0000000104");
        assert_fails(allocate("C", "space=trk:1"), ERR_READ_ONLY, FAULTS[i].damage);
        assert_fails(scratch("A"), ERR_READ_ONLY, "status code 4");
        assert_ok(transact(set, vtoc_repair(volume, &err)));
        poke(FAULTS[i].record, FAULTS[i].offset, FAULTS[i].good);
        assert_sound();
    }
}

Test(damage, overlaps_make_the_volume_read_only_and_name_both_owners)
{
    poke(3, 113, "0008");
    assert_fails(volume_check_writable(volume, &err), ERR_READ_ONLY,
                 "B at 0000000104: it overlaps A at cylinder 0 head 8");
    cr_assert_str_eq(extents_of("A"), "6+3");
    poke(3, 109, "000500000007");
    assert_reported("fault A 0000000103: it overlaps the VTOC");
}

Test(damage, a_data_set_that_lost_its_format_byte_keeps_its_tracks)
{
    poke(3, 44, "00");
    assert_reported("fault VTOC 0000000103");
    assert_ok(transact(set, vtoc_repair(volume, &err)));
    poke(3, 44, "F1");
    assert_sound();
}

Test(damage, a_name_that_is_there_twice_is_listed_once)
{
    poke(4, 0, "C1");
    struct dataset dataset;
    size_t cursor = 0;
    cr_assert(vtoc_next(volume, &cursor, &dataset) && dataset.address.record == 3);
    cr_assert_not(vtoc_next(volume, &cursor, &dataset));
    assert_fails(volume_check_writable(volume, &err), ERR_READ_ONLY, "same name");
}

Test(damage, a_vtoc_track_of_other_records_leaves_the_rest_readable)
{
    struct track_image contents = {0};
    track_image_format(&contents, (struct cchh){0, 3});
    track_image_append(&contents, 1, NULL, 0, NULL, 800);
    assert_ok(
        transact(set, image_write_track(volume_image(volume), (struct track){3}, &contents, &err)));
    track_image_free(&contents);
    reopen();
    cr_assert_str_eq(extents_of("A"), "6+2");
    assert_reported("fault VTOC 0000000301");
    assert_fails(volume_check_writable(volume, &err), ERR_READ_ONLY, "no DSCB");
}

Test(damage, a_chain_that_offers_tracks_in_use_is_not_trusted)
{
    poke(2, 4, "000600130D");
    assert_ok(allocate("C", "space=trk:1"));
    cr_assert_str_eq(extents_of("C"), "12+1");
    assert_sound();
}

Test(damage, tracks_that_a_sound_chain_withholds_are_not_given_out)
{
    poke(2, 4, "0013001300");
    assert_ok(allocate("C", "space=trk:1"));
    cr_assert_str_eq(extents_of("C"), "19+1");
}

Test(damage, the_dos_bit_is_a_note_and_the_first_change_converts_the_volume)
{
    poke(1, 58, "80");
    poke(2, 4, "0000000000");
    struct test_report report = test_vtoc_report(volume);
    cr_assert_str_eq(
        report.text,
        "note VTOC 0000000101: the DOS bit is on: free space is worked out from the extents\n");
    cr_assert_str_eq(free_extents(), "12+368");
    assert_ok(transact(set, vtoc_repair(volume, &err)));
    assert_bytes(1, 58, "80");
    assert_ok(rename_to("A", "C"));
    assert_bytes(1, 58, "08");
    assert_bytes(2, 4, "000C001307");
    assert_sound();
}

Test(damage, an_image_shorter_than_its_vtoc_says_is_read_only_until_repaired)
{
    poke(1, 62, "0194");
    poke(2, 6, "0193");
    assert_fails(volume_check_writable(volume, &err), ERR_READ_ONLY, "truncated");
    assert_repaired("runs past the end");
    assert_bytes(1, 62, "0014");
    assert_ok(volume_check_writable(volume, &err));
}
