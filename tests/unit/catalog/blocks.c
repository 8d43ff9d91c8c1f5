#include "tests/unit/catalog/fixture.h"

#include "core/base/bytes.h"
#include "core/image/host_io.h"

static void roomy_volume(void)
{
    rig_enter(1, 12);
}

TestSuite(blocks, .init = roomy_volume, .fini = rig_leave);

static struct error err;

static uint64_t key_of(struct ttr address)
{
    uint8_t block[264];
    read_block(address, block);
    return get_be64(block);
}

Test(blocks, a_key_is_the_last_name_only_if_the_next_block_is_adjacent)
{
    add_numbered("A.N", 17);
    cr_assert_eq(key_of((struct ttr){0, 2}), get_be64(level_of("N00007")->bytes));
    cr_assert_eq(key_of((struct ttr){0, 3}), UINT64_MAX);
    assert_done(bldx("BETWEEN") && catbx("A.Z", on_tapes(1)));
    cr_assert_eq(key_of((struct ttr){0, 3}), UINT64_MAX);
    cr_assert(system_finds("A.Z"));
    cr_assert_eq(key_of((struct ttr){0, 6}), 0);
}

Test(blocks, the_next_tracks_first_block_is_adjacent_too)
{
    add_numbered("A.N", 260);
    cr_assert_eq(key_of((struct ttr){0, 28}), get_be64(level_of("N00241")->bytes));
}

Test(blocks, freed_blocks_are_used_again_lowest_first)
{
    assert_done(bldx("A") && bldx("B") && bldx("C") && dltx("B") && dltx("A"));
    assert_done(bldx("D") && bldx("E") && bldx("F"));
    cr_assert_eq(first_block_of("D").record, 2);
    cr_assert_eq(first_block_of("E").record, 3);
    cr_assert_eq(first_block_of("F").record, 5);
}

Test(blocks, sysctlg_doubles_when_it_fills_though_its_neighbours_are_taken)
{
    for (unsigned i = 0; i < 1500; i++) {
        assert_done(bldx(numbered("X", i)));
        if (i % 50 == 0)
            assert_done(rig_create(0, numbered("FENCE.N", i), "", &err));
    }
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    cr_assert(dataset.extent_count > 3 && dataset.extent_count <= 7, "%zu", dataset.extent_count);
    rig_reopen();
    cr_assert(system_finds("X01499"));
    assert_sound();
}

Test(blocks, a_full_catalog_refuses_and_takes_names_again_once_a_block_is_free)
{
    uint8_t block[264];
    assert_done(catalog_format(rig.volumes[0], &err));
    assert_done(rig_create(0, "REST", "space=trk:1,mxig", &err));
    for (unsigned i = 0; attempt(bldx(numbered("X", i))); i++)
        cr_assert(i < 56);
    cr_assert(err.kind == ERR_NO_SPACE && strstr(err.message, "INDEX return code 20"), "%s",
              err.message);
    assert_sound();
    while (blocks_in_use() < 56)
        assert_done(bldx("X00000.LAST"));
    read_block((struct ttr){0, 1}, block);
    cr_assert_eq(block[8 + 18], 0xFF);
    assert_refused(catbx("X00001.A.B", on_tapes(1)), ERR_NO_SPACE, "CATALOG return code 20");
    assert_done(dltx("X00002"));
    assert_done(catbx("X00001.A.B", on_tapes(1)));
    assert_sound();
}

Test(blocks, an_add_to_a_long_index_changes_only_a_few_blocks)
{
    enum { TRACKS = 16 };
    static uint8_t before[TRACKS][BLOCKS_PER_TRACK][264];
    add_numbered("A.N", 3000);
    for (uint32_t track = 0; track < TRACKS; track++)
        for (uint8_t i = 0; i < (uint8_t)BLOCKS_PER_TRACK; i++)
            read_block((struct ttr){track, (uint8_t)(i + 1)}, before[track][i]);
    assert_done(catbx("A.N00100A", on_tapes(1)));
    size_t changed = 0;
    for (uint32_t track = 0; track < TRACKS; track++) {
        for (uint8_t i = 0; i < (uint8_t)BLOCKS_PER_TRACK; i++) {
            uint8_t block[264];
            read_block((struct ttr){track, (uint8_t)(i + 1)}, block);
            changed += memcmp(block, before[track][i], sizeof block) != 0;
        }
    }
    cr_assert_eq(changed, 3);
}

