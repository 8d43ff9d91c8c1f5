#include "tests/unit/catalog/fixture.h"

#include "core/catalog/check.h"

static struct error err;
static struct catalog_entry entry;

/* Blocks 2 to 4 hold index A, 5 holds B, 6 holds G, and 7 and 8 the volumes of B.MANY. */
static const struct ttr ROOT = {0, 1};
static const struct ttr A_FIRST = {0, 2};
static const struct ttr A_MIDDLE = {0, 3};
static const struct ttr B_FIRST = {0, 5};
static const struct ttr MANY_FIRST = {0, 8};
enum { ROOT_POINTER_TO_A = 24 + 8, ROOT_GENERATION_COUNT = 24 + 12 + 12 + 14 };
enum { ROOT_ALIAS_ADDRESS = 24 + 12 + 12 + 16 + 8 };

static void small_catalog(void)
{
    two_volumes();
    add_numbered("A.N", 20);
    assert_done(bldx("B") && bldg("G", .limit = 3) && catbx("G.G0001V00", on_tapes(1)) &&
                catbx("B.MANY", on_tapes(21)) && blda("B", "X"));
    assert_sound();
}

TestSuite(damage, .init = small_catalog, .fini = rig_leave);

static void assert_finding(enum finding_level level, const char *words)
{
    const char *found = findings_at(level);
    cr_assert(strstr(found, words), "no '%s' in: %s", words, found);
}

static void assert_only_a_fails(const char *words)
{
    assert_fails(locate("A.N00019", &entry), ERR_DAMAGED, words);
    assert_fails(locate("A.N00019", &entry), ERR_DAMAGED, "LOCATE return code 24");
    assert_refused(catbx("A.AA", on_tapes(1)), ERR_DAMAGED, "CATALOG return code 28");
    assert_refused(dltx("A"), ERR_DAMAGED, "INDEX return code 28");
    assert_finding(FINDING_FAULT, words);
    assert_ok(locate("B.MANY", &entry));
    assert_done(catbx("B.NEW.NAME", on_tapes(1)));
    uint8_t before[264];
    uint8_t after[264];
    read_block((struct ttr){0, 4}, before);
    assert_done(catalog_repair(rig.volumes[0], &err));
    read_block((struct ttr){0, 4}, after);
    cr_assert_arr_eq(before, after, sizeof before);
}

Test(damage, a_chain_that_loops_fails_its_index_alone)
{
    damage_link(A_MIDDLE, A_FIRST);
    assert_ok(locate("A.N00010", &entry));
    assert_only_a_fails("block 000002 closes a loop");
}

Test(damage, a_link_out_of_sysctlg_fails_its_index_alone)
{
    damage_link(A_MIDDLE, (struct ttr){0x7000, 1});
    assert_only_a_fails("block 700001 lies outside SYSCTLG");
}

Test(damage, a_link_into_another_index_fails_its_index_alone)
{
    damage_link(A_MIDDLE, B_FIRST);
    assert_only_a_fails("block 000005 has names out of order");
}

Test(damage, a_wrong_byte_count_fails_its_index_alone)
{
    damage(A_MIDDLE, 0, "\x7F\xFF", 2);
    assert_only_a_fails("block 000003 has a wrong byte count");
}

Test(damage, an_entry_that_overruns_its_block_fails_its_index_alone)
{
    damage(A_MIDDLE, 2 + 11, "\xFF", 1);
    assert_only_a_fails("block 000003 does not end in a link entry");
}

Test(damage, a_pointer_back_to_the_volume_index_fails_its_index_alone)
{
    damage(ROOT, ROOT_POINTER_TO_A, "\0\0\1", 3);
    assert_only_a_fails("starts another index too");
}

Test(damage, a_volume_list_that_loops_fails_its_entry_alone_and_can_be_uncataloged)
{
    damage(MANY_FIRST, 252, "\0\0\x08", 3);
    assert_fails(locate("B.MANY", &entry), ERR_DAMAGED, "wrong volume count");
    assert_finding(FINDING_FAULT, "catalog index B: MANY: volume control block 000008");
    assert_done(uncat("B.MANY", PRUNE_NONE));
}

