#include "core/image/cckd/space.h"
#include "core/image/track_layout.h"
#include "tests/unit/image/fixture.h"

#include <sys/stat.h>
#include <unistd.h>

TestSuite(containers, .init = scratch_enter, .fini = scratch_leave);

/* Offsets in a CCKD file, by Hercules' documentation. */
enum { OPTIONS = 515, FREE_TOTAL = 536, CYLS = 552, NULL_FORM = 556, METHOD = 557, L1 = 1024 };

static const struct image_options READING = {IMAGE_READ};
static const struct image_options WRITING = {IMAGE_WRITE};

static uint64_t entry_at(const char *path, uint32_t track)
{
    return peek_le32(path, L1) + 8 * track;
}

Test(containers, a_file_that_is_no_whole_image_is_refused_by_cause)
{
    struct error err;
    assert_fails(can_open("none", READING, &err), ERR_NOT_FOUND, "none");
    assert_fails(can_open(".", WRITING, &err), ERR_IS_DIRECTORY, "directory");
    cr_assert(mkfifo("pipe", 0600) == 0);
    assert_fails(can_open("pipe", READING, &err), ERR_INVALID, "not a regular file");
    patch_file("text", 0, "hello", 5);
    assert_fails(can_open("text", READING, &err), ERR_INVALID, "not a Hercules CKD image");
    patch_file("text", 0, "FBA_C370", 8);
    assert_fails(can_open("text", READING, &err), ERR_UNSUPPORTED, "FBA");
    make_image("a.img", IMAGE_CKD, 3, 0);
    cr_assert(truncate("a.img", 100000) == 0);
    assert_fails(can_open("a.img", READING, &err), ERR_DAMAGED, "truncated");
    patch_file("a.img", 12, "\0\0\0\x7f", 4);
    assert_fails(can_open("a.img", READING, &err), ERR_DAMAGED, "tracks of");
    make_image("a.img", IMAGE_CCKD, 3, 0);
    patch_file("a.img", CYLS, "\x7f\x7f\x7f\x7f", 4);
    assert_fails(can_open("a.img", READING, &err), ERR_DAMAGED, "make no sense");
}

Test(containers, a_truncated_compressed_file_can_be_read_as_far_as_it_goes)
{
    struct error err;
    make_image("a.img", IMAGE_CCKD, 3, 20);
    cr_assert(truncate("a.img", (off_t)file_size("a.img") - 10) == 0);
    assert_fails(can_open("a.img", WRITING, &err), ERR_DAMAGED, "truncated");
    struct opened opened = open_image("a.img", IMAGE_WRITE_IF_ABLE);
    cr_assert(strstr(image_read_only_reason(opened.image), "truncated"));
    cr_assert(holds(opened.image, 18, 1) && !holds(opened.image, 19, 1));
    cr_assert(strstr(findings_of(opened.image), "fault: a.img: track 19 lies outside the file"));
    image_set_free(opened.set);
}

Test(containers, a_damaged_track_fails_alone_and_can_be_written_anew)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD; format++) {
        struct error err;
        struct track_image track = {0};
        make_image("a.img", format, 3, 20);
        uint64_t at = format == IMAGE_CKD ? FIRST_SLOT + 13 * TRACK_SIZE
                                          : peek_le32("a.img", entry_at("a.img", 13));
        patch_file("a.img", at + 27, "\xee\xee", 2);
        struct opened opened = open_image("a.img", IMAGE_WRITE);
        assert_fails(image_read_track(opened.image, (struct track){13}, &track, &err), ERR_DAMAGED,
                     "a.img: cylinder 1 head 3: ");
        cr_assert(holds(opened.image, 12, 1) && holds(opened.image, 14, 1));
        cr_assert(strstr(findings_of(opened.image), "fault: cylinder 1 head 3"));
        commit(opened, 13, 1, 2);
        cr_assert_str_empty(findings_of(opened.image));
        image_set_free(opened.set);
        track_image_free(&track);
    }
}

Test(containers, a_plain_image_may_be_split_over_files)
{
    struct error err;
    make_image("a_1.img", IMAGE_CKD, 2, 20);
    make_image("a_2.img", IMAGE_CKD, 1, 0);
    patch_file("a_1.img", 0, "CKD_P064", 8);
    patch_file("a_1.img", 17, "\1\1", 2);
    patch_file("a_2.img", 17, "\2", 1);
    struct opened opened = open_image("a_1.img", IMAGE_WRITE);
    cr_assert(image_cylinders(opened.image) == 3);
    cr_assert(strstr(findings_of(opened.image), "cylinder 2 head 0: the home address"));
    commit(opened, 18, 12, 2);
    cr_assert(holds(opened.image, 19, 2) && holds(opened.image, 29, 2));
    cr_assert_str_empty(findings_of(opened.image));
    image_set_free(opened.set);
    cr_assert(peek_le32("a_2.img", FIRST_SLOT + 1) == 0x200, "cylinder 2 begins the second file");
    assert_fails(can_open("a_2.img", READING, &err), ERR_INVALID, "where file 1 is needed");
    cr_assert(remove("a_2.img") == 0);
    assert_fails(can_open("a_1.img", READING, &err), ERR_NOT_FOUND, "a_2.img");
}

