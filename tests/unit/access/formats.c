#include "tests/unit/access/fixture.h"

ACCESS_SUITE(formats);

static struct dcb completed(const char *attributes, const char *device)
{
    struct dcb dcb = dcb_of(attributes);
    assert_ok(dcb_complete(&dcb, device_find(device), &err));
    return dcb;
}

Test(formats, default_blocks_fill_a_track_or_half_of_one)
{
    assert_dcb(completed("", "2311"), "FB", 80, 3600);
    assert_dcb(completed("", "2314"), "FB", 80, 7280);
    assert_dcb(completed("", "3330"), "FB", 80, 12960);
    assert_dcb(completed("", "3350"), "FB", 80, 19040);
    assert_dcb(completed("", "3380"), "FB", 80, 23440);
    assert_dcb(completed("", "3390"), "FB", 80, 27920);
    assert_dcb(completed("recfm=vb", "3390"), "VB", 255, 27998);
    assert_dcb(completed("recfm=u", "3350"), "U", 0, 19069);
    assert_dcb(completed("recfm=f", "3330"), "F", 80, 80);
    assert_dcb(completed("recfm=v,lrecl=137", "3330"), "V", 137, 141);
    assert_dcb(completed("lrecl=133", "3330"), "FB", 133, 12901);
    struct dcb keyed = {.recfm = RECFM_BLOCKED, .keylen = 8};
    assert_ok(dcb_complete(&keyed, device_find("3330"), &err));
    assert_dcb(keyed, "F", 80, 80);
}

Test(formats, a_library_of_cards_has_blocks_that_the_linkage_editor_takes)
{
    assert_dcb(completed("dsorg=po", "3330"), "FB", 80, 3120);
    for (size_t i = 0; device_at(i); i++) {
        struct dcb dcb = completed("dsorg=po", device_at(i)->name);
        cr_assert(dcb.lrecl == 80 && dcb.blksize >= 1600 && dcb.blksize <= 3200);
    }
}

Test(formats, what_the_system_would_not_open_is_refused)
{
    static const char *const CASES[][2] = {
        {"recfm=u,blksize=13031", "BLKSIZE 13031 is more than a 3330 track holds (13030)"},
        {"recfm=fb,lrecl=20000", "LRECL 20000 is more than"},
        {"recfm=fb,lrecl=80,blksize=100", "not a multiple"},
        {"recfm=vb,lrecl=137,blksize=137", "LRECL + 4"},
        {"recfm=vb,lrecl=4", "no room"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct dcb dcb = dcb_of(CASES[i][0]);
        assert_fails(dcb_complete(&dcb, device_find("3330"), &err), ERR_INVALID, CASES[i][1]);
    }
}

static bool try_line(size_t length, enum content_mode mode, const char *attributes, struct dcb *dcb)
{
    struct buffer line = {0};
    append_repeated(&line, 'x', length);
    bool ok = try_import(BYTES_OF(line), mode, attributes, "3330", dcb);
    buffer_free(&line);
    return ok;
}

static struct dcb chosen(size_t length, enum content_mode mode, const char *attributes)
{
    struct dcb dcb;
    assert_ok(try_line(length, mode, attributes, &dcb));
    return dcb;
}

Test(formats, a_new_data_set_takes_its_format_from_its_contents)
{
    assert_dcb(chosen(0, MODE_AUTO, ""), "FB", 80, 12960);
    assert_dcb(chosen(80, MODE_AUTO, ""), "FB", 80, 12960);
    assert_dcb(chosen(81, MODE_AUTO, ""), "VB", 255, 13030);
    assert_dcb(chosen(252, MODE_AUTO, ""), "VB", 1028, 13030);
    assert_dcb(chosen(13022, MODE_AUTO, ""), "VB", 13026, 13030);
    assert_dcb(chosen(13023, MODE_AUTO, ""), "VBS", 16388, 13030);
    assert_dcb(chosen(32752, MODE_AUTO, ""), "VBS", 32756, 13030);
    assert_dcb(chosen(32753, MODE_AUTO, ""), "U", 0, 13030);
    assert_dcb(chosen(4 << 20, MODE_AUTO, ""), "U", 0, 13030);
    assert_dcb(chosen(200000, MODE_TEXT, ""), "VBS", 32768, 13030);
    assert_dcb(chosen(80, MODE_BINARY, ""), "U", 0, 13030);
    assert_dcb(chosen(100, MODE_AUTO, "recfm=fb"), "FB", 100, 13000);
    assert_dcb(chosen(10, MODE_AUTO, "blksize=800"), "FB", 80, 800);
    struct dcb dcb;
    assert_ok(try_import(LITERAL("\0\5\0\0A"), MODE_RDW, "", "3330", &dcb));
    assert_dcb(dcb, "VB", 255, 13030);
    assert_fails(try_line(4 << 20, MODE_TEXT, "", &dcb), ERR_BAD_RECORD, "line 1 has more than");
}

Test(formats, a_library_gets_a_format_that_other_members_can_share)
{
    struct dcb dcb;
    assert_dcb(chosen(5, MODE_AUTO, "dsorg=po"), "FB", 80, 3120);
    assert_dcb(chosen(81, MODE_AUTO, "dsorg=po"), "VB", 4100, 4104);
    assert_fails(try_line(20000, MODE_AUTO, "dsorg=po", &dcb), ERR_BAD_RECORD, "line 1 has 20000");
    assert_fails(try_line(81, MODE_AUTO, "dsorg=po,recfm=fb", &dcb), ERR_BAD_RECORD, "LRECL is 80");
}

Test(formats, a_file_that_changes_between_the_two_readings_is_refused)
{
    static const char *const LATER[] = {"AAAAAAAAAAA\n", "A\nB\nC\nD\nE\nF\n", "AAAAAAA\nBBB\n"};
    allocate("recfm=fb,lrecl=8");
    for (size_t i = 0; i < COUNT_OF(LATER); i++) {
        struct spool *spool = spool_new();
        struct import *import;
        assert_ok(spool_write(spool, 0, "AAA\nBBB\nCCC\n", 12, &err));
        assert_ok(import_open(spool, &the.options, part_on(0).dataset.dcb, device_find("3330"),
                              &import, &err));
        cr_assert_eq(import_records(import), 3);
        assert_ok(spool_write(spool, 0, LATER[i], 12, &err));
        cr_assert_not(in_transaction(
            sequential_write(&the.target, import_dcb(import), import_blocks(import), &err)));
        import_free(import);
        spool_free(spool);
    }
    assert_fetches(MODE_AUTO, LITERAL(""));
}
