#include "core/image/host_io.h"
#include "core/vtoc/audit.h"
#include "tests/support/one_volume.h"

#include <sys/stat.h>

TestSuite(volume, .init = one_volume_enter, .fini = one_volume_leave);

Test(volume, a_new_one_has_ibms_constants_on_every_device)
{
    static const char *const CONSTANTS[][2] = {
        {"2311", "000A0E29511414010219100A"}, {"2314", "00141C7E922D2D0102161911"},
        {"3330", "0013336DBFBF38010200271C"}, {"3350", "001E4B36010B520902002F24"},
        {"3390", "000FE5A2000000300000322D"},
    };
    for (size_t i = 0; i < COUNT_OF(CONSTANTS); i++) {
        use_volume((struct test_volume){.device = CONSTANTS[i][0], .cylinders = 2});
        assert_bytes(1, 64, CONSTANTS[i][1]);
        assert_sound();
    }
}

Test(volume, dasdloads_3350_overheads_are_put_right)
{
    use_volume((struct test_volume){.device = "3350", .cylinders = 2});
    poke(1, 68, "0B0B5201");
    assert_ok(allocate("A", "space=trk:1"));
    assert_bytes(1, 68, "010B5209");
}

Test(volume, alternate_cylinders_are_no_free_space)
{
    use_volume((struct test_volume){.cylinders = 411, .format = IMAGE_CCKD});
    cr_assert_eq(volume_tracks(volume), 404 * 19);
    assert_bytes(1, 52, "01940000008500010085019B");
    assert_sound();
}

Test(volume, one_too_large_for_a_format_5_keeps_the_dos_bit)
{
    use_volume((struct test_volume){.device = "3390", .cylinders = 10017, .format = IMAGE_CCKD});
    assert_ok(allocate("A", "space=trk:1,mxig") && allocate("B", "space=cyl:1"));
    reopen();
    cr_assert_str_eq(extents_of("A"), "6+65535");
    cr_assert_str_eq(extents_of("B"), "65550+15");
    assert_fails(extend("A", 1), ERR_NO_SPACE, "at most 65535");
    assert_bytes(1, 58, "80");
    assert_bytes(2, 4, "0000000000");
}

Test(volume, the_format_5_chain_grows_and_shrinks)
{
    uint32_t gaps[28] = {0};
    for (size_t i = 0; i < 27; i++)
        gaps[i] = 1;
    leave_gaps(gaps);
    assert_bytes(2, 135, "000000011D");
    assert_bytes(29, 0, "05050505003A000001");
    assert_sound();
    assert_ok(allocate("A", "space=trk:1"));
    assert_bytes(2, 135, "0000000000");
    assert_sound();
}

Test(volume, a_format_5_counts_only_cylinders_that_are_wholly_free)
{
    leave_gaps((uint32_t[]){30, 56, 0});
    assert_bytes(2, 4, "000600001E0025000212");
    assert_sound();
}

Test(volume, an_update_keeps_the_bytes_that_it_does_not_know)
{
    assert_ok(allocate("A", "space=trk:1"));
    poke(3, 61, "01C1C2");
    poke(3, 78, "00112233");
    poke(3, 103, "4455");
    struct dscb before = dscb_numbered(3);
    struct dataset dataset = stored("A");
    dataset.created = (struct julian_date){2026, 355};
    assert_ok(transact(set, vtoc_update(volume, &dataset, &err)));
    reopen();
    memcpy(before.bytes + 53, (uint8_t[]){126, 0x01, 0x63}, 3);
    struct dscb after = dscb_numbered(3);
    cr_assert_arr_eq(after.bytes, before.bytes, DSCB_SIZE);
}

Test(volume, an_undone_transaction_leaves_nothing_even_after_a_flush)
{
    assert_ok(allocate("A", "space=trk:3"));
    struct dsname a = dsn("A");
    struct dsname b = dsn("B");
    struct attributes request = {.space = {.unit = SPACE_TRACKS, .primary = 9}};
    struct dataset dataset;
    assert_ok(volume_set_begin(set, &err));
    assert_ok(dadsm_scratch(volume, &a, (struct scratch_options){0}, &err));
    assert_ok(dadsm_allocate(volume, &b, &request, &dataset, &err) && vtoc_flush(volume, &err));
    cr_assert_not(volume_set_end(set, false, &err));
    cr_assert_eq(volume_set_undo_count(set), 1);
    cr_assert_not(vtoc_find(volume, &b, &dataset));
    cr_assert_str_eq(extents_of("A"), "6+3");
    assert_sound();
}

static ssize_t count_image_writes(void *context, int fd, const void *bytes, size_t length,
                                  uint64_t offset)
{
    struct stat image;
    struct stat target;
    cr_assert(stat("TEST01.img", &image) == 0 && fstat(fd, &target) == 0);
    *(size_t *)context += image.st_ino == target.st_ino;
    return host_io_real()->write(host_io_real()->context, fd, bytes, length, offset);
}

