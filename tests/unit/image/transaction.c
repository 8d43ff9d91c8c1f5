#include "tests/unit/image/fixture.h"

#include <errno.h>

TestSuite(transaction, .init = scratch_enter, .fini = scratch_leave);

static struct opened open_recorded(struct powercut *cut)
{
    return open_with(powercut_io(cut), "a.img", (struct image_options){IMAGE_WRITE});
}

Test(transaction, a_commit_is_whole_for_another_reader_and_closing_writes_no_more)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD64; format++) {
        make_image("a.img", format, 60, 5);
        struct opened writer = open_image("a.img", IMAGE_WRITE);
        commit(writer, 3, 590, 2);
        commit(writer, 4, 1, 0);
        struct opened reader = open_image("a.img", IMAGE_READ);
        cr_assert(holds(reader.image, 2, 1) && holds(reader.image, 4, 0));
        cr_assert(holds(reader.image, 592, 2) && holds(reader.image, 593, 0));
        cr_assert_str_empty(findings_of(reader.image));
        uint32_t hash = file_hash("a.img");
        image_set_free(writer.set);
        image_set_free(reader.set);
        cr_assert(file_hash("a.img") == hash && !file_exists(JOURNAL_OF("a.img")));
        cr_assert_str_empty(logged());
    }
}

Test(transaction, a_small_one_that_aborts_or_changes_nothing_touches_no_file)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD64; format++) {
        struct error err;
        struct powercut *cut = powercut_new();
        make_image("a.img", format, 5, 5);
        struct opened opened = open_recorded(cut);
        assert_ok(image_set_begin(opened.set, &err));
        put(opened.image, 1, 2);
        assert_ok(image_set_barrier(opened.set, &err));
        cr_assert(holds(opened.image, 1, 2));
        image_set_abort(opened.set);
        cr_assert(holds(opened.image, 1, 1));

        assert_ok(image_set_begin(opened.set, &err));
        put(opened.image, 1, 2);
        assert_ok(image_set_barrier(opened.set, &err));
        put(opened.image, 1, 1);
        put(opened.image, 30, 0);
        assert_ok(image_set_commit(opened.set, &err));
        assert_ok(image_set_sync(opened.set, &err));
        image_set_free(opened.set);
        cr_assert(powercut_steps(cut) == 0);
        powercut_free(cut);
    }
}

Test(transaction, a_small_commit_that_fails_leaves_the_file_byte_for_byte)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD64; format++) {
        bool committed = false;
        for (size_t step = 0; !committed; step++) {
            struct error err;
            struct powercut *cut = powercut_new();
            make_image("a.img", format, 30, 5);
            uint32_t hash = file_hash("a.img");
            struct opened opened = open_recorded(cut);
            powercut_fail(cut, step, 1, ENOSPC);
            assert_ok(image_set_begin(opened.set, &err));
            image_note_taken(opened.image, (struct track_range){{280}, 1});
            put(opened.image, 280, 2);
            put(opened.image, 1, 2);
            committed = image_set_commit(opened.set, &err);
            if (!committed) {
                cr_assert(err.kind == ERR_NO_SPACE && file_hash("a.img") == hash, "step %zu", step);
                commit(opened, 1, 1, 3);
            }
            cr_assert_str_empty(findings_of(opened.image));
            image_set_free(opened.set);
            powercut_free(cut);
        }
    }
}

Test(transaction, a_barrier_orders_what_the_image_alone_shows_after_a_kill)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD64; format++) {
        struct error err;
        struct powercut *cut = powercut_new();
        make_image("a.img", format, 5, 20);
        struct opened opened = open_recorded(cut);
        assert_ok(image_set_begin(opened.set, &err));
        put(opened.image, 9, 2);
        assert_ok(image_set_barrier(opened.set, &err));
        put(opened.image, 3, 2);
        assert_ok(image_set_barrier(opened.set, &err));
        put(opened.image, 9, 3);
        assert_ok(image_set_commit(opened.set, &err));
        image_set_free(opened.set);
        bool seen_between = false;
        for (size_t step = 0; step <= powercut_steps(cut); step++) {
            powercut_crash(cut, step, CRASH_KILL, 0);
            remove(JOURNAL_OF("a.img"));
            opened = open_image("a.img", IMAGE_READ);
            cr_assert(!holds(opened.image, 9, 1) || holds(opened.image, 3, 1));
            cr_assert(!holds(opened.image, 9, 3) || holds(opened.image, 3, 2));
            seen_between |= holds(opened.image, 9, 2) && holds(opened.image, 3, 2);
            /* Hercules rebuilds the free list only of a file that is marked open. */
            const char *found = findings_of(opened.image);
            cr_assert(!strstr(found, "free space") || strstr(found, "marked open"));
            image_set_free(opened.set);
        }
        cr_assert(seen_between);
        powercut_free(cut);
    }
}

enum workload { CREATE, APPEND, REWRITE, REWRITE_BACKWARDS, REWRITE_AT_RANDOM, WORKLOADS };

static uint32_t track_for(enum workload workload, uint32_t item)
{
    if (workload == REWRITE_AT_RANDOM)
        item = item * 617 % 1000;
    return 100 + 9 * (workload == REWRITE_BACKWARDS ? 999 - item : item);
}

