#include "core/access/library/library.h"
#include "core/access/sequential.h"
#include "tests/support/rig.h"

static struct error err;

static void three_volumes(void)
{
    rig_enter(3, 3);
    assert_done(catalog_format(rig.volumes[0], &err));
}

TestSuite(lifecycle, .init = three_volumes, .fini = rig_leave);

#define create(volume, name, attributes) rig_create(volume, name, attributes, &err)
#define scratch(volume, name) \
    lifecycle_scratch(&rig.system, rig.volumes[volume], name_of(name), &err)
#define rename_to(volume, from, to, cataloging) \
    lifecycle_rename(&rig.system, rig.volumes[volume], name_of(from), name_of(to), cataloging, &err)
#define move(from_volume, from, to_volume, to) \
    lifecycle_move(&rig.system, rig.volumes[from_volume], name_of(from), rig.volumes[to_volume], \
                   name_of(to), &err)
#define rename_index(from, to) lifecycle_rename_index(&rig.system, path_of(from), path_of(to), &err)
#define set_cataloged(volume, name, wish) \
    lifecycle_set_cataloged(&rig.system, rig.volumes[volume], name_of(name), wish, &err)

static bool is_cataloged(size_t volume, const char *name)
{
    return lifecycle_is_cataloged(&rig.system, rig.volumes[volume], name_of(name));
}

enum { BLOCK_SIZE = 6000 };

/* Block n is filled with the byte n. */
static bool next_block(void *context, struct block *block, struct error *unused)
{
    static uint8_t data[BLOCK_SIZE];
    (void)unused;
    memset(data, ++*(uint8_t *)context, sizeof data);
    *block = (struct block){.data = data, .data_length = sizeof data};
    return true;
}

static bool fill(size_t volume, const char *name, uint32_t blocks)
{
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct sequential_target target = {dsn(name), volumes};
    uint8_t counter = 0;
    struct block_source source = {&(struct block_run){0, BLOCK_SIZE, blocks}, 1, next_block,
                                  &counter};
    return lifecycle_volumes(&rig.system, rig.volumes[volume], &target.name, volumes,
                             &target.volume_count, &err) &&
           sequential_write(&target, (struct dcb){DSORG_PS, RECFM_U, .blksize = BLOCK_SIZE},
                            &source, &err);
}

static void assert_blocks(const struct part *part, struct ttr start, unsigned expected)
{
    struct block_reader *reader = block_reader_new(part, start);
    struct block block;
    bool end = false;
    unsigned count = 0;
    while (block_reader_next(reader, &block, &end, &err) && !end && block.data_length) {
        count++;
        cr_assert(block.data_length == BLOCK_SIZE && block.data[BLOCK_SIZE - 1] == count);
    }
    cr_assert_eq(count, expected);
    block_reader_free(reader);
}

Test(lifecycle, a_data_set_is_cataloged_when_made_and_its_indexes_go_with_it)
{
    assert_done(create(1, "A.B.C", ""));
    cr_assert(is_cataloged(1, "A.B.C") && !is_cataloged(0, "A.B.C"));
    assert_done(scratch(1, "A.B.C"));
    cr_assert(!rig_has(1, "A.B.C"));
    cr_assert_str_eq(rig_catalog(), "");
    assert_refused(
        scratch(1, "A.B.C"), ERR_NOT_FOUND,
        "volume VOL002: A.B.C is not in the VTOC (Scratch return code 8, status code 1)");
}

Test(lifecycle, a_name_that_the_catalog_cannot_hold_is_logged)
{
    assert_done(create(0, "A.B", "") && create(0, "A.B.C", "") && create(1, "A.B", ""));
    cr_assert(rig_logged("A.B.C stays uncataloged") && rig_logged("already cataloged on VOL001"));
    assert_refused(set_cataloged(1, "A.B", true), ERR_EXISTS, "CATALOG return code 8");
    assert_refused(lifecycle_create(&rig.system, rig.volumes[0], name_of("A.B.D"),
                                    &(struct attributes){0}, CATALOG_ALWAYS, &err),
                   ERR_NOT_DIRECTORY, "CATALOG return code 8");
    assert_done(scratch(1, "A.B"));
    cr_assert(is_cataloged(0, "A.B"));
}

Test(lifecycle, a_stale_entry_for_the_same_volume_is_kept)
{
    assert_done(catalog_add(rig.system.catalog, path_of("A.B"), on_volume(1), true, &err));
    assert_done(create(1, "A.B", ""));
    cr_assert(is_cataloged(1, "A.B") && !rig_logged("uncataloged"));
}

