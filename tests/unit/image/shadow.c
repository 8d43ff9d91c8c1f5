#include "core/image/cckd/shadow.h"
#include "tests/unit/image/fixture.h"

#include <stdlib.h>
#include <sys/stat.h>

TestSuite(shadow, .init = scratch_enter, .fini = scratch_leave);

static const struct image_options SHADOWED = {IMAGE_WRITE, "a_*.img"};

static void make_shadow(struct image_options options, uint32_t track, unsigned version)
{
    struct opened opened = open_with(NULL, "a.img", options);
    commit(opened, track, 2, version);
    image_set_free(opened.set);
}

Test(shadow, the_number_replaces_the_character_before_the_last_period)
{
    static const char *const CASES[][2] = {
        {"x/a_*.3330", "x/a_2.3330"}, {"v1.2/sh0", "v1.2/sh2"}, {"a.b_1.c", "a.b_2.c"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char *name = shadow_name(CASES[i][0], 2);
        cr_assert_str_eq(name, CASES[i][1]);
        free(name);
    }
}

Test(shadow, the_first_change_makes_the_shadow_and_the_base_stays_as_it_was)
{
    for (enum image_format format = IMAGE_CCKD; format <= IMAGE_CCKD64; format++) {
        make_image("a.img", format, 60, 20);
        uint32_t hash = file_hash("a.img");
        struct opened opened = open_with(NULL, "a.img", SHADOWED);
        commit(opened, 1, 1, 1);
        cr_assert(!file_exists("a_1.img"));
        commit(opened, 1, 1, 2);
        commit(opened, 2, 1, 0);
        commit(opened, 500, 1, 2);
        image_set_free(opened.set);
        opened = open_with(NULL, "a.img", SHADOWED);
        cr_assert(holds(opened.image, 1, 2) && holds(opened.image, 2, 0));
        cr_assert(holds(opened.image, 3, 1) && holds(opened.image, 500, 2));
        cr_assert_str_empty(findings_of(opened.image));
        image_set_free(opened.set);
        cr_assert(file_hash("a.img") == hash && remove("a_1.img") == 0);
    }
}

Test(shadow, the_highest_file_wins_and_takes_the_writes_and_a_missing_one_is_named)
{
    struct error err;
    make_image("a.img", IMAGE_CCKD, 3, 20);
    make_shadow(SHADOWED, 2, 3);
    cr_assert(rename("a_1.img", "top") == 0);
    make_shadow(SHADOWED, 1, 2);
    cr_assert(rename("top", "a_2.img") == 0);
    uint32_t hash = file_hash("a_1.img");
    struct opened opened = open_with(NULL, "a.img", SHADOWED);
    cr_assert(holds(opened.image, 0, 1) && holds(opened.image, 1, 2) && holds(opened.image, 2, 3));
    commit(opened, 1, 1, 4);
    image_set_free(opened.set);
    cr_assert(file_hash("a_1.img") == hash && remove("a_1.img") == 0);
    assert_fails(can_open("a.img", SHADOWED, &err), ERR_NOT_FOUND, "a_1.img is missing");
}

Test(shadow, a_base_with_shadows_beside_it_is_not_written_silently)
{
    struct error err;
    struct image_builder *builder;
    make_image("a.img", IMAGE_CCKD, 3, 20);
    make_image("ab.img", IMAGE_CCKD, 3, 20);
    cr_assert(mkdir("shadow", 0700) == 0);
    make_shadow((struct image_options){IMAGE_WRITE, "shadow/a-sf0.img"}, 1, 2);
    assert_fails(can_open("a.img", (struct image_options){IMAGE_WRITE}, &err), ERR_READ_ONLY,
                 "-o shadow=./shadow/a-sf1.img");
    assert_fails(can_open("a.img", SHADOWED, &err), ERR_NOT_FOUND, "a_1.img is missing");
    assert_fails(
        image_builder_start("a.img", IMAGE_CCKD, device_find("2311"), 3, true, &builder, &err),
        ERR_EXISTS, "a-sf1.img");
    image_set_free(open_image("a.img", IMAGE_READ).set);
    cr_assert(strstr(logged(), "may be out of date"));
    assert_ok(can_open("a.img", (struct image_options){IMAGE_WRITE, NULL, true}, &err));
    assert_ok(can_open("ab.img", (struct image_options){IMAGE_WRITE}, &err));
}

Test(shadow, a_file_of_the_wrong_kind_or_size_is_refused)
{
    struct error err;
    make_image("a.img", IMAGE_CCKD, 3, 20);
    make_shadow(SHADOWED, 1, 2);
    assert_fails(can_open("a_1.img", SHADOWED, &err), ERR_INVALID, "is a shadow file");
    make_image("b.img", IMAGE_CCKD, 4, 0);
    assert_fails(can_open("b.img", SHADOWED, &err), ERR_INVALID, "3 cylinders, not 4");
    make_image("b.img", IMAGE_CCKD64, 3, 0);
    assert_fails(can_open("b.img", SHADOWED, &err), ERR_INVALID, "does not belong");
    make_image("b.img", IMAGE_CKD, 3, 0);
    assert_fails(can_open("b.img", SHADOWED, &err), ERR_READ_ONLY, "only compressed");
    make_image("a_2.img", IMAGE_CCKD, 3, 0);
    assert_fails(can_open("a.img", SHADOWED, &err), ERR_INVALID, "not a shadow file");
}
