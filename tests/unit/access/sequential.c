#include "tests/unit/access/fixture.h"

#include "core/access/check.h"

#include <stdio.h>

ACCESS_SUITE(sequential);

/* A 3330 track holds 14 of these. */
#define BLOCKS_OF_800 "recfm=f,lrecl=800,blksize=800"

static bool try_store_blocks(size_t count)
{
    struct buffer data = random_bytes(800 * count);
    bool ok = try_store(BYTES_OF(data), MODE_BINARY);
    if (ok)
        assert_fetches(MODE_BINARY, BYTES_OF(data));
    buffer_free(&data);
    return ok;
}

static void assert_closed(size_t volume, uint32_t track, uint8_t record, uint16_t balance)
{
    struct dataset dataset = part_on(volume).dataset;
    cr_assert(dataset.last_block.track == track && dataset.last_block.record == record,
              "DS1LSTAR is %u, %u", dataset.last_block.track, dataset.last_block.record);
    cr_assert_eq(dataset.track_balance, balance);
    cr_assert_eq(dataset.dcb.dsorg, DSORG_PS);
}

static bool has_file_mark(uint32_t relative, uint8_t number)
{
    struct track_image track = {0};
    struct record record;
    read_relative_track(relative, &track);
    bool found = track_image_find(&track, number, &record) && !record.data_length;
    track_image_free(&track);
    return found;
}

static uint32_t tracks_on(size_t volume)
{
    struct part part = part_on(volume);
    return dataset_tracks(&part.dataset);
}

Test(sequential, close_describes_the_last_block_and_not_the_file_mark)
{
    allocate(BLOCKS_OF_800 ",space=trk:50:5");
    assert_ok(try_store_blocks(50));
    assert_closed(0, 3, 8, 5685);
    cr_assert(!has_file_mark(3, 9) && has_file_mark(4, 1));
    cr_assert_eq(part_on(0).dataset.indicators, DSIND_LAST_VOLUME);
    cr_assert_eq(tracks_on(0), 50);
}

Test(sequential, a_full_last_track_has_no_file_mark_and_the_extent_ends_the_data)
{
    allocate(BLOCKS_OF_800 ",space=trk:2:1");
    assert_ok(try_store_blocks(28));
    assert_closed(0, 1, 14, 75);
    cr_assert_not(has_file_mark(1, 15));
    cr_assert_eq(tracks_on(0), 2);
}

Test(sequential, a_last_track_with_room_has_no_file_mark_to_hide_what_the_system_appends)
{
    allocate(BLOCKS_OF_800 ",space=trk:1:1");
    assert_ok(try_store_blocks(3));
    cr_assert_not(has_file_mark(0, 4));
    cr_assert_eq(tracks_on(0), 1);
}

Test(sequential, a_file_mark_goes_on_the_next_track_when_there_is_one)
{
    allocate(BLOCKS_OF_800 ",space=trk:3");
    assert_ok(try_store_blocks(42));
    assert_ok(try_store_blocks(28));
    cr_assert(has_file_mark(2, 1));
    allocate("recfm=fbs,lrecl=800,blksize=800,space=trk:3");
    assert_ok(try_store_blocks(3));
    cr_assert(has_file_mark(0, 4) && has_file_mark(1, 1));
}

Test(sequential, a_data_set_never_written_is_empty_whatever_its_tracks_hold)
{
    allocate(BLOCKS_OF_800);
    struct part unwritten = part_on(0);
    assert_ok(try_store_blocks(5));
    update_dscb(&unwritten);
    assert_fetches(MODE_AUTO, LITERAL(""));
    assert_ok(try_store_blocks(0));
    assert_closed(0, 0, 0, 13165);
    cr_assert(has_file_mark(0, 1));
}

Test(sequential, a_data_set_with_no_extent_is_empty_and_can_grow)
{
    allocate(BLOCKS_OF_800 ",space=trk:0");
    assert_ok(try_store_blocks(0));
    cr_assert_eq(tracks_on(0), 0);
    assert_ok(try_store_blocks(20));
}

