#include "tests/unit/catalog/fixture.h"

#include "core/base/bytes.h"

#include <stdio.h>

TestSuite(generations, .init = two_volumes, .fini = rig_leave);

static struct error err;

#define resolve(relative, name) \
    catalog_resolve_generation(CATALOG, path_of("G"), relative, name, &err)

static const char *generation(unsigned number)
{
    static char name[32];
    snprintf(name, sizeof name, "G.G%04uV00", number);
    return name;
}

static void add_generations(unsigned first, unsigned last)
{
    for (unsigned i = first; i <= last; i++)
        assert_done(catbx(generation(i), on_tapes(1)));
}

static void assert_relative(int relative, const char *expected)
{
    struct simple_name name;
    assert_ok(resolve(relative, &name));
    cr_assert_str_eq(simple_name_text(&name).text, expected);
}

Test(generations, relative_numbers_count_from_the_latest)
{
    struct simple_name name;
    assert_done(bldx("G"));
    assert_fails(resolve(1, &name), ERR_NOT_FOUND, "not a generation data group");
    assert_done(dltx("G") && bldg("G", .limit = 5));
    assert_relative(1, "G0001V00");
    assert_fails(resolve(0, &name), ERR_NOT_FOUND, "LOCATE return code 8");
    assert_done(catbx("G.G0003V00", on_tapes(1)) && catbx("G.G0010V02", on_tapes(1)));
    assert_relative(0, "G0010V02");
    assert_relative(-1, "G0003V00");
    assert_relative(2, "G0012V00");
    assert_fails(resolve(-2, &name), ERR_NOT_FOUND, "LOCATE return code 8");
    add_generations(9999, 9999);
    assert_fails(resolve(1, &name), ERR_INVALID, "9999");
}

Test(generations, numbers_are_stored_in_complement_form)
{
    uint8_t block[264];
    assert_done(bldg("G", .limit = 5));
    add_generations(1, 1);
    read_block(first_block_of("G"), block);
    cr_assert_arr_eq(block + 8 + 20, "\xC7\x0F\x0F\x0F\x0E\xE5\xF0\xF0", 8);
}

Test(generations, the_oldest_goes_at_the_limit)
{
    struct catalog_entry group;
    assert_done(bldg("G", .limit = 2));
    add_generations(2, 4);
    cr_assert_str_eq(rig_catalog(), " G. G.G0004V00 G.G0003V00");
    assert_refused(catbx(generation(1), on_tapes(1)), ERR_INVALID,
                   "older than all in it (CATALOG return code 24)");
    assert_done(uncat(generation(4), PRUNE_EMPTY) && uncat(generation(3), PRUNE_EMPTY));
    assert_ok(locate("G", &group));
    cr_assert(group.generation_count == 0 && group.rules.limit == 2);
    assert_sound();
}

Test(generations, empty_drops_them_all)
{
    assert_done(bldg("G", .limit = 3, .empty = true) && catbx(generation(1), on_tapes(30)));
    add_generations(2, 4);
    cr_assert_str_eq(rig_catalog(), " G. G.G0004V00");
    cr_assert_eq(blocks_in_use(), 2);
    assert_sound();
}

Test(generations, a_new_version_takes_the_old_ones_place)
{
    assert_done(bldg("G", .limit = 2, .empty = true));
    add_generations(1, 2);
    assert_done(catbx("G.G0001V01", on_tapes(1)));
    cr_assert_str_eq(rig_catalog(), " G. G.G0002V00 G.G0001V01");
    assert_refused(catbx("G.G0001V01", on_tapes(1)), ERR_EXISTS, "CATALOG return code 8");
    assert_sound();
}

Test(generations, a_group_holds_nothing_else)
{
    static const char *const WRONG[] = {"G.OTHER", "G.G0000V00", "G.G001V00", "G.G0001V00.X"};
    assert_done(bldg("G", .limit = 2));
    for (size_t i = 0; i < COUNT_OF(WRONG); i++)
        assert_refused(catbx(WRONG[i], on_tapes(1)), ERR_INVALID, "CATALOG return code 24");
    assert_refused(bldx("G.G0001V00"), ERR_INVALID, "INDEX return code 8");
    assert_refused(bldg("H", .limit = 0), ERR_INVALID, "1 to 255");
    assert_done(catbx("AAAAAAAA.BBBBBBBB.CCCCCCCC.D.X", on_tapes(1)));
    assert_refused(bldg("AAAAAAAA.BBBBBBBB.CCCCCCCC.D.EEEEEEE", .limit = 1), ERR_NAME_TOO_LONG,
                   "35");
}

Test(generations, delete_scratches_those_that_may_be_scratched)
{
    assert_done(bldg("G", .limit = 1, .scratch = true) && bldg("KEEP", .limit = 1));
    assert_done(rig_create(1, "KEEP.G0001V00", "", &err) &&
                rig_create(1, "KEEP.G0002V00", "", &err));
    cr_assert(rig_has(1, "KEEP.G0001V00"));

    assert_done(rig_create(1, generation(1), "", &err));
    assert_done(rig_create(1, generation(2), "expires=2099-01-01", &err));
    cr_assert(!rig_has(1, generation(1)));
    assert_done(rig_create(1, generation(3), "", &err));
    cr_assert(rig_has(1, generation(2)));
    cr_assert(rig_logged("G.G0002V00 leaves its group, but is not scratched"));
    assert_relative(0, "G0003V00");
    assert_sound();
}

Test(generations, a_long_group_stays_packed_across_tracks)
{
    assert_done(bldg("G", .limit = 255));
    add_generations(1, 300);
    assert_done(uncat(generation(290), PRUNE_NONE));
    assert_relative(-253, "G0046V00");
    uint8_t block[264];
    for (struct ttr at = first_block_of("G"); !ttr_is_none(at);) {
        read_block(at, block);
        size_t used = get_be16(block + 8);
        at = get_ttr(block + 8 + used - 4);
        cr_assert(ttr_is_none(at) || used + 26 > 256);
    }
    assert_sound();
}
