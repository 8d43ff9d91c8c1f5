#include "tests/support/one_volume.h"

TestSuite(extend, .init = one_volume_enter, .fini = one_volume_leave);
TestSuite(release, .init = one_volume_enter, .fini = one_volume_leave);

Test(extend, prefers_adjacent_space_to_a_better_fit)
{
    leave_gaps((uint32_t[]){2, 10, 0});
    assert_ok(allocate("A", "space=trk:3:2"));
    assert_ok(extend("A", 1));
    cr_assert_str_eq(extents_of("A"), "9+3 12+2");
    assert_sound();
}

Test(extend, adds_the_secondary_quantity_in_its_unit_or_more)
{
    assert_ok(allocate("BLOCKS", "space=800:1:30,blksize=800"));
    assert_ok(extend("BLOCKS", 0));
    cr_assert_str_eq(extents_of("BLOCKS"), "6+1 7+3");
    assert_ok(allocate("CYLS", "space=cyl:1:1"));
    assert_ok(extend("CYLS", 20));
    cr_assert_str_eq(extents_of("CYLS"), "19+19 38+38");
    assert_ok(allocate("NONE", "space=trk:0"));
    assert_fails(extend("NONE", 0), ERR_INVALID, "no secondary quantity");
    assert_ok(extend("NONE", 2));
    cr_assert_str_eq(extents_of("NONE"), "10+2");
}

Test(extend, settles_for_what_is_needed_on_a_nearly_full_volume)
{
    leave_gaps((uint32_t[]){4, 0});
    assert_ok(allocate("A", "space=trk:1:50"));
    assert_fails(extend("A", 4), ERR_NO_SPACE, "3 tracks are free");
    assert_ok(extend("A", 3));
    cr_assert_str_eq(free_extents(), "");
    assert_sound();
}

Test(extend, stops_at_sixteen_extents_which_a_reallocation_joins)
{
    assert_ok(allocate("A", "space=trk:1:1,expires=2001-01-01"));
    for (int i = 1; i < 16; i++)
        assert_ok(extend("A", 0));
    assert_bytes(4, 125, "010F0001000200010002");
    assert_fails(extend("A", 0), ERR_NO_SPACE, "16 extents");
    assert_sound();

    struct dataset dataset = stored("A");
    assert_ok(transact(set, dadsm_reallocate(volume, &dataset, 370, &err)));
    cr_assert_str_eq(extents_of("A"), "6+370");
    cr_assert_eq(stored("A").expires.year, 2001);
    cr_assert_eq(dadsm_lspace(volume).free_dscbs, 192);
    assert_sound();
}

Test(extend, a_reallocation_spares_the_old_tracks_where_there_is_room_beside_them)
{
    assert_ok(allocate("A", "space=trk:10:1"));
    struct dataset dataset = stored("A");
    assert_ok(transact(set, dadsm_reallocate(volume, &dataset, 20, &err)));
    cr_assert_str_eq(extents_of("A"), "16+20");
    assert_sound();
}

Test(extend, gives_a_full_data_set_its_file_mark)
{
    assert_ok(allocate("OLD", "space=trk:3"));
    fill("OLD", 3, 80);
    assert_ok(scratch("OLD"));
    assert_ok(allocate("A", "space=trk:1:1"));
    fill("A", 1, 13030);
    assert_ok(extend("A", 0));
    struct track_image contents = {0};
    struct record record;
    assert_ok(image_read_track(volume_image(volume), (struct track){7}, &contents, &err));
    cr_assert(track_image_find(&contents, 1, &record) && record.data_length == 0);
    track_image_free(&contents);
}

Test(extend, leaves_absolute_allocations_alone_and_split_ones_get_whole_cylinders)
{
    assert_ok(allocate("A", "space=abstr:1:10"));
    assert_fails(extend("A", 1), ERR_NO_SPACE, "absolute track");
    assert_ok(allocate("B", "space=cyl:2:1,split=4"));
    assert_ok(extend("B", 0));
    cr_assert_str_eq(extents_of("B"), "19+8 57+19");
    struct dataset dataset = stored("B");
    assert_fails(transact(set, dadsm_reallocate(volume, &dataset, 50, &err)), ERR_NO_SPACE,
                 "shares");
    assert_sound();
    assert_ok(release("B"));
    cr_assert_str_eq(extents_of("B"), "19+8");
    assert_sound();
}

Test(release, frees_a_track_that_holds_only_the_file_mark)
{
    assert_ok(allocate("A", "space=trk:10"));
    assert_ok(allocate("B", "space=trk:10"));
    assert_ok(allocate("EMPTY", "space=trk:10"));
    fill("A", 3, 80);
    fill("B", 3, 13030);
    assert_ok(release("A") && release("B") && release("EMPTY"));
    cr_assert_str_eq(extents_of("A"), "6+3");
    cr_assert_str_eq(extents_of("B"), "16+3");
    cr_assert_str_eq(extents_of("EMPTY"), "26+1");
    assert_sound();
}

Test(release, keeps_data_that_lies_past_a_stale_last_block_pointer)
{
    assert_ok(allocate("A", "space=trk:10"));
    fill("A", 6, 80);
    poke(3, 98, "000101");
    assert_ok(release("A"));
    cr_assert_str_eq(extents_of("A"), "6+6");
    poke(3, 98, "010001");
    assert_fails(release("A"), ERR_DAMAGED, "Release return code 2");
}

Test(release, rounds_to_a_cylinder_for_cylinder_and_round_requests)
{
    assert_ok(allocate("A", "space=cyl:3"));
    assert_ok(allocate("B", "space=13030:50,round"));
    fill("A", 20, 80);
    fill("B", 2, 80);
    assert_ok(release("A") && release("B"));
    cr_assert_str_eq(extents_of("A"), "19+38");
    cr_assert_str_eq(extents_of("B"), "76+19");
    assert_sound();
}

Test(release, frees_a_format_3_that_is_no_longer_needed)
{
    assert_ok(allocate("A", "space=trk:2:2:1"));
    for (int i = 0; i < 5; i++)
        assert_ok(extend("A", 0));
    assert_ok(release("A"));
    cr_assert_str_eq(extents_of("A"), "6+1");
    assert_bytes(3, 135, "0000000000");
    cr_assert_eq(dadsm_lspace(volume).free_dscbs, 192);
    assert_sound();
}