Test(sequential, user_labels_are_left_alone)
{
    struct attributes attributes = {.dcb = dcb_of(BLOCKS_OF_800), .user_labels = true};
    attributes.space = (struct space_request){.unit = SPACE_TRACKS, .primary = 2};
    struct dataset dataset;
    assert_ok(in_transaction(
        dadsm_allocate(the.volumes[0], &the.target.name, &attributes, &dataset, &err)));
    struct image *image = volume_image(the.volumes[0]);
    struct track at = track_of_cchh(dataset.user_labels.first, dataset.heads);
    struct track_image track = {0};
    track_image_format(&track, dataset.user_labels.first);
    track_image_append(&track, 1, (const uint8_t *)"\xE4\xC8\xD3\xF1", 4, NULL, 80);
    assert_ok(in_transaction(image_write_track(image, at, &track, &err)));
    assert_ok(try_store_blocks(100));
    struct record label;
    assert_ok(image_read_track(image, at, &track, &err));
    cr_assert(track_image_find(&track, 1, &label) && label.key_length == 4);
    cr_assert(part_on(0).dataset.has_user_labels);
    track_image_free(&track);
}

static void use_up_extents(const char *attributes)
{
    allocate(attributes);
    for (unsigned extents = 1; extents <= DATASET_MAX_NEW_EXTENTS; extents++) {
        assert_ok(try_store_blocks(14 * extents));
        char name[16];
        snprintf(name, sizeof name, "FENCE.N%u", extents);
        test_allocate(the.volumes[0], name, "space=trk:1");
    }
    cr_assert_eq(part_on(0).dataset.extent_count, DATASET_MAX_NEW_EXTENTS);
}

Test(sequential, a_data_set_out_of_extents_gets_a_new_allocation)
{
    use_up_extents(BLOCKS_OF_800);
    assert_ok(try_store_blocks(14 * 40));
    cr_assert_lt(part_on(0).dataset.extent_count, 6);
}

Test(sequential, an_unmovable_data_set_is_never_moved)
{
    use_up_extents(BLOCKS_OF_800 ",dsorg=psu");
    cr_assert_not(try_store_blocks(14 * 40));
    cr_assert_eq(err.kind, ERR_NO_SPACE);
    cr_assert_eq(part_on(0).dataset.dcb.dsorg, DSORG_PS | DSORG_UNMOVABLE);
}

Test(sequential, a_full_volume_keeps_the_old_contents)
{
    allocate("recfm=fb,lrecl=80");
    store(LITERAL("old\n"), MODE_AUTO);
    cr_assert_not(try_store_blocks(7000));
    cr_assert_eq(err.kind, ERR_NO_SPACE);
    assert_fetches(MODE_AUTO, LITERAL("old\n"));
}

Test(sequential, a_write_goes_on_to_the_next_volumes_and_reads_as_one_file)
{
    add_volume("3350", 2);
    add_volume("2314", 20);
    test_allocate(the.volumes[0], "FILLER", "space=trk:300");
    allocate("recfm=vbs,lrecl=30000,blksize=6000");
    struct buffer text = varied_lines(300, 20000);
    store(BYTES_OF(text), MODE_AUTO);
    assert_fetches(MODE_AUTO, BYTES_OF(text));
    for (size_t i = 0; i < 3; i++) {
        struct dataset dataset = part_on(i).dataset;
        cr_assert_eq(dataset.volume_sequence, i + 1);
        cr_assert(volser_equal(&dataset.first_volume, volume_serial(the.volumes[0])));
        cr_assert_eq(dataset.indicators, i == 2 ? DSIND_LAST_VOLUME : 0);
        cr_assert(i == 2 || dadsm_lspace(the.volumes[i]).total_tracks == 0);
    }
    store(LITERAL("short\n"), MODE_AUTO);
    assert_fetches(MODE_AUTO, LITERAL("short\n"));
    cr_assert(ttr_is_none(part_on(2).dataset.last_block) && !part_on(2).dataset.indicators);
    store(BYTES_OF(text), MODE_AUTO);
    assert_fetches(MODE_AUTO, BYTES_OF(text));
    buffer_free(&text);
}

