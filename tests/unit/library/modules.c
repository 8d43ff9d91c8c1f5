#include "tests/unit/library/shelf.h"

#include "core/access/library/shipment.h"
#include "core/base/bytes.h"

enum { TEXT_SIZE = 5000, TEXT_BLOCKS = 4, NOTES = 3, SCATTER = 0x04, ATTRIBUTES_AT = 8 };

/* A reusable module and its alias SEVEN, as the linkage editor of OS/VS1 stowed them. */
static const uint8_t MAIN_DATA[24] = {0,    0,    0x19, 0, 0, 0, 0,    0, 0x02, 0xE2, 0, 0x01,
                                      0x50, 0x01, 0x50, 0, 0, 0, 0x88, 0, 0,    0x01, 0, 0};
static const uint8_t ALIAS_TAIL[13] = {0,    0,    0,    0xD9, 0xC3, 0xF7, 0x40,
                                       0x40, 0x40, 0x40, 0x40, 0x01, 0};

/* Records 1 to 4 of track 9 are text blocks filled with their number; 5 is the note list. */
static void ship_module(struct member module)
{
    struct shipment *shipment = shipment_new();
    uint8_t bytes[TEXT_SIZE];
    for (uint8_t record = 1; record <= (uint8_t)TEXT_BLOCKS; record++) {
        memset(bytes, record, sizeof bytes);
        assert_ok(shipment_add_block(
            shipment, &(struct block){{9, record}, .data = bytes, .data_length = sizeof bytes},
            &err));
    }
    const uint8_t notes[4 * NOTES] = {0, 9, 2, 0, 0, 0, 0, 0, 0, 9, 4, 0x55};
    assert_ok(shipment_add_block(
        shipment, &(struct block){{9, 5}, .data = notes, .data_length = sizeof notes}, &err));
    module.start = (struct ttr){9, 1};
    shipment_add_entry(shipment, &module);
    assert_ok(shipment_seal(shipment, &err));
    assert_ok(change(library_take_shipment(library, shipment, &err)));
    shipment_free(shipment);
}

static struct member module_entry(const char *name, struct ttr second, uint8_t notes)
{
    struct member module = {simple(name), .ttr_count = ttr_is_none(second) ? 1 : 2,
                            .user_data_length = sizeof MAIN_DATA};
    memcpy(module.user_data, MAIN_DATA, sizeof MAIN_DATA);
    put_ttr(module.user_data, (struct ttr){9, 2});
    put_ttr(module.user_data + 4, second);
    module.user_data[7] = notes;
    return module;
}

static void add_alias(const char *existing, const char *name)
{
    struct simple_name alias = simple(name);
    assert_ok(change(library_add_alias(library, &entry(existing)->name, &alias, &err)));
}

static void enter(void)
{
    shelf_enter();
    make_library("recfm=u,blksize=6144,space=trk:10:1:1");
    store("GAP", 20000, 1);
    ship_module(module_entry("OVERLAY", (struct ttr){9, 5}, NOTES));
    add_alias("OVERLAY", "OVLIAS");
    struct member scatter = module_entry("SCATTER", (struct ttr){9, 3}, 0);
    scatter.user_data[ATTRIBUTES_AT] |= SCATTER;
    scatter.user_data_length += 8;
    ship_module(scatter);
}

TestSuite(modules, .init = enter, .fini = shelf_leave);

static void assert_names_text(const uint8_t *ttr, uint8_t number)
{
    struct buffer block = read_record(library, get_ttr(ttr));
    cr_assert(block.length == TEXT_SIZE && bytes_all(block.bytes, block.length, number));
    buffer_free(&block);
}

static void assert_overlay(const char *name)
{
    assert_names_text(entry(name)->user_data, 2);
    struct buffer notes = read_record(library, get_ttr(entry(name)->user_data + 4));
    assert_names_text(notes.bytes, 2);
    cr_assert(bytes_all(notes.bytes + 4, 4, 0));
    assert_names_text(notes.bytes + 8, 4);
    cr_assert_eq(notes.bytes[11], 0x55);
    buffer_free(&notes);
}

static void assert_relocated(struct ttr old_start)
{
    cr_assert_neq(ttr_compare(entry("OVERLAY")->start, old_start), 0);
    assert_overlay("OVERLAY");
    assert_overlay("OVLIAS");
    assert_names_text(entry("SCATTER")->user_data, 2);
    assert_names_text(entry("SCATTER")->user_data + 4, 3);
    cr_assert_str_empty(findings_of(library));
}

Test(modules, a_compress_relocates_entries_and_note_lists)
{
    struct ttr start = entry("OVERLAY")->start;
    delete_member("GAP");
    assert_ok(change(library_compress(library, &err)));
    reopen();
    assert_relocated(start);
}

Test(modules, a_growing_directory_relocates_them)
{
    delete_member("GAP");
    assert_ok(change(library_compress(library, &err)));
    struct ttr start = entry("OVERLAY")->start;
    for (unsigned i = 0; i < 30; i++)
        assert_ok(change(store_entry(&(struct member){numbered(i)}, 10, i)));
    reopen();
    assert_relocated(start);
}

