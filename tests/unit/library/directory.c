#include "tests/unit/library/shelf.h"

#include "core/base/bytes.h"

#include <stdio.h>

TestSuite(directory, .init = shelf_enter, .fini = shelf_leave);

static void assert_block(uint8_t record, const char *key, unsigned used_bytes)
{
    struct buffer block = read_record(library, (struct ttr){0, record});
    struct simple_name expected = simple(key);
    cr_assert_arr_eq(block.bytes, expected.bytes, 8);
    cr_assert_eq(get_be16(block.bytes + 8), used_bytes);
    buffer_free(&block);
}

static void store_numbered(unsigned first, unsigned last, size_t size)
{
    assert_ok(volume_set_begin(volumes, &err));
    for (unsigned i = first; i <= last; i++)
        assert_ok(store_entry(&(struct member){numbered(i)}, size, i));
    assert_ok(volume_set_end(volumes, true, &err));
}

#define HIGH "%FF%FF%FF%FF%FF%FF%FF%FF"
#define UNUSED "%00%00%00%00%00%00%00%00"

/* The figures are those of the same thirty members, as OS/VS1 stored them on a 3330. */
Test(directory, blocks_and_dscb_are_as_the_real_system_leaves_them)
{
    make_library("space=trk:8:2:5");
    for (unsigned i = 0; i < 30; i++) {
        char name[8];
        snprintf(name, sizeof name, "MEM%02u", i);
        store(name, 80 + 160 * i, i);
    }
    struct simple_name seven = simple("SEVEN");
    assert_ok(change(library_add_alias(library, &entry("MEM07")->name, &seven, &err)));
    assert_block(1, "MEM20", 0xFE);
    assert_block(2, HIGH, 0x86);
    assert_block(3, UNUSED, 0);
    cr_assert_eq(ttr_compare(entry("SEVEN")->start, (struct ttr){0, 0x15}), 0);
    cr_assert_eq(ttr_compare(entry("MEM10")->start, (struct ttr){1, 1}), 0);
    cr_assert_eq(ttr_compare(dscb()->last_block, (struct ttr){6, 8}), 0);
    cr_assert_eq(dscb()->track_balance, 1522);
    cr_assert_eq(dscb()->directory_bytes, 0);
    cr_assert_eq(dscb()->indicators, DSIND_LAST_VOLUME);
}

Test(directory, the_last_entry_moves_to_a_block_of_its_own_and_back)
{
    make_library("space=trk:5:0:2");
    store_numbered(1, 21, 80);
    assert_block(1, "M00021", 254);
    assert_block(2, HIGH, 14);
    cr_assert_eq(dscb()->directory_bytes, 14);
    delete_member("M00003");
    assert_block(1, HIGH, 254);
    assert_block(2, UNUSED, 0);
    cr_assert_eq(dscb()->directory_bytes, 0);
    assert_sound();
}

Test(directory, a_name_may_hold_any_byte)
{
    make_library("space=trk:20:0:20");
    for (unsigned byte = 0; byte < 256; byte++) {
        struct member member = {0};
        memset(member.name.bytes, (int)byte, 8);
        member.name.bytes[7] &= 0xFE;
        assert_ok(change(store_entry(&member, 80, byte)));
    }
    assert_sound();
    cr_assert_eq(library_count(library), 256);
    for (unsigned byte = 0; byte < 256; byte++)
        assert_holds_named(library_at(library, byte)->name, 80, byte);
    assert_fails(try_store(HIGH, 80, 0), ERR_INVALID, "would end the directory");
}

Test(directory, a_library_holds_over_20000_members)
{
    volume = add_volume("3390", 40);
    make_library("space=trk:1:1:1");
    store_numbered(1, 21000, 80);
    assert_sound();
    cr_assert_eq(library_count(library), 21000);
    for (unsigned i = 1; i <= 21000; i += 97)
        assert_holds_named(numbered(i), 80, i);
}