Test(sequential, a_write_goes_on_to_the_next_volume_when_the_vtoc_has_no_dscb_for_an_extent)
{
    add_volume("3330", 20);
    allocate(BLOCKS_OF_800);
    char name[16];
    char attributes[32];
    /* Free areas of 19 tracks, so that the data needs more than the format 1's three extents. */
    for (unsigned track = 20; track < 380; track += 20) {
        snprintf(name, sizeof name, "POST%u", track);
        snprintf(attributes, sizeof attributes, "space=abstr:1:%u", track);
        test_allocate(the.volumes[0], name, attributes);
    }
    for (unsigned i = 0; dadsm_lspace(the.volumes[0]).free_dscbs; i++) {
        snprintf(name, sizeof name, "EMPTY%u", i);
        test_allocate(the.volumes[0], name, "space=trk:0");
    }
    uint32_t free_tracks = dadsm_lspace(the.volumes[0]).total_tracks;
    struct buffer text = varied_lines(2000, 80);
    store(BYTES_OF(text), MODE_AUTO);
    assert_fetches(MODE_AUTO, BYTES_OF(text));
    struct dataset first = part_on(0).dataset;
    cr_assert_eq(first.extent_count, 3);
    cr_assert_eq(dadsm_lspace(the.volumes[0]).total_tracks, free_tracks - 2 * 19);
    cr_assert_eq(part_on(1).dataset.indicators, DSIND_LAST_VOLUME);
    cr_assert_str_eq(test_vtoc_report(the.volumes[0]).text, "");
    buffer_free(&text);
}

Test(sequential, a_missing_part_is_named_and_a_stranger_is_not_overwritten)
{
    struct volume *second = add_volume("3330", 5);
    test_allocate(the.volumes[0], "FILLER", "space=trk:368");
    allocate(BLOCKS_OF_800);
    assert_ok(try_store_blocks(14 * 30));

    struct sequential_target tail = {the.target.name, &second, 1};
    assert_fails(in_transaction(sequential_write(&tail, dcb_of(BLOCKS_OF_800),
                                                 &(struct block_source){0}, &err)),
                 ERR_NOT_MOUNTED, "only part 2");
    struct part stranger = part_on(1);
    stranger.dataset.volume_sequence = 1;
    update_dscb(&stranger);
    assert_fails(try_fetch(MODE_AUTO), ERR_DAMAGED, "VOL002 holds part 1");
    assert_fails(try_store_blocks(14 * 30), ERR_EXISTS, "VOL002");
    assert_ok(
        in_transaction(dadsm_scratch(second, &the.target.name, (struct scratch_options){0}, &err)));
    assert_fails(try_fetch(MODE_AUTO), ERR_NOT_FOUND, "not on volume VOL002");
}

static void note_finding(void *context, const struct finding *finding)
{
    buffer_printf(context, "%s: %s;", finding_level_name(finding->level), finding->message);
}

static void assert_findings(const char *expected)
{
    struct buffer report = {0};
    struct part part = part_on(0);
    buffer_printf(&report, "%s", "");
    assert_ok(sequential_check(&part, &(struct findings){note_finding, &report}, &err));
    cr_assert_str_eq((char *)report.bytes, expected);
    buffer_free(&report);
}

static void set_pointer(uint32_t track, uint8_t record)
{
    struct part part = part_on(0);
    part.dataset.last_block = (struct ttr){track, record};
    part.dataset.track_balance = 1;
    update_dscb(&part);
}

static void repair(void)
{
    struct part part = part_on(0);
    assert_ok(in_transaction(sequential_repair(&part, &err)));
}

Test(sequential, a_wrong_end_pointer_is_found_and_mended)
{
    allocate(BLOCKS_OF_800 ",space=trk:6");
    assert_ok(try_store_blocks(50));
    assert_findings("");
    set_pointer(4, 1); /* the file mark, as dasdload has it */
    assert_findings("");
    set_pointer(1, 2);
    assert_findings("repairable: DS1LSTAR is 000102, but the last block is at TTR 000308;");
    repair();
    assert_closed(0, 3, 8, 5685);
    set_pointer(200, 1);
    repair();
    assert_closed(0, 3, 8, 5685);
}

