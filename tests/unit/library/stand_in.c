/* What the copy of a library leaves behind. tests/unit/tree/boot.c judges it after a kill. */
#include "tests/unit/library/shelf.h"

TestSuite(stand_in, .init = shelf_enter, .fini = shelf_leave);

enum { TRACK = 4 * 3120 };

static void make_gap(void)
{
    make_library("space=trk:8:0:2");
    store("FIRST", 2 * TRACK, 1);
    store("NEXT", TRACK, 2);
    store("GONE", TRACK, 3);
    store("LAST", 2 * TRACK, 4);
    delete_member("GONE");
}

static struct track track_behind_library(void)
{
    return (struct track){range_end(extent_span(&dscb()->extents[0], dscb()->heads))};
}

static bool has_records(struct track track)
{
    struct track_image contents = {0};
    struct record record;
    assert_ok(image_read_track(volume_image(volume), track, &contents, &err));
    bool found = track_image_find(&contents, 1, &record);
    track_image_free(&contents);
    return found;
}

Test(stand_in, it_is_erased_and_its_tracks_stay_free)
{
    make_gap();
    struct dsname scratched = test_allocate(volume, "OLD", "dsorg=ps,space=trk:1").name;
    assert_ok(change(dadsm_scratch(volume, &scratched, (struct scratch_options){0}, &err)));
    cr_assert(has_records(track_behind_library()));
    struct dataset before = *dscb();
    uint32_t free_tracks = dadsm_lspace(volume).total_tracks;

    assert_ok(change(library_compress(library, &err)));
    for (uint32_t i = 0; i < 8; i++)
        cr_assert(!has_records(track_after(track_behind_library(), i)), "track %u", i);
    reopen_volume();
    cr_assert_eq(dscb()->extent_count, 1);
    cr_assert_eq(track_behind_library().number,
                 range_end(extent_span(&before.extents[0], before.heads)));
    cr_assert_eq(dadsm_lspace(volume).total_tracks, free_tracks);
    assert_sound();
    assert_holds("LAST", 2 * TRACK, 4);
}

Test(stand_in, an_unreadable_track_does_not_stop_it)
{
    make_gap();
    ruin_track(1);
    struct ttr before = entry("LAST")->start;
    assert_ok(change(library_compress(library, &err)));
    cr_assert_lt(ttr_compare(entry("LAST")->start, before), 0);
    assert_holds("LAST", 2 * TRACK, 4);
}

Test(stand_in, a_change_that_is_undone_takes_it_along)
{
    make_gap();
    struct ttr before = entry("LAST")->start;
    assert_ok(volume_set_begin(volumes, &err));
    assert_ok(dadsm_stand_in(volume, dscb(), 6, &err));
    cr_assert(!volume_set_end(volumes, false, &err));
    reopen_volume();
    cr_assert_eq(dataset_tracks(dscb()), 8);
    cr_assert_eq(ttr_compare(entry("LAST")->start, before), 0);
    assert_holds("LAST", 2 * TRACK, 4);
}