static size_t length_of(struct image *image, uint32_t track)
{
    struct error err;
    struct track_image contents = {0};
    assert_ok(image_read_track(image, (struct track){track}, &contents, &err));
    size_t length = contents.buffer.length;
    track_image_free(&contents);
    return length;
}

Test(containers, every_form_of_null_track_is_read_as_hercules_reads_it)
{
    enum { MARKED = 37, EMPTY = 29, LINUX = 29 + 12 * 4104 };
    static const size_t EXPECTED[3][5] = {/* entries 0 to 3, and no table */
                                          {MARKED, EMPTY, LINUX, MARKED, MARKED},
                                          {MARKED, EMPTY, LINUX, EMPTY, EMPTY},
                                          {LINUX, EMPTY, LINUX, LINUX, LINUX}};
    struct error err;
    struct image_builder *builder;
    struct track_image track = {0};
    assert_ok(
        image_builder_start("a.img", IMAGE_CCKD, device_find("3390"), 20, false, &builder, &err));
    track_format_null(&track, (struct cchh){0}, NULL_WITH_FILE_MARK);
    assert_ok(image_builder_add(builder, (struct track){0}, &track, &err));
    assert_ok(image_builder_finish(builder, &err));
    image_builder_free(builder);
    patch_file("a.img", entry_at("a.img", 2) + 4, "\2\0\2", 3);
    patch_file("a.img", entry_at("a.img", 3) + 4, "\3\0\3", 3);
    for (uint8_t form = 0; form < 3; form++) {
        patch_file("a.img", NULL_FORM, &form, 1);
        struct opened opened = open_image("a.img", IMAGE_READ);
        for (uint32_t i = 0; i < 5; i++)
            cr_assert(length_of(opened.image, i < 4 ? i : 299) == EXPECTED[form][i]);
        image_set_free(opened.set);
    }
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    assert_ok(image_set_begin(opened.set, &err));
    assert_ok(image_write_track(opened.image, (struct track){0}, &track, &err));
    assert_ok(image_set_commit(opened.set, &err));
    cr_assert(length_of(opened.image, 0) == MARKED, "form 0 cannot stand for it on a Linux volume");
    image_set_free(opened.set);
    track_image_free(&track);
}

Test(containers, tracks_are_written_by_the_method_that_the_header_names)
{
    for (uint8_t method = 0; method < 3; method++) {
        make_image("a.img", IMAGE_CCKD, 3, 5);
        patch_file("a.img", METHOD, &method, 1);
        struct opened opened = open_image("a.img", IMAGE_WRITE);
        commit(opened, 3, 1, 2);
        cr_assert(holds(opened.image, 3, 2));
        image_set_free(opened.set);
        cr_assert((peek_le32("a.img", peek_le32("a.img", entry_at("a.img", 3))) & 0xFF) == method);
    }
}

Test(containers, rewriting_again_and_again_does_not_grow_a_compressed_file)
{
    static const unsigned SYNC_EVERY[] = {1, 7, 5000};
    for (size_t i = 0; i < COUNT_OF(SYNC_EVERY); i++) {
        struct error err;
        struct powercut *cut = powercut_new();
        make_image("a.img", IMAGE_CCKD, 3, 20);
        uint64_t size = file_size("a.img");
        struct opened opened = open_with(powercut_io(cut), "a.img", WRITING);
        for (unsigned round = 1; round <= 1000; round++) {
            commit(opened, round % 5, 10, round);
            if (round % SYNC_EVERY[i] == 0)
                assert_ok(image_set_sync(opened.set, &err));
        }
        cr_assert(file_size("a.img") < 3 * size);
        cr_assert_str_empty(findings_of(opened.image));
        image_set_free(opened.set);
        powercut_free(cut);
    }
}

Test(containers, an_entry_on_two_pages_is_never_changed_in_place)
{
    enum { TRACKS = 3000, PAGE = 4096 };
    unsigned straddling = 0;
    make_image("a.img", IMAGE_CCKD, TRACKS / HEADS, TRACKS);
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    for (uint32_t track = 0; track < TRACKS; track++) {
        uint32_t table = peek_le32("a.img", L1 + track / 256 * 4);
        if ((table + track % 256 * 8) % PAGE <= PAGE - 8)
            continue;
        straddling++;
        commit(opened, track, 1, 2);
        cr_assert_neq(peek_le32("a.img", L1 + track / 256 * 4), table);
        cr_assert(holds(opened.image, track, 2) && holds(opened.image, track ^ 1, 1));
    }
    cr_assert_gt(straddling, 0);
    cr_assert_str_empty(findings_of(opened.image));
    image_set_free(opened.set);
}