Test(lifecycle, a_name_that_starts_with_an_alias_never_touches_the_true_names_entry)
{
    assert_done(create(0, "A.B", "") &&
                catalog_build_alias(rig.system.catalog, level_of("A"), level_of("X"), &err));
    assert_done(create(0, "X.B", "") && create(0, "X.C", ""));
    cr_assert(rig_logged("alias") && !is_cataloged(0, "X.B"));
    assert_done(scratch(0, "X.B"));
    cr_assert_str_eq(rig_catalog(), " A. A.B X");
}

Test(lifecycle, no_catalog_leaves_new_data_sets_out_until_asked)
{
    rig.system.no_catalog = true;
    assert_done(create(0, "A.B", ""));
    cr_assert_str_eq(rig_catalog(), "");
    assert_done(set_cataloged(0, "A.B", true) && set_cataloged(0, "A.B", true));
    assert_done(rename_to(0, "A.B", "A.C", CATALOG_IF_ABLE));
    cr_assert_str_eq(rig_catalog(), " A. A.C");
    assert_done(set_cataloged(0, "A.C", false) && set_cataloged(0, "A.C", false));
    assert_done(rename_to(0, "A.C", "A.D", CATALOG_IF_ABLE));
    cr_assert_str_eq(rig_catalog(), "");
    assert_done(rename_to(0, "A.D", "A.E", CATALOG_ALWAYS));
    cr_assert_str_eq(rig_catalog(), " A. A.E");
}

Test(lifecycle, attributes_come_from_the_request_then_like_then_the_model_then_the_defaults)
{
    assert_ok(attributes_parse(&rig.system.defaults, "keylen=4,lrecl=40,blksize=400", &err));
    assert_done(catalog_build_index(rig.system.catalog, path_of("G"),
                                    &(struct generation_rules){.limit = 5}, &err));
    assert_done(create(0, "G", "recfm=fb,lrecl=100,blksize=1000,space=trk:0"));
    assert_done(create(2, "PATTERN", "recfm=fb,lrecl=50,blksize=2000,space=trk:3"));
    assert_done(create(1, "G.G0001V00", "blksize=500"));
    assert_done(create(1, "G.G0002V00", "like=pattern,blksize=250"));
    struct dataset first = rig_dataset(1, "G.G0001V00");
    struct dataset second = rig_dataset(1, "G.G0002V00");
    cr_assert(first.dcb.lrecl == 100 && first.dcb.blksize == 500);
    cr_assert(second.dcb.lrecl == 50 && second.dcb.blksize == 250 && dataset_tracks(&second) == 3);
    assert_done(create(1, "PLAIN", "recfm=fb"));
    cr_assert_eq(rig_dataset(1, "PLAIN").dcb.lrecl, 40);
    assert_refused(create(1, "X", "like=absent"), ERR_NOT_FOUND, "like=ABSENT");
    assert_refused(create(1, "X", "volume=absent"), ERR_NOT_MOUNTED, "ABSENT");
}

Test(lifecycle, several_volumes_are_all_cataloged_and_renamed_and_scratched_together)
{
    assert_refused(create(0, "BIG", "volume=vol002:vol002"), ERR_INVALID, "twice");
    assert_done(create(0, "BIG", "volume=vol002:vol003:vol001"));
    cr_assert(rig_has(1, "BIG") && !rig_has(2, "BIG") && is_cataloged(2, "BIG"));
    assert_refused(create(2, "BIG", ""), ERR_EXISTS, "starts on VOL002");
    assert_done(fill(1, "BIG", 120) && create(2, "TAKEN", "space=trk:0"));
    cr_assert(rig_has(2, "BIG"));
    assert_refused(rename_to(1, "BIG", "TAKEN", CATALOG_IF_ABLE), ERR_EXISTS,
                   "volume VOL003: TAKEN exists already (Rename return code 8, status code 3)");
    assert_done(rename_to(2, "BIG", "HUGE", CATALOG_IF_ABLE));
    cr_assert(rig_has(1, "HUGE") && rig_has(2, "HUGE") && is_cataloged(0, "HUGE"));

    struct dataset second = rig_dataset(2, "HUGE");
    second.expires = (struct julian_date){2099, 1};
    assert_done(vtoc_update(rig.volumes[2], &second, &err));
    assert_refused(scratch(1, "HUGE"), ERR_NOT_PERMITTED, "VOL003");
    cr_assert(strstr(err.message, "status code 3"), "%s", err.message);
    rig.system.scratch.purge = true;
    assert_done(scratch(1, "HUGE"));
    cr_assert(!rig_has(1, "HUGE") && !rig_has(2, "HUGE"));
}

