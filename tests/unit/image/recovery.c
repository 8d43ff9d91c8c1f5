#include "tests/unit/image/fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(recovery, .init = scratch_enter, .fini = scratch_leave);

static const struct image_options WRITING = {IMAGE_WRITE};

/* Track 1 is committed in version 2. Tracks 2 and 3 are written, but their commit is not. */
static struct powercut *kill_in_a_transaction(void)
{
    struct powercut *cut = powercut_new();
    make_image("a.img", IMAGE_CKD, 30, 20);
    struct opened opened = open_with(powercut_io(cut), "a.img", WRITING);
    commit(opened, 1, 1, 2);
    commit(opened, 2, 2, 2);
    size_t step = powercut_steps(cut) - 1;
    image_set_free(opened.set);
    powercut_crash(cut, step, CRASH_KILL, 0);
    return cut;
}

static void assert_recovers(struct powercut *cut, const char *path, unsigned first_version)
{
    struct opened opened = open_with(powercut_io(cut), path, WRITING);
    cr_assert(holds(opened.image, 1, first_version), "%s", logged());
    cr_assert(holds(opened.image, 2, 1) && holds(opened.image, 3, 1), "%s", logged());
    image_set_free(opened.set);
    powercut_free(cut);
}

static void assert_sets_aside(struct powercut *cut, const char *why)
{
    uint32_t hash = file_hash("a.img");
    image_set_free(open_with(powercut_io(cut), "a.img", WRITING).set);
    cr_assert(file_hash("a.img") == hash);
    cr_assert(file_exists(JOURNAL_OF("a.img") ".stale") && !file_exists(JOURNAL_OF("a.img")));
    cr_assert(strstr(logged(), "set aside") && strstr(logged(), why), "%s", logged());
    powercut_free(cut);
}

Test(recovery, a_reader_sees_the_recovered_state_and_writes_nothing)
{
    struct powercut *cut = kill_in_a_transaction();
    uint32_t hashes = file_hash("a.img") ^ file_hash(JOURNAL_OF("a.img"));
    struct opened opened = open_with(powercut_io(cut), "a.img", (struct image_options){IMAGE_READ});
    cr_assert(holds(opened.image, 1, 2) && holds(opened.image, 2, 1));
    image_set_free(opened.set);
    cr_assert(hashes == (file_hash("a.img") ^ file_hash(JOURNAL_OF("a.img"))));
    assert_recovers(cut, "a.img", 2);
    cr_assert(strstr(logged(), "recovered: an unfinished change is undone"));
    cr_assert(!file_exists(JOURNAL_OF("a.img")));
}

Test(recovery, a_kill_and_then_a_clean_restart_loses_no_commit)
{
    struct powercut *cut = kill_in_a_transaction();
    powercut_reboot(cut);
    assert_recovers(cut, "a.img", 2);
}

Test(recovery, a_commit_that_did_not_reach_the_disk_takes_the_epoch_back)
{
    struct powercut *cut = kill_in_a_transaction();
    patch_file("a.img", FIRST_SLOT + TRACK_SIZE + 40, "lost", 4);
    shift_time("a.img", -100); /* the power cut lost the new time too */
    powercut_reboot(cut);
    assert_recovers(cut, "a.img", 1);
    cr_assert(strstr(logged(), "as it was at the last sync"));
}

Test(recovery, a_write_that_reached_the_disk_before_its_record_takes_the_epoch_back)
{
    struct error err;
    struct track_image track = {0};
    struct powercut *cut = powercut_new();
    make_image("a.img", IMAGE_CKD, 30, 20);
    struct opened opened = open_with(powercut_io(cut), "a.img", WRITING);
    commit(opened, 1, 1, 2);
    make_track(&track, 200, 0);
    for (uint8_t number = 1; number <= 2; number++) {
        assert_ok(image_set_begin(opened.set, &err));
        image_note_taken(opened.image, (struct track_range){{200}, number == 1});
        track_image_append(&track, number, NULL, 0, NULL, number == 1 ? 10 : 3800);
        assert_ok(image_write_track(opened.image, (struct track){200}, &track, &err));
        assert_ok(image_set_commit(opened.set, &err));
    }
    size_t step = powercut_steps(cut);
    image_set_free(opened.set);
    track_image_free(&track);
    powercut_crash(cut, step, CRASH_KILL, 0);
    /* Within a record of zeros, which was written over zeros. */
    patch_file("a.img", FIRST_SLOT + 200 * TRACK_SIZE + 2000, "early", 5);
    powercut_reboot(cut);
    assert_recovers(cut, "a.img", 1);
}

Test(recovery, an_image_that_was_moved_with_its_journal_is_recovered)
{
    struct powercut *cut = kill_in_a_transaction();
    cr_assert(rename("a.img", "b.img") == 0);
    cr_assert(rename(JOURNAL_OF("a.img"), JOURNAL_OF("b.img")) == 0);
    cr_assert(symlink("b.img", "link.img") == 0);
    assert_recovers(cut, "link.img", 2);
}