enum { NAMES = 1500 };

static const char *name_in_model(unsigned number)
{
    return numbered(number % 5 ? "A.N" : "TOP", number);
}

static void assert_like_model(const uint8_t *volume_counts)
{
    struct catalog_entry entry;
    for (unsigned i = 0; i < NAMES; i++) {
        bool found = locate(name_in_model(i), &entry);
        cr_assert_eq(found ? entry.volumes.count : 0, volume_counts[i], "%s", name_in_model(i));
        if (i % 37 == 0)
            cr_assert_eq(system_finds(name_in_model(i)), found, "%s", name_in_model(i));
    }
    assert_sound();
}

Test(blocks, random_changes_agree_with_a_model_and_with_the_systems_search)
{
    uint8_t volume_counts[NAMES] = {0};
    uint32_t state = 1;
    for (unsigned step = 1; step <= 9000; step++) {
        state = state * 1664525 + 1013904223;
        unsigned number = (state >> 8) % NAMES;
        uint8_t count = (uint8_t)(state >> 31 ? 1 : 1 + (state >> 24) % 7);
        const struct catalog_path *path = path_of(name_in_model(number));
        if (!volume_counts[number])
            assert_done(catalog_add(CATALOG, path, on_tapes(count), true, &err));
        else if (step % 3 == 0)
            assert_done(catalog_replace(CATALOG, path, on_tapes(count), &err));
        else
            assert_done(catalog_remove(CATALOG, path, PRUNE_OWN_EMPTY, &err));
        volume_counts[number] = volume_counts[number] && step % 3 ? 0 : count;
        if (step % 3000 == 0) {
            assert_like_model(volume_counts);
            rig_reopen();
        }
    }
    for (unsigned i = 0; i < NAMES; i++)
        if (volume_counts[i * 7 % NAMES])
            assert_done(uncat(name_in_model(i * 7 % NAMES), PRUNE_NONE));
    cr_assert_str_eq(rig_catalog(), " A.");
    cr_assert_eq(blocks_in_use(), 2);
    assert_sound();
}

/* The second forty are removed. */
enum { SETTLED_NAMES = 400 };
static size_t writes_seen;

static ssize_t write_and_search(void *context, int fd, const void *bytes, size_t length,
                                uint64_t offset)
{
    ssize_t written = host_io_real()->write(context, fd, bytes, length, offset);
    for (unsigned i = (unsigned)writes_seen++ % 9; i < SETTLED_NAMES; i += 9)
        cr_assert(i / 40 == 1 || system_finds(numbered("A.N", i)), "write %zu hid a name",
                  writes_seen);
    return written;
}

Test(blocks, the_system_finds_the_other_names_after_each_write_of_a_change)
{
    static struct host_io io;
    add_numbered("A.N", SETTLED_NAMES);
    io = *host_io_real();
    io.write = write_and_search;
    rig.io = &io;
    rig_reopen();
    for (unsigned i = 0; i < 40; i++) {
        struct catalog_path added = *path_of(numbered("A.N", i * 10));
        struct catalog_path removed = *path_of(numbered("A.N", 40 + i));
        added.levels[1].bytes[6] = ebcdic_from_latin1('X');
        assert_done(catalog_add(CATALOG, &added, on_tapes(5), false, &err));
        assert_done(catalog_remove(CATALOG, &removed, PRUNE_NONE, &err));
    }
    cr_assert(writes_seen > 160);
    rig.io = NULL;
    rig_reopen();
    assert_sound();
}