Test(lifecycle, a_listed_volume_that_is_not_mounted_stops_scratch_and_rename)
{
    struct volume_list volumes = *on_tapes(2);
    volumes.volumes[0] = on_volume(1)->volumes[0];
    volumes.volumes[1].ucb_type = volumes.volumes[0].ucb_type;
    assert_done(create(1, "A", "") &&
                catalog_replace(rig.system.catalog, path_of("A"), &volumes, &err));
    assert_refused(scratch(1, "A"), ERR_NOT_MOUNTED,
                   "T00002, which is not mounted (Scratch return code 8, status code 5)");
    assert_refused(rename_to(1, "A", "B", CATALOG_IF_ABLE), ERR_NOT_MOUNTED,
                   "Rename return code 8, status code 5");
}

Test(lifecycle, a_rename_may_turn_a_name_into_an_index_and_back)
{
    assert_done(create(0, "A.B", "") && rename_to(0, "A.B", "A.B.C", CATALOG_ALWAYS));
    assert_done(rename_to(0, "A.B.C", "A", CATALOG_ALWAYS));
    cr_assert_str_eq(rig_catalog(), " A");
}

Test(lifecycle, the_systems_own_data_sets_go_only_with_purge)
{
    struct part catalog = {rig.volumes[0], rig_dataset(0, "SYSCTLG")};
    assert_done(create(0, "A.B", ""));
    assert_refused(scratch(0, "SYSCTLG"), ERR_NOT_PERMITTED, "purge");
    assert_refused(rename_to(0, "SYSCTLG", "X", CATALOG_IF_ABLE), ERR_NOT_PERMITTED, "purge");
    assert_refused(rename_to(0, "A.B", "PASSWORD", CATALOG_IF_ABLE), ERR_NOT_PERMITTED, "purge");
    rig.system.scratch.purge = true;
    assert_fails(lifecycle_check_writable(&rig.system, &catalog, &err), ERR_NOT_PERMITTED,
                 "SYSCTLG");
    assert_done(scratch(0, "SYSCTLG"));
    cr_assert_str_eq(rig_catalog(), "");
}

Test(lifecycle, an_unexpired_data_set_is_writable_only_with_purge)
{
    assert_done(create(0, "A", "expires=2099-01-01"));
    struct part part = {rig.volumes[0], rig_dataset(0, "A")};
    assert_fails(lifecycle_check_writable(&rig.system, &part, &err), ERR_NOT_PERMITTED, "2099");
    rig.system.scratch.purge = true;
    assert_ok(lifecycle_check_writable(&rig.system, &part, &err));
}

Test(lifecycle, a_move_copies_every_block_and_recatalogs)
{
    assert_done(create(0, "A.B", "") && fill(0, "A.B", 9) && create(0, "EMPTY", ""));
    assert_done(move(0, "A.B", 1, "C.D") && move(0, "EMPTY", 2, "EMPTY"));
    cr_assert(!rig_has(0, "A.B") && is_cataloged(1, "C.D") && is_cataloged(2, "EMPTY"));
    cr_assert_str_eq(rig_catalog(), " C. C.D EMPTY");
    assert_blocks(&(struct part){rig.volumes[1], rig_dataset(1, "C.D")}, (struct ttr){0, 1}, 9);
    assert_done(create(2, "FULL", "space=trk:1,mxig"));
    assert_refused(move(1, "C.D", 2, "C.D"), ERR_NO_SPACE, "cannot move C.D to VOL003");
}

Test(lifecycle, a_move_gathers_the_parts_of_a_multivolume_data_set)
{
    assert_done(create(1, "FENCE", "space=trk:40") && create(0, "A", "volume=vol002:vol003"));
    assert_done(fill(1, "A", 50));
    cr_assert(rig_has(2, "A"));
    assert_done(move(1, "A", 0, "A"));
    cr_assert(!rig_has(1, "A") && !rig_has(2, "A"));
    assert_blocks(&(struct part){rig.volumes[0], rig_dataset(0, "A")}, (struct ttr){0, 1}, 50);
}

Test(lifecycle, a_move_to_a_listed_volume_that_the_data_never_reached_keeps_the_copy)
{
    assert_done(create(0, "A", "volume=vol002:vol003") && fill(1, "A", 3));
    assert_done(move(1, "A", 2, "A"));
    cr_assert(!rig_has(1, "A") && !is_cataloged(1, "A") && is_cataloged(2, "A"));
    assert_blocks(&(struct part){rig.volumes[2], rig_dataset(2, "A")}, (struct ttr){0, 1}, 3);
}