Test(recovery, a_later_change_anywhere_in_the_image_stops_the_replay)
{
    struct powercut *cut = kill_in_a_transaction();
    patch_file("a.img", FIRST_SLOT + 299 * TRACK_SIZE + 100, "new", 3);
    shift_time("a.img", 5);
    assert_sets_aside(cut, "something else has changed");
}

Test(recovery, an_instant_change_to_the_logged_bytes_stops_the_replay)
{
    struct powercut *cut = kill_in_a_transaction();
    patch_file("a.img", FIRST_SLOT + 2 * TRACK_SIZE + 40, "new", 3);
    assert_sets_aside(cut, "something else has changed");
}

Test(recovery, a_change_after_a_power_cut_and_past_the_lease_stops_the_replay)
{
    struct powercut *cut = kill_in_a_transaction();
    shift_time("a.img", 20);
    powercut_reboot(cut);
    assert_sets_aside(cut, "something else has changed");
}

Test(recovery, a_backup_that_was_put_back_is_left_alone)
{
    make_image("backup.img", IMAGE_CKD, 30, 2);
    shift_time("backup.img", -100);
    struct powercut *cut = kill_in_a_transaction();
    cr_assert(rename("backup.img", "a.img") == 0);
    powercut_reboot(cut);
    assert_sets_aside(cut, "something else has changed");
}

Test(recovery, a_damaged_journal_is_set_aside)
{
    struct powercut *cut = kill_in_a_transaction();
    patch_file(JOURNAL_OF("a.img"), 20, "bad", 3);
    assert_sets_aside(cut, "it is damaged");
}

Test(recovery, a_journal_whose_owner_may_not_write_the_image_is_not_believed)
{
    if (geteuid() != 0)
        cr_skip_test("only root can give a file away");
    struct powercut *cut = kill_in_a_transaction();
    cr_assert(chmod("a.img", 0644) == 0 && chown(JOURNAL_OF("a.img"), 12345, 12345) == 0);
    assert_sets_aside(cut, "its owner may not write");
}

Test(recovery, a_journal_of_another_version_is_refused_and_kept)
{
    struct error err;
    powercut_free(kill_in_a_transaction());
    patch_file(JOURNAL_OF("a.img"), 8, "\2", 1);
    assert_fails(can_open("a.img", WRITING, &err), ERR_UNSUPPORTED, "another version");
    cr_assert(file_exists(JOURNAL_OF("a.img")));
}

Test(recovery, a_long_epoch_renews_its_lease_before_it_writes)
{
    struct powercut *cut = powercut_new();
    make_image("a.img", IMAGE_CKD, 30, 20);
    struct opened opened = open_with(powercut_io(cut), "a.img", WRITING);
    commit(opened, 2, 1, 2);
    powercut_advance_clock(cut, 100);
    commit(opened, 2, 2, 3);
    size_t step = powercut_steps(cut);
    image_set_free(opened.set);
    powercut_crash(cut, step, CRASH_KILL, 0);
    patch_file("a.img", FIRST_SLOT + 3 * TRACK_SIZE + 40, "lost", 4);
    shift_time("a.img", 100);
    powercut_reboot(cut);
    assert_recovers(cut, "a.img", 1);
}

Test(recovery, two_images_agree_though_the_host_restarts_between_their_recoveries)
{
    struct error err;
    struct powercut *cut = powercut_new();
    cr_assert(mkdir("other", 0700) == 0);
    make_image("a.img", IMAGE_CKD, 3, 20);
    make_image("other/b.img", IMAGE_CCKD, 3, 20);
    struct opened opened = open_with(powercut_io(cut), "a.img", WRITING);
    struct image *second;
    assert_ok(image_open(opened.set, "other/b.img", &WRITING, &second, &err));
    for (unsigned version = 2; version <= 3; version++) {
        assert_ok(image_set_begin(opened.set, &err));
        put(opened.image, version - 1, version);
        put(second, version - 1, version);
        assert_ok(image_set_commit(opened.set, &err));
    }
    size_t step = powercut_steps(cut) - 1;
    image_set_free(opened.set);
    powercut_crash(cut, step, CRASH_KILL, 0);
    powercut_free(cut);

    assert_recovers(powercut_new(), "a.img", 2);
    cut = powercut_new();
    powercut_reboot(cut);
    assert_recovers(cut, "other/b.img", 2);
    cr_assert(remove("a.img") == 0 && remove("other/b.img") == 0 && rmdir("other") == 0);
    char *here = getcwd(NULL, 0);
    cr_assert(rmdir(here) == 0, "the group's file is left behind");
    free(here);
}
