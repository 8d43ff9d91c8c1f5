#include "tests/unit/catalog/fixture.h"

TestSuite(services, .init = two_volumes, .fini = rig_leave);

static struct error err;
static struct catalog_entry entry;

Test(services, a_volume_without_sysctlg_has_an_empty_catalog_until_the_first_change)
{
    cr_assert_str_eq(rig_catalog(), "");
    assert_fails(locate("A", &entry), ERR_NOT_FOUND, "LOCATE return code 8");
    assert_refused(uncat("A", PRUNE_NONE), ERR_NOT_FOUND, "CATALOG return code 8");
    cr_assert(!catalog_exists(CATALOG));
    assert_done(bldx("A"));
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    cr_assert(ttr_compare(dataset.last_block, (struct ttr){0, 0xFF}) == 0);
    cr_assert(!dataset.dcb.dsorg && !dataset.dcb.recfm && !dataset.indicators && dataset.secondary);
    assert_sound();
}

Test(services, a_sysctlg_that_was_only_allocated_is_formatted_in_place)
{
    assert_done(rig_create(0, "SYSCTLG", "space=trk:7:1", &err));
    cr_assert_str_eq(rig_catalog(), "");
    assert_done(catbx("A.B", on_tapes(1)));
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    cr_assert_eq(dataset_tracks(&dataset), 7);
    assert_sound();
}

Test(services, locate_tells_why_a_name_is_not_found)
{
    assert_done(catbx("A.B", on_volume(1)) && catbx("ALONE", on_volume(0)));
    assert_ok(locate("A.B", &entry));
    cr_assert(entry.kind == CATALOG_DATASET && entry.volumes.count == 1);
    cr_assert_str_eq(volser_text(&entry.volumes.volumes[0].volser).text, "VOL002");
    cr_assert_eq(entry.volumes.volumes[0].ucb_type, 0x30502009);
    assert_ok(locate("ALONE", &entry));
    assert_fails(locate("A.C", &entry), ERR_NOT_FOUND, "LOCATE return code 8");
    assert_fails(locate("X.B", &entry), ERR_NOT_FOUND, "LOCATE return code 8");
    assert_fails(locate("A.B.C", &entry), ERR_NOT_DIRECTORY, "LOCATE return code 16");
}

Test(services, locate_by_block_stays_within_sysctlg)
{
    uint8_t key[CATALOG_KEY_SIZE];
    uint8_t data[CATALOG_DATA_SIZE];
    assert_fails(catalog_read_block(CATALOG, (struct ttr){0, 1}, key, data, &err), ERR_NOT_FOUND,
                 "LOCATE return code 4");
    assert_done(bldx("A"));
    assert_ok(catalog_read_block(CATALOG, (struct ttr){0, 2}, key, data, &err));
    cr_assert_arr_eq(data, "\0\x20\0\0\0\0\0\0\0\1\0\0\2\3\0\0\2\0\0\0\xFF", 21);
    assert_fails(catalog_read_block(CATALOG, (struct ttr){0, 29}, key, data, &err), ERR_NOT_FOUND,
                 "LOCATE return code 28");
    assert_fails(catalog_read_block(CATALOG, (struct ttr){900, 1}, key, data, &err), ERR_NOT_FOUND,
                 "LOCATE return code 28");
}

Test(services, catalog_refuses_what_does_not_fit_the_structure)
{
    assert_done(catbx("A.B", on_tapes(1)));
    assert_refused(catbx("A.B", on_tapes(1)), ERR_EXISTS, "CATALOG return code 8");
    assert_refused(catbx("A", on_tapes(1)), ERR_EXISTS, "CATALOG return code 8");
    assert_refused(catbx("A.B.C", on_tapes(1)), ERR_NOT_DIRECTORY, "CATALOG return code 8");
    assert_refused(catbx("A.9", on_tapes(1)), ERR_INVALID, "starts with a letter");
    assert_refused(catbx("AAAAAAAA.BBBBBBBB.CCCCCCCC.DDDDDDDD.EEEEEEE.F", on_tapes(1)),
                   ERR_NAME_TOO_LONG, "44");
    assert_refused(catbx("A.C", on_tapes(0)), ERR_INVALID, "CATALOG return code 28");
    assert_refused(catalog_add(CATALOG, path_of("A.X.Y"), on_tapes(1), false, &err), ERR_NOT_FOUND,
                   "index A.X does not exist (CATALOG return code 16)");
    assert_refused(uncat("A", PRUNE_NONE), ERR_IS_DIRECTORY, "CATALOG return code 8");
    assert_refused(catalog_replace(CATALOG, path_of("A.C"), on_tapes(1), &err), ERR_NOT_FOUND,
                   "CATALOG return code 8");
}

Test(services, a_name_may_have_22_levels)
{
    const char *name = "A.B.C.D.E.F.G.H.I.J.K.L.M.N.O.P.Q.R.S.T.U.VV";
    assert_done(catbx(name, on_tapes(1)));
    rig_reopen();
    assert_ok(locate(name, &entry));
    assert_sound();
}