Test(damage, a_block_in_use_is_not_given_out_though_its_key_says_free)
{
    damage(A_MIDDLE, KEY_AT, "\0\0\0\0\0\0\0\0", 8);
    damage(ROOT, 18, "\0\0\3", 3);
    assert_done(bldx("NEW"));
    rig_reopen();
    assert_ok(locate("A.N00010", &entry));
}

Test(damage, a_sysctlg_that_holds_something_else_is_not_formatted_over)
{
    damage(ROOT, 2, "junk", 4);
    assert_refused(bldx("NEW"), ERR_DAMAGED, "volume index (INDEX return code 4)");
    assert_finding(FINDING_FAULT, "does not start with a volume index");
}

Test(damage, what_can_be_derived_is_found_and_mended_to_the_byte)
{
    const struct {
        struct ttr block;
        int offset;
        const char *byte;
        const char *words;
    } FAULTS[] = {
        {A_FIRST, KEY_AT, "\xC1", "catalog index A: block 000002 has a wrong key"},
        {B_FIRST, KEY_AT, "\x01", "catalog index B: block 000005 has a wrong key"},
        {MANY_FIRST, KEY_AT, "\x01", "block 000008 has a wrong key"},
        {A_FIRST, 12, "\x03", "gives 000003 as the last block, but it is 000004"},
        {A_FIRST, 16, "\x09", "gives 000009 as the first block, but it is 000002"},
        {B_FIRST, 17, "\x05", "the alias count is 5, but it has 1"},
        {ROOT, ROOT_GENERATION_COUNT + 1, "\x03", "G has a wrong generation count"},
        {ROOT, ROOT_ALIAS_ADDRESS + 2, "\x02", "X has a wrong index address"},
        {ROOT, 16, "\x04", "gives 000104 as the upper limit, but it is 00011C"},
        {ROOT, 20, "\x02", "gives 000002 as the first free block, but it is 000009"},
        {{1, 3}, KEY_AT, "\xFF", "block 000103 is in use, but no index leads to it"},
    };
    uint64_t sound = rig_digest();
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        damage(FAULTS[i].block, FAULTS[i].offset, FAULTS[i].byte, 1);
        assert_finding(FINDING_REPAIRABLE, FAULTS[i].words);
        assert_done(catalog_repair(rig.volumes[0], &err));
        cr_assert_eq(rig_digest(), sound, "%s", FAULTS[i].words);
    }
}

Test(damage, a_lost_format_switch_is_set_again)
{
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    dataset.last_block = (struct ttr){1, 28};
    assert_done(vtoc_update(rig.volumes[0], &dataset, &err));
    assert_finding(FINDING_REPAIRABLE, "format switch");
    assert_done(catalog_repair(rig.volumes[0], &err));
    assert_sound();
}

Test(damage, lost_entries_are_reported_and_never_discarded)
{
    damage_link(A_MIDDLE, (struct ttr){0});
    assert_refused(catbx("A.Z", on_tapes(1)), ERR_DAMAGED, "run dasdfs fsck");
    size_t in_use = blocks_in_use();
    assert_done(catalog_repair(rig.volumes[0], &err));
    assert_finding(FINDING_FAULT, "block 000004 is in use, but no index leads to it");
    cr_assert_eq(blocks_in_use(), in_use);
}

Test(damage, an_entry_without_its_data_set_is_only_a_note)
{
    assert_done(catbx("B.GONE", on_volume(0)) && catbx("B.OTHER", on_volume(1)));
    assert_done(rig_create(0, "B.HERE", "", &err));
    cr_assert_str_eq(
        findings_at(FINDING_NOTE),
        "catalog index B: B.GONE is cataloged on this volume, but is not in its VTOC\n");
    assert_sound();
}
