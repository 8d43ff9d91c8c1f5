#include "tests/support/one_volume.h"

TestSuite(allocate, .init = one_volume_enter, .fini = one_volume_leave);

#define assert_refused(attributes, kind, code) \
    assert_fails(allocate("NEW", attributes), kind, "(Allocate return code " #code ")")

Test(allocate, takes_the_smallest_area_that_is_large_enough)
{
    leave_gaps((uint32_t[]){9, 4, 6, 0});
    assert_ok(allocate("A", "space=trk:5"));
    cr_assert_str_eq(extents_of("A"), "21+5");
    assert_ok(allocate("B", "space=trk:4"));
    cr_assert_str_eq(extents_of("B"), "16+4");
    cr_assert_str_eq(free_extents(), "6+9 26+1");
    assert_sound();
}

Test(allocate, joins_the_fewest_areas_and_at_most_five)
{
    leave_gaps((uint32_t[]){1, 3, 2, 4, 2, 2, 0});
    assert_refused("space=trk:14", ERR_NO_SPACE, 20);
    assert_refused("space=trk:5,contig", ERR_NO_SPACE, 20);
    assert_ok(allocate("A", "space=trk:12"));
    cr_assert_str_eq(extents_of("A"), "8+3 12+2 15+4 20+2 23+1");
    assert_bytes(10, 0, "030303030103");
    assert_sound();
}

Test(allocate, mxig_takes_the_largest_area_and_alx_all_that_are_large_enough)
{
    leave_gaps((uint32_t[]){3, 8, 2, 5, 0});
    assert_refused("space=trk:9,mxig", ERR_NO_SPACE, 20);
    assert_ok(allocate("A", "space=trk:1,mxig"));
    cr_assert_str_eq(extents_of("A"), "10+8");
    cr_assert_eq(stored("A").space_flags, 0x84);
    assert_ok(allocate("B", "space=trk:3,alx"));
    cr_assert_str_eq(extents_of("B"), "6+3 22+5");
    cr_assert_eq(stored("B").space_flags, 0x82);
}

Test(allocate, cylinders_and_round_keep_to_cylinder_boundaries)
{
    assert_ok(allocate("A", "space=cyl:2:1"));
    assert_ok(allocate("B", "space=800:30:5,round"));
    assert_ok(allocate("C", "space=800:30:5"));
    cr_assert_str_eq(extents_of("A"), "19+38");
    cr_assert_str_eq(extents_of("B"), "57+19");
    cr_assert_str_eq(extents_of("C"), "6+3");
    cr_assert_eq(stored("B").extents[0].type, EXTENT_CYLINDERS);
    assert_bytes(4, 94, "41000005");
    assert_sound();
}

Test(allocate, absolute_tracks_are_given_or_refused)
{
    assert_ok(allocate("A", "space=trk:3,abstr=100"));
    cr_assert_str_eq(free_extents(), "6+94 103+277");
    assert_refused("space=abstr:3:98", ERR_NO_SPACE, 16);
    assert_refused("space=abstr:1:0", ERR_NO_SPACE, 16);
    assert_refused("space=abstr:2:379", ERR_NO_SPACE, 16);
    assert_refused("space=abstr:0:50", ERR_INVALID, 108);
    assert_refused("space=cyl:1,abstr=19", ERR_INVALID, 96);
}

Test(allocate, a_zero_quantity_makes_a_dscb_alone)
{
    assert_ok(allocate("MODEL", "space=trk:0,recfm=fb,lrecl=80,blksize=800"));
    assert_bytes(3, 82, "00009000032000500000000080000000000000336D");
    cr_assert_str_eq(free_extents(), "6+374");
    assert_sound();
}

Test(allocate, user_labels_take_a_track_that_is_not_counted)
{
    assert_ok(allocate("A", "space=cyl:1,sul"));
    assert_bytes(3, 59, "01");
    assert_bytes(3, 105, "4000000000060000000681010001000000010012");
    assert_refused("space=trk:2:0:1,sul", ERR_INVALID, 64);
    assert_ok(scratch("A"));
    cr_assert_str_eq(free_extents(), "6+374");
}

Test(allocate, a_library_gets_an_empty_directory_and_a_file_mark)
{
    assert_ok(allocate("A", "space=trk:2:1:4"));
    assert_bytes(3, 82, "0200");
    assert_bytes(3, 98, "0000052BC9");
    assert_ok(allocate("B", "space=trk:2:1:29"));
    cr_assert_eq(ttr_compare(stored("B").last_block, (struct ttr){1, 2}), 0);

    struct track_image contents = {0};
    struct record record;
    assert_ok(image_read_track(volume_image(volume), (struct track){6}, &contents, &err));
    cr_assert(track_image_find(&contents, 1, &record));
    cr_assert_arr_eq(record.key,
                     "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\x0E\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\0\0",
                     22);
    cr_assert(track_image_find(&contents, 5, &record) && record.data_length == 0);
    track_image_free(&contents);
}

Test(allocate, a_directory_lies_within_the_first_extent)
{
    leave_gaps((uint32_t[]){1, 2, 2, 0});
    assert_refused("space=trk:1:0:29", ERR_INVALID, 128);
    assert_refused("space=trk:5:0:60", ERR_NO_SPACE, 56);
    assert_ok(allocate("A", "space=trk:5:0:29"));
    cr_assert_str_eq(extents_of("A"), "8+2 6+1 11+2");
}

Test(allocate, the_last_owners_data_is_hidden_behind_a_file_mark)
{
    assert_ok(allocate("OLD", "space=trk:2"));
    fill("OLD", 2, 100);
    assert_ok(scratch("OLD"));
    assert_ok(allocate("A", "space=trk:2"));
    struct track_image contents = {0};
    struct record record;
    assert_ok(image_read_track(volume_image(volume), (struct track){6}, &contents, &err));
    cr_assert(track_image_find(&contents, 1, &record) && record.data_length == 0);
    track_image_free(&contents);
}

Test(allocate, a_bad_request_gets_the_manuals_code_and_changes_nothing)
{
    assert_ok(allocate("A", "space=trk:1"));
    assert_fails(allocate("A", "space=trk:1"), ERR_EXISTS, "return code 4");
    assert_fails(allocate("A..B", "space=trk:1"), ERR_INVALID, "A..B");
    assert_refused("recfm=fb", ERR_INVALID, 76);
    assert_refused("space=trk:1,blksize=13031", ERR_INVALID, 24);
    assert_refused("space=trk:1,blksize=13030,keylen=8", ERR_INVALID, 24);
    assert_refused("space=20000:1", ERR_INVALID, 24);
    assert_refused("space=cyl:20", ERR_NO_SPACE, 20);
    assert_refused("space=cyl:16777215", ERR_NO_SPACE, 20);
    assert_refused("space=cyl:1,index=1", ERR_INVALID, 28);
    cr_assert_str_eq(free_extents(), "7+373");
    assert_sound();
}

Test(allocate, a_full_vtoc_is_refused_and_frees_up_again)
{
    use_volume((struct test_volume){.device = "2311", .vtoc_tracks = 1});
    for (int i = 0; i < 14; i++)
        assert_ok(allocate((char[]){(char)('A' + i), 0}, "space=trk:1"));
    assert_refused("space=trk:1", ERR_NO_SPACE, 8);
    assert_bytes(1, 45, "00000001100000");
    assert_ok(scratch("C"));
    assert_ok(allocate("NEW", "space=trk:1"));
    cr_assert_eq(stored("NEW").address.record, 5);
    assert_sound();
}

Test(allocate, suballocation_cuts_from_the_start_of_the_master)
{
    assert_ok(allocate("MASTER", "space=cyl:2,contig"));
    assert_ok(allocate("A", "space=trk:3,suballoc=master"));
    assert_bytes(3, 105, "01000001000300020012");
    cr_assert_str_eq(extents_of("A"), "19+3");
    assert_refused("space=cyl:2,suballoc=master", ERR_NO_SPACE, 20);
    assert_ok(allocate("B", "space=cyl:1,suballoc=master"));
    cr_assert_str_eq(extents_of("B"), "38+19");
    assert_refused("space=trk:1,suballoc=master", ERR_NOT_FOUND, 116);
    cr_assert_str_eq(free_extents(), "6+13 22+16 57+323");
    assert_sound();
}

Test(allocate, suballocation_needs_a_plain_and_empty_master)
{
    assert_ok(allocate("LOCKED", "space=trk:5"));
    poke(3, 93, "10");
    assert_ok(allocate("TWO", "space=trk:5:5"));
    assert_ok(extend("TWO", 0));
    assert_ok(allocate("SPLIT", "space=cyl:1,split=3"));
    assert_ok(allocate("USED", "space=trk:5"));
    fill("USED", 1, 80);
    assert_refused("space=trk:1,suballoc=two", ERR_INVALID, 120);
    assert_refused("space=trk:1,suballoc=locked", ERR_ACCESS, 124);
    assert_refused("space=trk:1,suballoc=split", ERR_INVALID, 136);
    assert_fails(allocate("NEW", "space=trk:1,suballoc=used"), ERR_NOT_PERMITTED, "would destroy");
}

Test(allocate, split_cylinders_are_counted_in_a_format_6_and_freed_with_the_last)
{
    assert_ok(allocate("A", "space=cyl:3,split=5"));
    assert_ok(allocate("B", "split=14:a"));
    assert_bytes(1, 100, "0000000104");
    assert_bytes(4, 0, "060606060013000302");
    assert_bytes(5, 105, "80000001000500030012");
    assert_refused("split=1:a", ERR_INVALID, 48);
    assert_refused("space=cyl:1,split=20", ERR_INVALID, 48);
    assert_refused("space=trk:19,split=2", ERR_INVALID, 48);
    struct dataset dataset = stored("B");
    struct track track;
    cr_assert(dataset_locate_track(&dataset, 15, &track) && track.number == 2 * 19 + 6);
    cr_assert_not(dataset_locate_track(&dataset, 42, &track));
    assert_sound();

    assert_ok(scratch("A"));
    cr_assert_str_eq(free_extents(), "6+13 76+304");
    assert_sound();
    assert_ok(scratch("B"));
    cr_assert_str_eq(free_extents(), "6+374");
    assert_bytes(1, 100, "0000000000");
    assert_sound();
}

Test(allocate, the_last_block_pointer_counts_every_head_of_a_split_cylinder)
{
    assert_ok(allocate("A", "space=cyl:3,split=5"));
    fill("A", 9, 800);
    assert_bytes(3, 98, "001601");
    cr_assert_eq(stored("A").last_block.track, 8);
    assert_refused("space=cyl:1:0:1,split=5", ERR_INVALID, 28);
}

Test(allocate, isam_areas_are_typed_numbered_from_one_and_chained_through_a_format_2)
{
    assert_ok(allocate("A", "dsorg=is,space=cyl:3,index=1,overflow=2,cylofl=2"));
    assert_bytes(3, 105, "0401000100000001001201020002000000040012020300050000000600120000000104");
    assert_bytes(4, 0, "0200");
    assert_bytes(4, 44, "F20000000000000002");
    cr_assert_eq(stored("A").kind, DATASET_RAW);
    assert_fails(extend("A", 1), ERR_NOT_PERMITTED, "cannot be extended");
    assert_fails(release("A"), ERR_NOT_PERMITTED, "only sequential and partitioned");

    assert_ok(allocate("B", "dsorg=is,space=cyl:4::1,overflow=1"));
    cr_assert_str_eq(extents_of("B"), "171+19 133+38 190+38 228+19");
    assert_bytes(6, 135, "0000000107");
    assert_sound();
    assert_ok(rename_to("B", "C"));
    assert_ok(scratch("A"));
    assert_ok(scratch("C"));
    cr_assert_eq(dadsm_lspace(volume).free_dscbs, 193);
    assert_sound();
}

Test(allocate, isam_requests_follow_the_manuals_rules)
{
    assert_refused("dsorg=is,space=trk:19", ERR_INVALID, 104);
    assert_refused("dsorg=is,space=cyl:1,mxig", ERR_INVALID, 104);
    assert_refused("dsorg=is,space=cyl:0", ERR_INVALID, 108);
    assert_refused("dsorg=is,space=cyl:0,index=1", ERR_INVALID, 32);
    assert_refused("dsorg=is,space=cyl:2::1,index=1", ERR_INVALID, 112);
    assert_refused("dsorg=is,space=abstr:19:20", ERR_INVALID, 40);
    assert_refused("dsorg=is,space=cyl:18,overflow=2", ERR_NO_SPACE, 20);
    assert_ok(allocate("A", "dsorg=is,space=abstr:38:57,index=19"));
    cr_assert_str_eq(extents_of("A"), "57+19 76+38");
    assert_sound();
}