Test(services, indexes_are_built_and_deleted_one_level_at_a_time)
{
    assert_refused(bldx("A.B"), ERR_NOT_FOUND, "INDEX return code 16");
    assert_done(bldx("A") && bldx("A.B") && catbx("D", on_tapes(1)));
    assert_refused(bldx("A.B"), ERR_EXISTS, "INDEX return code 8");
    assert_refused(dltx("A"), ERR_NOT_EMPTY, "INDEX return code 12");
    assert_refused(dltx("D"), ERR_NOT_DIRECTORY, "INDEX return code 8");
    assert_refused(dltx("Z"), ERR_NOT_FOUND, "INDEX return code 8");
    assert_refused(dltx(""), ERR_INVALID, "INDEX return code 8");
    assert_done(dltx("A.B") && dltx("A"));
    cr_assert_str_eq(rig_catalog(), " D");
    cr_assert_eq(blocks_in_use(), 1);
}

Test(services, ucatdx_deletes_empty_indexes_but_the_highest)
{
    assert_done(catbx("A.B.C.D", on_tapes(1)) && catbx("X.Y.Z", on_tapes(1)));
    assert_done(uncat("A.B.C.D", PRUNE_EMPTY) && uncat("X.Y.Z", PRUNE_NONE));
    cr_assert_str_eq(rig_catalog(), " A. X. X.Y.");
    assert_sound();
}

Test(services, only_indexes_that_this_catalog_built_by_catbx_are_its_own)
{
    assert_done(catbx("OLD.X.Y", on_tapes(1)));
    rig_reopen();
    assert_done(bldx("BUILT") && catbx("BUILT.X.Y", on_tapes(1)) && catbx("NEW.X.Y", on_tapes(1)));
    assert_done(uncat("OLD.X.Y", PRUNE_OWN_EMPTY) && uncat("BUILT.X.Y", PRUNE_OWN_EMPTY) &&
                uncat("NEW.X.Y", PRUNE_OWN_EMPTY));
    cr_assert_str_eq(rig_catalog(), " BUILT. OLD. OLD.X.");

    assert_done(catbx("AGAIN.X", on_tapes(1)) && uncat("AGAIN.X", PRUNE_OWN_EMPTY));
    assert_done(bldx("AGAIN") && catbx("AGAIN.X", on_tapes(1)) &&
                uncat("AGAIN.X", PRUNE_OWN_EMPTY));
    assert_ok(locate("AGAIN", &entry));
}

Test(services, an_undone_change_is_forgotten)
{
    assert_done(catbx("A.KEPT", on_tapes(1)));
    assert_refused(uncat("A.KEPT", PRUNE_OWN_EMPTY) && catbx("Z", on_tapes(9)) && dltx("NONE"),
                   ERR_NOT_FOUND, "NONE");
    cr_assert_str_eq(rig_catalog(), " A. A.KEPT");
    assert_done(uncat("A.KEPT", PRUNE_OWN_EMPTY));
    cr_assert_str_eq(rig_catalog(), "");
    assert_sound();
}

Test(services, more_than_five_volumes_go_in_volume_control_blocks)
{
    static const size_t VOLUMES[] = {1, 5, 6, 20, 21, 255, 41, 2};
    static const size_t BLOCKS[] = {0, 0, 1, 1, 2, 13, 3, 0};
    assert_done(catbx("MANY", on_tapes(1)));
    for (size_t i = 0; i < COUNT_OF(VOLUMES); i++) {
        assert_done(catalog_replace(CATALOG, path_of("MANY"), on_tapes(VOLUMES[i]), &err));
        rig_reopen();
        assert_ok(locate("MANY", &entry));
        cr_assert_eq(entry.volumes.count, VOLUMES[i]);
        cr_assert_arr_eq(entry.volumes.volumes, on_tapes(VOLUMES[i])->volumes,
                         VOLUMES[i] * sizeof(struct catalog_volume));
        cr_assert_eq(blocks_in_use(), 1 + BLOCKS[i]);
        assert_sound();
    }
    assert_done(catbx("GONE", on_tapes(45)) && uncat("GONE", PRUNE_NONE));
    cr_assert_eq(blocks_in_use(), 1);
}

Test(services, an_alias_leads_to_its_index_and_keeps_it)
{
    struct catalog_path true_path;
    assert_done(catbx("A.B", on_tapes(1)) && blda("A", "X") && blda("A", "Y"));
    assert_ok(locate("X.B", &entry));
    assert_ok(locate("X", &entry));
    cr_assert(entry.kind == CATALOG_ALIAS && simple_name_equal(&entry.alias_of, level_of("A")));
    assert_ok(catalog_true_path(CATALOG, path_of("Y.B"), &true_path, &err));
    cr_assert_str_eq(catalog_path_text(&true_path).text, "A.B");
    cr_assert(system_finds("X.B"));
    assert_sound();

    assert_done(uncat("X.B", PRUNE_OWN_EMPTY) &&
                catalog_delete_alias(CATALOG, level_of("X"), &err));
    assert_refused(dltx("A"), ERR_NOT_EMPTY,
                   "has an alias; delete that first (INDEX return code 12)");
    assert_done(catalog_delete_alias(CATALOG, level_of("Y"), &err) && dltx("A"));
}

