#include "tests/unit/library/shelf.h"

#include <stdio.h>

TestSuite(space, .init = shelf_enter, .fini = shelf_leave);

enum { TRACK = 4 * 3120 }; /* with the file mark, a member of this size takes a 3330 track */

static void fill_volume(void)
{
    char attributes[40];
    snprintf(attributes, sizeof attributes, "dsorg=ps,space=trk:%u",
             dadsm_lspace(volume).total_tracks);
    test_allocate(volume, "FILLER", attributes);
}

/* Takes the track behind the library, so that its next extension is a new extent. */
static void block_the_way(unsigned number)
{
    char name[16];
    snprintf(name, sizeof name, "BLOCK%u", number);
    test_allocate(volume, name, "dsorg=ps,space=trk:1");
}

Test(space, saving_one_member_5000_times_does_not_grow_the_library)
{
    make_library("space=trk:4:1:2");
    store("OTHER", 8000, 9);
    for (unsigned i = 0; i < 5000; i++)
        store("HOT", 80 * (i % 100), i);
    cr_assert_eq(dataset_tracks(dscb()), 4);
    assert_sound();
    assert_holds("OTHER", 8000, 9);
    assert_holds("HOT", 80 * 99, 4999);
}

Test(space, compress_closes_the_gaps_and_keeps_the_allocation)
{
    make_library("space=trk:20:0:2");
    store("FIRST", 800, 1);
    store("GONE", 5 * TRACK, 2);
    store("EMPTY", 0, 0);
    store("LAST", 800, 3);
    delete_member("GONE");
    uint64_t moves = library_move_count(library);
    assert_ok(change(library_compress(library, &err)));
    cr_assert_gt(library_move_count(library), moves);
    cr_assert_eq(ttr_compare(dscb()->last_block, (struct ttr){0, 8}), 0);
    cr_assert_eq(dataset_tracks(dscb()), 20);

    moves = library_move_count(library);
    assert_ok(change(library_compress(library, &err)));
    cr_assert_eq(library_move_count(library), moves);
    assert_sound();
    assert_holds("FIRST", 800, 1);
    assert_holds("EMPTY", 0, 0);
    assert_holds("LAST", 800, 3);
}

Test(space, a_library_grows_from_one_track_to_the_whole_volume)
{
    make_library("space=trk:1:1:20");
    unsigned count = 0;
    while (dadsm_lspace(volume).total_tracks > 20) {
        size_t extents = dscb()->extent_count;
        assert_ok(change(store_entry(&(struct member){numbered(count)}, TRACK, count)));
        if (dscb()->extent_count > extents)
            block_the_way(count);
        count++;
        /* Only near the end, where it leaves others their share, do the extents run out. */
        if (count < volume_tracks(volume) * 3 / 4)
            cr_assert_eq(library_move_count(library), 0, "moved at member %u", count);
    }
    assert_sound();
    for (unsigned i = 0; i < count; i++)
        assert_holds_named(numbered(i), TRACK, i);
}

Test(space, a_library_with_no_extent_left_is_allocated_anew)
{
    make_library("space=trk:1:1:2");
    struct dataset dataset = *dscb();
    while (dataset.extent_count < DATASET_MAX_NEW_EXTENTS) {
        block_the_way((unsigned)dataset.extent_count);
        assert_ok(change(dadsm_extend(volume, &dataset, 1, &err)));
    }
    reopen();
    store("OLD", 10 * TRACK, 1);
    store("NEW", 30 * TRACK, 2);
    cr_assert_eq(dscb()->extent_count, 1);
    assert_sound();
    assert_holds("OLD", 10 * TRACK, 1);
    assert_holds("NEW", 30 * TRACK, 2);
}

Test(space, on_a_full_volume_a_member_takes_the_place_of_its_old_version)
{
    make_library("space=trk:10:1:2");
    fill_volume();
    store("BIG", 8 * TRACK, 1);
    struct simple_name alias = simple("ALIAS");
    assert_ok(change(library_add_alias(library, &entry("BIG")->name, &alias, &err)));
    store("SMALL", 80, 3);
    store("BIG", 8 * TRACK, 2);
    assert_fails(try_store("BIG", 11 * TRACK, 4), ERR_NO_SPACE, "TEST.LIB(BIG): no space");
    reopen();
    assert_sound();
    assert_holds("BIG", 8 * TRACK, 2);
    assert_holds("ALIAS", 8 * TRACK, 2);
    assert_holds("SMALL", 80, 3);
}

Test(space, a_full_directory_grows_without_moving_the_later_members)
{
    make_library("space=trk:40:0:1");
    for (unsigned i = 0; i < 20; i++)
        assert_ok(change(store_entry(&(struct member){numbered(i)}, TRACK, i)));
    struct ttr before = entry("M00010")->start;
    store("M00020", TRACK, 20);
    cr_assert_eq(ttr_compare(entry("M00010")->start, before), 0);
    assert_sound();
    for (unsigned i = 0; i <= 20; i++)
        assert_holds_named(numbered(i), TRACK, i);
}

Test(space, a_directory_grows_on_a_full_volume_too)
{
    make_library("space=trk:6:0:1");
    fill_volume();
    for (unsigned i = 0; i < 150; i++)
        assert_ok(change(store_entry(&(struct member){numbered(i)}, 80, i)));
    assert_sound();
    assert_holds("M00000", 80, 0);
    assert_holds("M00149", 80, 149);
}

Test(space, an_unmovable_library_is_extended_but_never_moved)
{
    make_library("space=trk:2:1:1");
    struct dataset dataset = *dscb();
    dataset.dcb.dsorg |= DSORG_UNMOVABLE;
    update_dscb(dataset);
    for (unsigned i = 0; i < 20; i++) {
        store("M00000", TRACK, i);
        assert_ok(change(store_entry(&(struct member){numbered(i)}, 80, i)));
    }
    cr_assert_gt(dataset_tracks(dscb()), 19);
    cr_assert_eq(library_move_count(library), 0);
    assert_fails(change(library_compress(library, &err)), ERR_NOT_PERMITTED, "unmovable");
    assert_fails(try_store("MORE", 80, 0), ERR_NO_SPACE, "an unmovable library cannot get more");
    reopen();
    fill_volume();
    assert_fails(try_store("M00000", 15 * TRACK, 0), ERR_NO_SPACE, "never compressed");
}

Test(space, a_library_with_no_tracks_is_empty_and_can_be_filled)
{
    make_library("space=trk:0:1");
    cr_assert_eq(library_count(library), 0);
    store("FIRST", 800, 1);
    assert_sound();
    assert_holds("FIRST", 800, 1);
}
