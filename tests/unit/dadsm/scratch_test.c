#include "tests/support/one_volume.h"

TestSuite(scratch, .init = one_volume_enter, .fini = one_volume_leave);
TestSuite(inquiry, .init = one_volume_enter, .fini = one_volume_leave);

static bool scratch_with(const char *name, struct scratch_options options)
{
    struct dsname dsname = dsn(name);
    return transact(set, dadsm_scratch(volume, &dsname, options, &err));
}

Test(scratch, merges_the_space_with_both_neighbours)
{
    assert_ok(allocate("A", "space=trk:2") && allocate("B", "space=trk:3"));
    assert_ok(scratch("A"));
    assert_bytes(2, 4, "0006000002000B00130800");
    assert_ok(scratch("B"));
    assert_bytes(2, 4, "000600130D0000000000");
    assert_fails(scratch("B"), ERR_NOT_FOUND, "(Scratch return code 8, status code 1)");
    assert_sound();
}

Test(scratch, waits_for_the_expiry_date_unless_purged)
{
    static const char *const PENDING[] = {"retpd=1", "expires=2155-01-01", "expires=99.365",
                                          "expires=99366"};
    for (size_t i = 0; i < COUNT_OF(PENDING); i++) {
        char attributes[64];
        snprintf(attributes, sizeof attributes, "space=trk:1,%s", PENDING[i]);
        assert_ok(allocate("A", attributes));
        assert_fails(scratch("A"), ERR_NOT_PERMITTED, "status code 3");
        assert_ok(scratch_with("A", (struct scratch_options){.purge = true}));
    }
    assert_ok(allocate("A", "space=trk:1,expires=99.364") && scratch("A"));
    assert_ok(allocate("A", "space=trk:1,retpd=0") && scratch("A"));
}

Test(scratch, refuses_vsam_even_when_purged_and_so_does_rename)
{
    assert_ok(allocate("VSAM", "space=trk:1"));
    poke(3, 82, "0008");
    struct scratch_options purge = {.purge = true};
    assert_fails(scratch_with("VSAM", purge), ERR_NOT_PERMITTED, "status code 2");
    assert_fails(rename_to("VSAM", "B"), ERR_NOT_PERMITTED,
                 "(Rename return code 8, status code 2)");
}

static bool image_holds_filled_data(void)
{
    FILE *file = fopen("TEST01.img", "rb");
    cr_assert_not_null(file);
    int run = 0;
    for (int byte = 0; run < 16 && byte != EOF; byte = getc(file))
        run = byte == 'x' ? run + 1 : 0;
    fclose(file);
    return run == 16;
}

Test(scratch, erase_leaves_no_byte_of_the_data_in_the_image)
{
    assert_ok(allocate("A", "space=trk:4"));
    fill("A", 3, 80);
    cr_assert(image_holds_filled_data());
    assert_ok(scratch_with("A", (struct scratch_options){.erase = true}));
    cr_assert_not(image_holds_filled_data());
    assert_sound();
}

Test(scratch, rename_changes_the_name_and_nothing_else)
{
    assert_ok(allocate("A", "space=trk:1,expires=never") && allocate("B", "space=trk:1"));
    struct dscb before = dscb_numbered(3);
    assert_fails(rename_to("A", "B"), ERR_EXISTS, "status code 3");
    assert_fails(rename_to("C", "D"), ERR_NOT_FOUND, "status code 1");
    assert_fails(rename_to("A", "1A"), ERR_INVALID, "1A");
    assert_ok(rename_to("A", "C"));
    assert_sound();
    cr_assert_eq(stored("C").address.record, 3);
    struct dscb after = dscb_numbered(3);
    cr_assert_arr_eq(before.bytes + DSCB_KEY_SIZE, after.bytes + DSCB_KEY_SIZE, DSCB_DATA_SIZE);
}

Test(inquiry, obtain_finds_by_name_and_by_address)
{
    struct dsname name = dsn("A");
    struct cchhr address;
    struct dscb dscb;
    assert_fails(dadsm_obtain_by_name(volume, &name, &address, &dscb, &err), ERR_NOT_FOUND,
                 "code 8");
    assert_ok(allocate("A", "space=trk:1"));
    assert_ok(dadsm_obtain_by_name(volume, &name, &address, &dscb, &err));
    cr_assert(address.record == 3 && dscb_format(&dscb) == DSCB_DATASET);
    memset(name.bytes, 4, sizeof name.bytes);
    assert_ok(dadsm_obtain_by_name(volume, &name, &address, &dscb, &err));
    cr_assert_eq(dscb_format(&dscb), DSCB_VTOC);
    assert_fails(dadsm_obtain_at(volume, (struct cchhr){{0, 6}, 1}, &dscb, &err), ERR_INVALID,
                 "code 20");
    assert_fails(dadsm_obtain_at(volume, (struct cchhr){{0, 5}, 40}, &dscb, &err), ERR_IO,
                 "code 12");
}

Test(inquiry, lspace_sums_cylinders_and_tracks_apart)
{
    leave_gaps((uint32_t[]){18, 40, 17, 0});
    struct free_space space = dadsm_lspace(volume);
    struct field_text text = free_space_text(&space);
    cr_assert_str_eq(text.text, "SPACE=0001,0056,0003/0001,0021");
    cr_assert_eq(space.total_tracks, 75);
}