Test(lifecycle, a_move_keeps_the_user_labels_and_the_dates)
{
    static const uint8_t LABEL[80] = {0xE4, 0xC8, 0xD3, 0xF1, 0x77};
    struct attributes attributes = {.user_labels = true, .expires = {2001, 5}};
    struct track_image image = {0};
    struct record record;
    assert_done(lifecycle_create(&rig.system, rig.volumes[0], name_of("A"), &attributes,
                                 CATALOG_IF_ABLE, &err));
    struct cchh at = rig_dataset(0, "A").user_labels.first;
    track_image_format(&image, at);
    track_image_append(&image, 1, LABEL, 4, LABEL, sizeof LABEL);
    assert_done(
        image_write_track(volume_image(rig.volumes[0]), track_of_cchh(at, 19), &image, &err));
    assert_done(move(0, "A", 1, "A"));
    struct dataset moved = rig_dataset(1, "A");
    cr_assert(moved.has_user_labels && moved.expires.year == 2001 && moved.expires.day == 5);
    assert_ok(image_read_track(volume_image(rig.volumes[1]),
                               track_of_cchh(moved.user_labels.first, 19), &image, &err));
    cr_assert(track_image_find(&image, 1, &record));
    cr_assert_arr_eq(record.data, LABEL, sizeof LABEL);
    track_image_free(&image);
}

Test(lifecycle, a_moved_library_keeps_its_members_and_aliases)
{
    struct library *library;
    uint8_t counter = 0;
    struct block_source source = {&(struct block_run){0, BLOCK_SIZE, 3}, 1, next_block, &counter};
    assert_done(create(0, "LIB", "dsorg=po,recfm=u,blksize=6000"));
    assert_ok(library_open(rig.volumes[0], name_of("LIB"), &library, &err));
    assert_done(library_store(library, &(struct member){.name = simple("ONE")}, &source, &err) &&
                library_add_alias(library, level_of("ONE"), level_of("UNO"), &err));
    library_free(library);
    assert_done(move(0, "LIB", 1, "LIB"));
    assert_ok(library_open(rig.volumes[1], name_of("LIB"), &library, &err));
    const struct member *alias = library_find(library, level_of("UNO"));
    cr_assert(library_count(library) == 2 && alias && alias->is_alias);
    assert_blocks(library_part(library), alias->start, 3);
    library_free(library);
}

Test(lifecycle, an_unmovable_data_set_stays)
{
    assert_done(create(0, "SYS1.NUCLEUS", "dsorg=po"));
    assert_refused(move(0, "SYS1.NUCLEUS", 1, "X"), ERR_NOT_PERMITTED, "cannot be moved");
}

Test(lifecycle, renaming_an_index_renames_all_below_it_with_models_and_aliases)
{
    struct catalog_entry entry;
    assert_done(create(0, "A.B", "") && create(1, "A.C.D", "") &&
                catalog_build_index(rig.system.catalog, path_of("A.G"),
                                    &(struct generation_rules){.limit = 2}, &err) &&
                create(0, "A.G", "space=trk:0") && create(2, "A.G.G0001V00", "") &&
                catalog_build_alias(rig.system.catalog, level_of("A"), level_of("X"), &err));
    assert_done(rename_index("A", "NEW") && rename_index("X.C", "TOP"));
    rig_reopen();
    cr_assert_str_eq(rig_catalog(), " NEW. NEW.B NEW.G. NEW.G.G0001V00 TOP. TOP.D X");
    cr_assert(rig_has(0, "NEW.B") && rig_has(1, "TOP.D") && rig_has(0, "NEW.G") &&
              rig_has(2, "NEW.G.G0001V00") && !rig_has(0, "A.B"));
    assert_ok(catalog_locate(rig.system.catalog, path_of("X.B"), &entry, &err));
    assert_refused(rename_index("NEW", "TOP.NEW"), ERR_INVALID, "alias");
}

Test(lifecycle, renaming_an_index_is_all_or_nothing)
{
    assert_done(create(0, "A.B", "") &&
                create(1, "A.CCCCCCCC.DDDDDDDD.EEEEEEEE.FFFFFFFF.GGGG", ""));
    assert_refused(rename_index("A", "LONGER"), ERR_NAME_TOO_LONG, "44");
    assert_refused(rename_index("A", "A.SUB"), ERR_INVALID, "below itself");
    assert_refused(rename_index("A.B", "Z"), ERR_NOT_DIRECTORY, "not an index");
    assert_done(catalog_add(rig.system.catalog, path_of("A.T"), on_tapes(1), false, &err));
    assert_refused(rename_index("A", "Z"), ERR_NOT_MOUNTED, "tape T00001");
    cr_assert(rig_has(0, "A.B") && is_cataloged(0, "A.B"));
}