Test(transaction, a_thousand_small_ones_share_a_few_syncs)
{
    for (unsigned round = 0; round < 2 * WORKLOADS; round++) {
        struct error err;
        enum workload workload = round / 2;
        struct powercut *cut = powercut_new();
        make_image("a.img", round % 2 ? IMAGE_CCKD : IMAGE_CKD, 920,
                   workload < REWRITE ? 100 : 9200);
        struct opened opened = open_recorded(cut);
        bool ok = true;
        for (uint32_t item = 0; ok && item < 1000; item++) {
            uint32_t track = track_for(workload, item);
            ok = image_set_begin(opened.set, &err);
            if (workload == CREATE)
                image_note_taken(opened.image, (struct track_range){{track}, 9});
            put(opened.image, track, 2);
            put(opened.image, 1 + item / 16, 2 + item);
            ok = ok && image_set_commit(opened.set, &err);
        }
        assert_ok(ok && image_set_sync(opened.set, &err));
        cr_assert(powercut_syncs(cut) <= 36, "round %u: %zu syncs", round, powercut_syncs(cut));
        image_set_free(opened.set);
        powercut_free(cut);
    }
}

Test(transaction, changing_one_byte_writes_little)
{
    struct error err;
    struct powercut *cut = powercut_new();
    struct track_image track = {0};
    make_image("a.img", IMAGE_CKD, 5, 5);
    struct opened opened = open_recorded(cut);
    commit(opened, 1, 1, 2);
    uint64_t before = powercut_bytes_written(cut);
    make_track(&track, 1, 2);
    track.buffer.bytes[150]++;
    assert_ok(image_set_begin(opened.set, &err));
    assert_ok(image_write_track(opened.image, (struct track){1}, &track, &err));
    assert_ok(image_set_commit(opened.set, &err));
    cr_assert(powercut_bytes_written(cut) - before <= 256);
    image_set_free(opened.set);
    track_image_free(&track);
    powercut_free(cut);
}

Test(transaction, much_data_on_taken_tracks_is_written_once)
{
    struct error err;
    struct powercut *cut = powercut_new();
    make_image("a.img", IMAGE_CKD, 300, 3000);
    struct opened opened = open_recorded(cut);
    assert_ok(image_set_begin(opened.set, &err));
    image_note_taken(opened.image, (struct track_range){{0}, 3000});
    for (uint32_t track = 0; track < 3000; track++)
        put(opened.image, track, 2);
    assert_ok(image_set_commit(opened.set, &err));
    cr_assert(powercut_bytes_written(cut) < 3050 * TRACK_SIZE);
    cr_assert(powercut_syncs(cut) == 2 && powercut_steps(cut) < 40);
    image_set_free(opened.set);
    powercut_free(cut);
}

Test(transaction, misuse_is_refused)
{
    struct error err;
    struct track_image track = {0};
    make_image("a.img", IMAGE_CKD, 2, 0);
    struct opened reader = open_image("a.img", IMAGE_READ);
    assert_fails(try_put(reader.image, 1, 1, &err), ERR_READ_ONLY, "for reading only");
    image_set_free(reader.set);
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    assert_fails(try_put(opened.image, 1, 1, &err), ERR_INVALID, "no transaction");
    assert_ok(image_set_begin(opened.set, &err));
    assert_fails(image_set_begin(opened.set, &err), ERR_INVALID, "open already");
    assert_fails(image_set_sync(opened.set, &err), ERR_INVALID, "within a transaction");
    assert_fails(try_put(opened.image, 20, 1, &err), ERR_DAMAGED, "cylinder 2 head 0 lies past");
    make_track(&track, 1, 0);
    track_image_append(&track, 1, NULL, 0, NULL, TRACK_SIZE);
    assert_fails(image_write_track(opened.image, (struct track){1}, &track, &err), ERR_INVALID,
                 "do not fit");
    track_image_free(&track);
    image_set_free(opened.set);
}

Test(transaction, a_minidisk_has_its_own_addresses_and_cannot_be_left)
{
    for (enum image_format format = IMAGE_CKD; format <= IMAGE_CCKD64; format++) {
        struct error err;
        struct track_image track = {0};
        struct record record;
        make_image("a.img", format, 5, 0);
        struct opened opened = open_image("a.img", IMAGE_WRITE);
        assert_fails(image_restrict(opened.image, (struct cylinder){4}, 2, &err), ERR_INVALID,
                     "do not fit");
        assert_ok(image_restrict(opened.image, (struct cylinder){2}, 1, &err));
        cr_assert(image_cylinders(opened.image) == 1 && holds(opened.image, 4, 0));
        commit(opened, 3, 1, 1);
        cr_assert(holds(opened.image, 3, 1) && !holds(opened.image, 10, 0));
        image_set_free(opened.set);

        opened = open_image("a.img", IMAGE_READ);
        assert_ok(image_read_track(opened.image, (struct track){23}, &track, &err));
        cr_assert(track.buffer.bytes[2] == 2, "the home address is the real one");
        cr_assert(track_image_find(&track, 1, &record) && record.address.cchh.cylinder == 0);
        cr_assert_str_empty(findings_of(opened.image));
        track_image_free(&track);
        image_set_free(opened.set);
    }
}