Test(sequential, a_pointer_to_blocks_past_a_file_mark_is_not_moved)
{
    allocate(BLOCKS_OF_800 ",space=trk:6");
    assert_ok(try_store_blocks(50));
    assert_ok(try_store_blocks(5));
    set_pointer(3, 8);
    assert_findings("fault: DS1LSTAR is 000308, but the last block is at TTR 000005;");
    repair();
    assert_closed(0, 3, 8, 1);
}

Test(sequential, an_overfull_track_is_read_and_only_noted)
{
    allocate(BLOCKS_OF_800);
    assert_ok(try_store_blocks(14));
    struct track_image track = {0};
    read_relative_track(0, &track);
    track_image_append(&track, 15, NULL, 0, NULL, 800);
    write_relative_track(0, &track);
    set_pointer(0, 15);
    assert_ok(try_fetch(MODE_BINARY));
    cr_assert_eq(the.fetched.length, 15 * 800);
    assert_findings("note: the track holds more than a real one could;");
    track_image_free(&track);
}

Test(sequential, a_track_that_lost_its_blocks_is_a_fault_and_never_a_short_file)
{
    allocate(BLOCKS_OF_800 ",space=trk:6");
    assert_ok(try_store_blocks(50));
    struct track_image track = {0};
    read_relative_track(1, &track);
    cr_assert(track_image_cut_after(&track, 0));
    write_relative_track(1, &track);
    assert_findings("fault: a track before the end of the data (DS1LSTAR) is empty;");
    assert_fails(try_fetch(MODE_AUTO), ERR_DAMAGED, "is empty");
    track_image_free(&track);
}

Test(sequential, data_that_no_access_method_wrote_keeps_its_pointer)
{
    allocate("");
    store_blocks(&LITERAL("PAGE"), 1);
    set_pointer(0, 9);
    assert_findings("");

    allocate(BLOCKS_OF_800);
    assert_ok(try_store_blocks(1));
    struct track_image track = {0};
    read_relative_track(0, &track);
    cr_assert(track_image_cut_after(&track, 1));
    track_image_append(&track, 250, NULL, 0, NULL, 800);
    write_relative_track(0, &track);
    assert_findings(
        "note: the records are not numbered in sequence, so the end of the data is not checked;");
    track_image_free(&track);
}

Test(sequential, blocks_are_checked_against_the_format)
{
    allocate("recfm=fb,lrecl=2,blksize=4");
    store_blocks(&LITERAL("ABC"), 1);
    assert_findings("fault: the block's length is not a multiple of LRECL;");
    store_blocks(&LITERAL("ABCDEF"), 1);
    assert_findings("fault: the block is longer than BLKSIZE;");
    allocate("recfm=vb,lrecl=20,blksize=40");
    store_blocks(&LITERAL("\0\x09\0\0\0\6\0\0A"), 1);
    assert_findings("fault: the descriptor words do not add up to the block's length;");
}

Test(sequential, a_writer_resumes_after_a_record_and_drops_the_rest_of_its_track)
{
    allocate(BLOCKS_OF_800);
    assert_ok(try_store_blocks(9));
    struct part part = part_on(0);
    struct block_writer *writer;
    assert_fails(block_writer_open(&part, (struct ttr){0, 11}, &writer, &err), ERR_DAMAGED, "000B");
    assert_ok(block_writer_open(&part, (struct ttr){0, 5}, &writer, &err));
    cr_assert_eq(block_writer_position(writer).balance, 8490);
    assert_fails(block_writer_put(writer, &(struct block){.data_length = 13031}, &err),
                 ERR_BAD_RECORD, "does not fit a 3330 track");
    assert_ok(in_transaction(block_writer_put(writer, &(struct block){0}, &err) &&
                             block_writer_finish(writer, &err)));
    block_writer_free(writer);
    cr_assert(has_file_mark(0, 6) && !has_file_mark(0, 10));
}
