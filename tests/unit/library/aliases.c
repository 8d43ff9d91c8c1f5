#include "tests/unit/library/shelf.h"

#include "core/access/library/ispf.h"

static void enter(void)
{
    shelf_enter();
    make_library("space=trk:5:1:2");
    store("GAP", 8000, 9);
    store("MAIN", 800, 1);
    const struct simple_name names[] = {simple("ZED"), simple("ALIAS")};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_ok(change(library_add_alias(library, &entry("MAIN")->name, &names[i], &err)));
}

TestSuite(aliases, .init = enter, .fini = shelf_leave);

static void assert_family(size_t size, unsigned seed)
{
    assert_sound();
    cr_assert(entry("ALIAS")->is_alias && entry("ZED")->is_alias && !entry("MAIN")->is_alias);
    cr_assert_eq(library_name_count(library, entry("ZED")), 3);
    cr_assert_eq(library_main_entry(library, entry("ALIAS")), entry("MAIN"));
    assert_holds("ALIAS", size, seed);
}

Test(aliases, they_stay_aliases_through_rewrite_and_compress)
{
    store("MAIN", 1600, 2);
    assert_family(1600, 2);
    store("ZED", 2400, 3);
    assert_family(2400, 3);
    delete_member("GAP");
    assert_ok(change(library_compress(library, &err)));
    cr_assert_eq(ttr_compare(entry("ZED")->start, (struct ttr){0, 4}), 0);
    assert_family(2400, 3);
}

Test(aliases, the_first_takes_the_place_of_a_deleted_main_entry)
{
    delete_member("MAIN");
    assert_sound();
    cr_assert(!entry("ALIAS")->is_alias && entry("ZED")->is_alias);
    cr_assert_eq(library_name_count(library, entry("ZED")), 2);
    assert_holds("ZED", 800, 1);
}

Test(aliases, they_share_the_new_statistics)
{
    struct member member = *entry("MAIN");
    ispf_note_save(&member, 20, 1000000000, "ME");
    assert_ok(change(store_entry(&member, 1600, 2)));
    assert_family(1600, 2);
    struct ispf_statistics statistics;
    cr_assert(ispf_decode(entry("ZED"), &statistics));
    cr_assert_eq(statistics.lines, 20);
}

Test(aliases, copying_a_library_keeps_them_and_copying_one_makes_a_member)
{
    struct library *first = library;
    library = new_library(add_volume("2314", 5), "COPY", "space=trk:1:1:1");
    struct simple_name from = simple("ZED");
    struct simple_name to = simple("SINGLE");
    assert_ok(change(library_copy_all(first, library, &err)));
    assert_ok(change(library_copy_member(first, &from, library, &to, &err)));
    cr_assert_eq(library_name_count(library, entry("ZED")), 3);
    cr_assert(entry("ZED")->is_alias && !entry("SINGLE")->is_alias);
    assert_holds("GAP", 8000, 9);
    assert_holds("ZED", 800, 1);
    assert_holds("SINGLE", 800, 1);
    cr_assert_str_empty(findings_of(library));
    library_free(first);
}

Test(aliases, a_copy_that_does_not_suit_the_target_is_refused)
{
    static const char *const TARGETS[][3] = {
        {"ONE", "recfm=fb,lrecl=40,blksize=3120,space=trk:5:1:1", "has FB and 40"},
        {"TWO", "recfm=fb,lrecl=80,blksize=800,space=trk:5:1:1", "TEST.LIB(GAP): a block has 3120"},
    };
    for (size_t i = 0; i < COUNT_OF(TARGETS); i++) {
        struct library *target = new_library(volume, TARGETS[i][0], TARGETS[i][1]);
        assert_fails(change(library_copy_all(library, target, &err)), ERR_BAD_RECORD,
                     TARGETS[i][2]);
        library_free(target);
    }
}