Test(containers, a_compressed_file_shrinks_once_its_end_is_free)
{
    make_image("a.img", IMAGE_CCKD, 20, 200);
    uint64_t size = file_size("a.img");
    for (unsigned round = 0; round < 4; round++) {
        struct opened opened = open_image("a.img", IMAGE_WRITE);
        commit(opened, round ? 1 : 5, round ? 1 : 195, 2 * round);
        cr_assert_str_empty(findings_of(opened.image));
        image_set_free(opened.set);
    }
    cr_assert(file_size("a.img") < size / 4);
}

Test(containers, space_past_four_gigabytes_is_refused)
{
    struct error err;
    struct cckd_space space;
    struct range taken;
    cckd_space_start(&space, &(struct cckd_survey){0}, UINT32_MAX - 1000,
                     cckd_size_limit(&(struct cckd_header){.wide = false}));
    assert_ok(cckd_space_take(&space, 1000, false, &taken, &err));
    assert_fails(cckd_space_take(&space, 1, false, &taken, &err), ERR_TOO_LARGE, "cckd64");
    cckd_space_free(&space);
}

static void repair(const char *path)
{
    struct error err;
    struct opened opened = open_image(path, IMAGE_REPAIR);
    cr_assert(strstr(findings_of(opened.image), "repairable: "));
    assert_ok(image_set_begin(opened.set, &err));
    assert_ok(image_repair(opened.image, &err));
    assert_ok(image_set_commit(opened.set, &err));
    cr_assert_str_empty(findings_of(opened.image));
    image_set_free(opened.set);
}

Test(containers, a_file_left_marked_open_is_read_only_until_it_is_repaired)
{
    struct error err;
    make_image("a.img", IMAGE_CCKD, 3, 5);
    uint32_t hash = file_hash("a.img");
    patch_file("a.img", OPTIONS, "\xc0", 1);
    assert_fails(can_open("a.img", WRITING, &err), ERR_READ_ONLY, "marked open");
    struct opened opened = open_image("a.img", IMAGE_WRITE_IF_ABLE);
    cr_assert(strstr(image_read_only_reason(opened.image), "fsck --repair"));
    image_set_free(opened.set);
    repair("a.img");
    cr_assert(file_hash("a.img") == hash);
}

Test(containers, a_wrong_free_list_is_repaired_and_never_trusted)
{
    make_image("a.img", IMAGE_CCKD, 3, 20);
    patch_file("a.img", FREE_TOTAL, "\7", 1);
    repair("a.img");
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    commit(opened, 5, 1, 0);
    image_set_free(opened.set);
    /* The list's first block now begins at the level-2 table. */
    patch_file("a.img", peek_le32("a.img", 532) + 8, "\4\4\0\0", 4);
    opened = open_image("a.img", IMAGE_WRITE);
    cr_assert(strstr(findings_of(opened.image), "not the space that is free"));
    commit(opened, 25, 1, 1);
    cr_assert_str_empty(findings_of(opened.image));
    image_set_free(opened.set);
}

Test(containers, a_file_whose_tracks_overlap_is_not_written)
{
    struct error err;
    make_image("a.img", IMAGE_CCKD, 3, 20);
    patch_file("a.img", entry_at("a.img", 4) + 6, "\0\4", 2);
    uint32_t hash = file_hash("a.img");
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    assert_ok(image_set_begin(opened.set, &err));
    put(opened.image, 1, 2);
    assert_fails(image_set_commit(opened.set, &err), ERR_DAMAGED, "overlap");
    image_set_free(opened.set);
    cr_assert(file_hash("a.img") == hash);
}

Test(containers, a_new_image_appears_only_when_whole_and_replaces_only_on_request)
{
    struct error err;
    struct image_builder *builder;
    struct track_image track = {0};
    const struct device *device = device_find("2311");
    make_track(&track, 5, 1);
    assert_ok(image_builder_start("a.img", IMAGE_CKD, device, 7, false, &builder, &err));
    assert_ok(image_builder_add(builder, (struct track){5}, &track, &err));
    assert_fails(image_builder_add(builder, (struct track){5}, &track, &err), ERR_INVALID, "order");
    cr_assert(!file_exists("a.img"));
    patch_file("a.img", 0, "mine", 4);
    assert_fails(image_builder_finish(builder, &err), ERR_EXISTS, "a.img");
    image_builder_free(builder);
    assert_fails(image_builder_start("a.img", IMAGE_CKD, device, 7, false, &builder, &err),
                 ERR_EXISTS, "--force");
    cr_assert(file_size("a.img") == 4 && chmod("a.img", 0640) == 0);
    make_image("a.img", IMAGE_CKD, 7, 0);
    struct stat status;
    cr_assert(stat("a.img", &status) == 0 && (status.st_mode & 0777) == 0640);
    cr_assert(status.st_size == FIRST_SLOT + 70 * TRACK_SIZE);
    track_image_free(&track);
}