Test(services, only_an_ordinary_high_level_index_takes_an_alias)
{
    assert_done(bldx("A") && bldg("G", .limit = 1) && catbx("D", on_tapes(1)) && blda("A", "X"));
    assert_refused(blda("G", "Y"), ERR_INVALID, "INDEX return code 8");
    assert_refused(blda("D", "Y"), ERR_NOT_DIRECTORY, "INDEX return code 8");
    assert_refused(blda("X", "Y"), ERR_NOT_DIRECTORY, "INDEX return code 8");
    assert_refused(blda("NONE", "Y"), ERR_NOT_FOUND, "INDEX return code 8");
    assert_refused(blda("A", "D"), ERR_EXISTS, "INDEX return code 8");
    assert_refused(catalog_delete_alias(CATALOG, level_of("A"), &err), ERR_INVALID, "not an alias");
    for (unsigned i = 1; i < 255; i++)
        assert_done(blda("A", numbered("X", i)));
    assert_refused(blda("A", "LAST"), ERR_TOO_LARGE, "255 aliases");
    assert_sound();
}

#define connect(catalog, index, listed) catalog_connect(catalog, level_of(index), listed, &err)

Test(services, a_cvol_pointer_leads_to_the_other_volume)
{
    struct catalog *other = catalog_new(rig.system.volumes, rig.volumes[1]);
    assert_refused(connect(CATALOG, "FAR", on_volume(1)->volumes), ERR_NOT_FOUND,
                   "INDEX return code 16");
    assert_done(catalog_build_index(other, path_of("FAR"), NULL, &err));
    catalog_free(other);
    assert_done(connect(CATALOG, "FAR", on_volume(1)->volumes) && catbx("FAR.A.B", on_tapes(1)));
    cr_assert_str_eq(rig_catalog(), " FAR FAR.A. FAR.A.B");
    assert_ok(locate("FAR.A.B", &entry));
    cr_assert_eq(entry.home, rig.volumes[1]);
    cr_assert_eq(blocks_in_use(), 1);

    assert_done(bldx("NEAR"));
    assert_refused(catalog_move_index(CATALOG, path_of("FAR.A"), path_of("NEAR.A"), &err),
                   ERR_CROSS_DEVICE, "another control volume");
    assert_refused(catalog_disconnect(CATALOG, level_of("NEAR"), &err), ERR_INVALID,
                   "INDEX return code 8");
    assert_done(catalog_disconnect(CATALOG, level_of("FAR"), &err));
    cr_assert_str_eq(rig_catalog(), " NEAR.");
}

Test(services, a_cvol_that_is_not_mounted_is_named)
{
    struct catalog_volume absent = on_tapes(1)->volumes[0];
    assert_refused(connect(CATALOG, "FAR", &absent), ERR_INVALID, "tape");
    absent.ucb_type = 0x30C02008;
    assert_done(connect(CATALOG, "FAR", &absent));
    assert_fails(locate("FAR.A", &entry), ERR_NOT_MOUNTED,
                 "T00001 is not mounted (LOCATE return code 4)");
    assert_refused(catbx("FAR.A", on_tapes(1)), ERR_NOT_MOUNTED, "CATALOG return code 4");
    assert_refused(bldx("FAR.A"), ERR_NOT_MOUNTED, "INDEX return code 4");
}

Test(services, an_old_cvol_pointer_is_read_and_a_closed_chain_is_refused)
{
    static const uint8_t LOOP_TO_VOL001[] = {
        0xD3, 0xD6, 0xD6, 0xD7, 0x40, 0x40, 0x40, 0x40, 0,    0,    0,    3, 0xE5, 0xD6, 0xD3,
        0xF0, 0xF0, 0xF1, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0,    0,    0};
    assert_done(catalog_format(rig.volumes[0], &err));
    damage((struct ttr){0, 1}, 24, LOOP_TO_VOL001, sizeof LOOP_TO_VOL001);
    damage((struct ttr){0, 1}, 0, "\0\x36", 2);
    assert_ok(locate("LOOP", &entry));
    cr_assert_eq(entry.kind, CATALOG_CVOL);
    cr_assert_str_eq(volser_text(&entry.volumes.volumes[0].volser).text, "VOL001");
    assert_fails(locate("LOOP.A", &entry), ERR_DAMAGED, "closed chain (LOCATE return code 4)");
    assert_done(catalog_disconnect(CATALOG, level_of("LOOP"), &err));
    assert_sound();
}
