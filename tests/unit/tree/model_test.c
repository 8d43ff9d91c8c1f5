#include "tests/unit/tree/folder.h"
#include "tests/unit/tree/model.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(model, .init = scratch_enter, .fini = scratch_leave);

static void start(struct model *model, uint32_t cylinders)
{
    static const char *const INDEXES[] = {"catalog/A",
                                          "catalog/B",
                                          "catalog/C",
                                          "catalog/G",
                                          "catalog/G/D0,gdg=3,delete",
                                          "catalog/G/D1,gdg=3,delete,empty"};
    struct error err;
    site_format(&model->site, cylinders, 2);
    assert_ok(site_open(&model->site, IMAGE_WRITE, &err));
    for (size_t i = 0; i < COUNT_OF(INDEXES); i++)
        assert_ok(site_do(&model->site, &(struct step){DO_MKDIR, INDEXES[i]}, &err));
}

/* However full it is, a volume can be emptied. fsck then shows that no track is lost. */
static void empty_and_close(struct model *model)
{
    struct error err;
    model_remount(model, true);
    model_compare(model);
    for (enum family family = FAMILY_COUNT; family-- > 0;) {
        for (struct entry *entry; (entry = model_pick(model, KIND(family)));) {
            struct text path = any_path(model, entry);
            struct step step = {family == LIBRARY ? DO_RMDIR : DO_UNLINK, path.text};
            if (!model_try(model, step, (struct verdict){0}))
                model_fail(model, "it cannot be removed", path.text);
            model_remove(model, entry);
        }
    }
    model_remount(model, false);
    model_compare(model);
    assert_ok(site_close(&model->site, &err));
    buffer_free(&model->trace);
}

static void run_seeds(struct setup setup)
{
    unsigned first = setting("DASDFS_SEED", 1);
    unsigned runs = setting("DASDFS_MODEL_RUNS", 3);
    unsigned moves = setting("DASDFS_MODEL_MOVES", 600);
    struct model *model = memory_new(1, sizeof *model);
    unsigned done[VERB_COUNT] = {0};
    unsigned all_done = 0;
    unsigned refused = 0;
    unsigned for_space = 0;
    for (unsigned seed = first; seed < first + runs; seed++) {
        *model = (struct model){.site = {setup, "volumes"},
                                .random = seed + hash_bytes(setup.name, strlen(setup.name)),
                                .title = text_of("%s, DASDFS_SEED=%u", setup.name, seed)};
        start(model, 5 + seed % 3 * 4);
        for (unsigned move = 0; move < moves; move++) {
            unsigned refused_before = model->refused;
            model_move(model);
            /* Not always, for reading fills the caches that a change must get right when cold. */
            if (model->refused > refused_before || !roll(model, 8))
                model_compare(model);
        }
        empty_and_close(model);
        folder_remove(model->site.folder);
        for (size_t verb = 0; verb < VERB_COUNT; verb++) {
            done[verb] += model->done[verb];
            all_done += model->done[verb];
        }
        refused += model->refused;
        for_space += model->refused_for_space;
    }
    free(model);
    printf("model, %s: %u steps done, %u refused, %u of them for space\n", setup.name, all_done,
           refused, for_space);
    for (enum verb verb = 0; verb <= DO_PROTECT; verb++)
        cr_assert(done[verb] || verb == DO_ALLOCATE, "no %s succeeded", verb_name(verb));
    cr_assert(for_space > 0 && for_space < all_done, "the volumes should be full only at times");
}

Test(model, one_plain_volume_follows_the_model)
{
    run_seeds((struct setup){"plain", IMAGE_CKD, 1});
}

Test(model, two_plain_volumes_follow_the_model)
{
    run_seeds((struct setup){"two plain", IMAGE_CKD, 2});
}

Test(model, one_compressed_volume_follows_the_model)
{
    run_seeds((struct setup){"compressed", IMAGE_CCKD, 1});
}

Test(model, two_shadowed_volumes_follow_the_model)
{
    run_seeds((struct setup){"two shadowed", IMAGE_CCKD64, 2, true});
}