Test(volume, an_update_is_one_write_and_no_change_is_none)
{
    assert_ok(allocate("A", "space=trk:1"));
    size_t writes = 0;
    struct host_io io = *host_io_real();
    io.context = &writes;
    io.write = count_image_writes;
    volume_set_free(set);
    set = volume_set_new(&io, NULL);
    volume = test_volume_open(set, NULL);
    struct dataset dataset = stored("A");
    assert_ok(transact(set, vtoc_update(volume, &dataset, &err) && vtoc_flush(volume, &err)));
    cr_assert_eq(writes, 0);
    dataset.secondary = 7;
    assert_ok(transact(set, vtoc_update(volume, &dataset, &err) && vtoc_flush(volume, &err)));
    cr_assert_eq(writes, 1);
    reopen();
}

Test(volume, later_systems_data_sets_are_told_apart)
{
    assert_ok(allocate("PDSE", "space=trk:1:0:1") && allocate("LARGE", "space=trk:1,dsorg=ps") &&
              allocate("STRIPED", "space=trk:1,dsorg=ps"));
    poke(3, 78, "88");
    poke(4, 61, "08");
    poke(4, 98, "00020100000001");
    poke(5, 78, "84");
    cr_assert_eq(stored("PDSE").kind, DATASET_OPAQUE);
    cr_assert_eq(stored("STRIPED").kind, DATASET_OPAQUE);
    cr_assert_eq(stored("LARGE").last_block.track, 0x10002);
}

Test(volume, formats_7_8_and_9_and_an_index_are_read_but_never_changed)
{
    assert_ok(allocate("A", "space=trk:1:1") && extend("A", 0) && extend("A", 0) && extend("A", 0));
    poke(1, 58, "81");
    assert_fails(scratch("A"), ERR_READ_ONLY, "indexed");
    poke(1, 58, "80");
    poke(9, 44, "F7");
    assert_fails(scratch("A"), ERR_READ_ONLY, "format-7");
    poke(9, 44, "F9");
    poke(9, 135, "0000000104");
    poke(3, 44, "F8");
    poke(3, 135, "0000000109");
    assert_fails(scratch("A"), ERR_READ_ONLY, "format-8");
    cr_assert_str_eq(extents_of("A"), "6+1 7+1 8+1 9+1");
    cr_assert_str_eq(free_extents(), "10+370");
}

static bool add_with_track(uint32_t number, const struct track_image *contents)
{
    struct image *image = volume_image(volume);
    assert_ok(transact(set, image_write_track(image, (struct track){number}, contents, &err)));
    return volume_set_add(set, image, NULL, &err);
}

Test(volume, what_is_no_os_volume_is_named)
{
    struct track_image contents = {0};
    struct record record;
    assert_fails(volume_set_add(set, volume_image(volume), NULL, &err), ERR_EXISTS, "TEST01");
    track_image_format(&contents, (struct cchh){0, 1});
    assert_fails(add_with_track(1, &contents), ERR_UNSUPPORTED,
                 "no VTOC; format it with dasdfs mkfs");
    track_image_append(&contents, 1, NULL, 0, NULL, 80);
    assert_fails(add_with_track(1, &contents), ERR_DAMAGED, "no format-4 DSCB");

    assert_ok(image_read_track(volume_image(volume), (struct track){0}, &contents, &err));
    cr_assert(track_image_find(&contents, 3, &record));
    ebcdic_put_field(record.data + 46, 5, "CP370");
    assert_fails(add_with_track(0, &contents), ERR_UNSUPPORTED, "CP volume");
    ebcdic_put_field(record.data, 4, "CMS1");
    assert_fails(add_with_track(0, &contents), ERR_UNSUPPORTED, "no VOL1 label");
    track_image_free(&contents);
}

Test(volume, the_audit_trail_has_only_what_was_committed)
{
    assert_fails(volume_set_audit(set, "no/such", &err), ERR_NOT_FOUND, "no/such");
    assert_ok(volume_set_audit(set, "audit", &err));
    assert_ok(allocate("A", "space=trk:1"));
    struct dsname a = dsn("A");
    struct dsname b = dsn("B");
    cr_assert_not(
        transact(set, dadsm_rename(volume, &a, &b, &err) && dadsm_rename(volume, &a, &b, &err)));
    assert_ok(scratch("A"));

    char line[1024];
    FILE *file = fopen("audit", "r");
    cr_assert(fgets(line, sizeof line, file) && strstr(line, "\"allocate\""));
    cr_assert(fgets(line, sizeof line, file) && strstr(line, "\"scratch\""));
    cr_assert_null(fgets(line, sizeof line, file));
    fclose(file);
}