Test(modules, a_copy_to_another_device_relocates_them)
{
    struct library *first = library;
    struct ttr start = entry("OVERLAY")->start;
    library = new_library(add_volume("3390", 3), "COPY", "recfm=u,blksize=6144,space=trk:1:1:1");
    assert_ok(change(library_copy_all(first, library, &err)));
    assert_relocated(start);
    library_free(first);
}

Test(modules, one_whose_blocks_pass_the_track_is_named)
{
    struct library *small =
        new_library(add_volume("2311", 5), "COPY", "recfm=u,blksize=3000,space=trk:1:1:1");
    assert_fails(change(library_copy_member(library, &entry("SCATTER")->name, small,
                                            &entry("GAP")->name, &err)),
                 ERR_BAD_RECORD, "TEST.LIB(SCATTER): a block has 5000 bytes");
    library_free(small);
}

Test(modules, an_alias_is_as_the_linkage_editor_makes_it)
{
    ship_module(module_entry("RC7", (struct ttr){0}, 0));
    add_alias("RC7", "SEVEN");
    struct member main_entry = *entry("RC7");
    cr_assert_eq(entry("SEVEN")->user_data_length, 34);
    cr_assert_arr_eq(entry("SEVEN")->user_data, main_entry.user_data, 21);
    cr_assert_arr_eq(entry("SEVEN")->user_data + 21, ALIAS_TAIL, sizeof ALIAS_TAIL);

    delete_member("RC7");
    cr_assert_eq(entry("SEVEN")->user_data_length, 24);
    cr_assert_arr_eq(entry("SEVEN")->user_data, main_entry.user_data, 24);
}

Test(modules, aliases_name_the_main_entry_after_a_rename_or_a_delete)
{
    add_alias("SCATTER", "ONE");
    add_alias("ONE", "TWO");
    struct simple_name renamed = simple("RENAMED");
    assert_ok(change(library_rename(library, &entry("SCATTER")->name, &renamed, &err)));
    reopen();
    cr_assert_arr_eq(entry("TWO")->user_data + 32, renamed.bytes, 8);
    delete_member("RENAMED");
    reopen();
    cr_assert_arr_eq(entry("TWO")->user_data + 32, entry("ONE")->name.bytes, 8);
}

Test(modules, the_system_status_index_stays_on_a_halfword)
{
    static const uint8_t TAIL[] = {0xAA, 0xBB, 0xCC, 0xDD, 0x01, 0x01};
    struct member module = module_entry("SSI", (struct ttr){0}, 0);
    module.user_data[18] |= 0x10;
    module.user_data[21] = 0;
    memcpy(module.user_data + 22, TAIL, sizeof TAIL);
    module.user_data_length = 28;
    ship_module(module);
    add_alias("SSI", "OTHER");
    cr_assert_arr_eq(entry("OTHER")->user_data + 32, TAIL, sizeof TAIL);
    delete_member("SSI");
    cr_assert_eq(entry("OTHER")->user_data_length, 28);
    cr_assert_arr_eq(entry("OTHER")->user_data + 22, TAIL, sizeof TAIL);
}

Test(modules, an_entry_with_ttrs_but_no_start_does_not_stop_a_copy)
{
    struct shipment *shipment = shipment_new();
    struct member hollow = {simple("HOLLOW"), .ttr_count = 1, .user_data_length = 4};
    put_ttr(hollow.user_data, (struct ttr){9, 9});
    shipment_add_entry(shipment, &hollow);
    assert_ok(shipment_seal(shipment, &err));
    assert_ok(change(library_take_shipment(library, shipment, &err)));
    shipment_free(shipment);
    struct library *copy = new_library(volume, "COPY.LIB", "recfm=u,space=trk:10:5:5");
    assert_ok(change(library_copy_all(library, copy, &err)));
    cr_assert_eq(library_count(copy), library_count(library));
    library_free(copy);
}

Test(modules, other_contents_leave_no_stale_ttr_under_any_name)
{
    assert_fails(change(store_entry(entry("OVERLAY"), 100, 1)), ERR_INVALID, "no TTRs");
    store("OVERLAY", 100, 1);
    assert_sound();
    cr_assert(entry("OVLIAS")->is_alias && !entry("OVLIAS")->ttr_count);
    assert_holds("OVLIAS", 100, 1);
}

Test(modules, one_with_a_broken_note_list_is_reported_and_not_moved)
{
    struct ttr start = entry("OVERLAY")->start;
    poke(get_ttr(entry("OVERLAY")->user_data + 4), 0, "\x00\x00\x01", 3);
    cr_assert_str_eq(
        findings_of(library),
        "fault TEST.LIB(OVERLAY): note list: TTR 000001 names no block of the member\n");
    delete_member("GAP");
    assert_ok(change(library_compress(library, &err)));
    cr_assert_eq(ttr_compare(entry("OVERLAY")->start, start), 0);
}