Test(directory, a_change_leaves_the_other_directory_tracks_alone)
{
    make_library("space=trk:80:0:100");
    store_numbered(1, 1700, 0);
    /* Marks in the spare bytes of a block on the first track and of one on the third. */
    const struct ttr marked[] = {{0, 5}, {2, 5}};
    for (size_t i = 0; i < COUNT_OF(marked); i++)
        poke(marked[i], 8 + 255, "!", 1);
    store("M00800", 80, 1);
    store("M01701", 80, 1);
    for (size_t i = 0; i < COUNT_OF(marked); i++) {
        struct buffer block = read_record(library, marked[i]);
        cr_assert_eq(block.bytes[8 + 255], '!');
        buffer_free(&block);
    }
    assert_sound();
}

Test(directory, mistakes_are_refused_by_name)
{
    make_library("space=trk:5:0:2");
    store("A", 80, 1);
    store("B", 80, 2);
    struct simple_name a = simple("A");
    struct simple_name b = simple("B");
    struct simple_name c = simple("C");
    assert_fails(change(library_rename(library, &a, &b, &err)), ERR_EXISTS, "TEST.LIB(B)");
    assert_fails(change(library_add_alias(library, &a, &b, &err)), ERR_EXISTS, "TEST.LIB(B)");
    assert_fails(change(library_delete(library, &c, &err)), ERR_NOT_FOUND, "TEST.LIB(C)");
    assert_fails(change(library_set_dcb(library, (struct dcb){0}, &err)), ERR_NOT_EMPTY, "members");
    struct dataset flat = test_allocate(volume, "FLAT", "dsorg=ps,space=trk:1");
    assert_fails(library_open(volume, &flat.name, &library, &err), ERR_NOT_DIRECTORY, "FLAT");
}

enum { MODEL_NAMES = 150 };

struct model {
    unsigned seed; /* zero: absent. Names with one seed are one member. */
    size_t size;
};

static unsigned next_random(unsigned limit)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(state >> 33) % limit;
}

static void store_in_model(struct model *model, unsigned at, unsigned seed)
{
    struct model stored = {seed, 80U * next_random(next_random(8) ? 20 : 400)};
    struct member member = {numbered(at), .user_data_length = (uint8_t)(2 * next_random(32))};
    assert_ok(change(store_entry(&member, stored.size, seed)));
    unsigned old = model[at].seed;
    for (unsigned i = 0; i < MODEL_NAMES; i++) {
        if (i == at || (old && model[i].seed == old))
            model[i] = stored;
    }
}

static void random_step(struct model *model, unsigned step)
{
    unsigned from = next_random(MODEL_NAMES);
    unsigned to = next_random(MODEL_NAMES);
    struct simple_name from_name = numbered(from);
    struct simple_name to_name = numbered(to);
    unsigned action = model[from].seed ? next_random(5) : 0;
    if (action <= 1) {
        store_in_model(model, from, step);
    } else if (action == 2 || model[to].seed) {
        assert_ok(change(library_delete(library, &from_name, &err)));
        model[from].seed = 0;
    } else if (action == 3) {
        assert_ok(change(library_add_alias(library, &from_name, &to_name, &err)));
        model[to] = model[from];
    } else {
        assert_ok(change(library_rename(library, &from_name, &to_name, &err)));
        model[to] = model[from];
        model[from].seed = 0;
    }
}

Test(directory, random_changes_agree_with_a_model)
{
    make_library("space=trk:1:1:1");
    struct model model[MODEL_NAMES] = {{0}};
    for (unsigned step = 1; step <= 3000; step++) {
        random_step(model, step);
        if (step % 50)
            continue;
        assert_sound();
        size_t count = 0;
        for (unsigned i = 0; i < MODEL_NAMES; i++) {
            count += model[i].seed != 0;
            if (model[i].seed)
                assert_holds_named(numbered(i), model[i].size, model[i].seed);
        }
        cr_assert_eq(library_count(library), count);
    }
}
