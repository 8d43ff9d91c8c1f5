#include "tests/unit/tree/folder.h"
#include "tests/unit/tree/trial.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

TestSuite(crash, .init = scratch_enter, .fini = scratch_leave);

static const struct setup PLAIN = {"plain", IMAGE_CKD};
static const struct setup COMPRESSED = {"compressed", IMAGE_CCKD};
static const struct setup SHADOWED = {"shadowed", IMAGE_CCKD64, .shadowed = true};

static bool is_long_form(void)
{
    return getenv("DASDFS_CRASH_ROUNDS") != NULL;
}

/* The quick form tries every scenario step by step, on plain and compressed images. */
static bool is_wanted(const struct scenario *scenario, struct setup setup, unsigned round)
{
    const char *only = getenv("DASDFS_SCENARIO");
    if (only)
        return strcmp(only, scenario->name) == 0;
    return is_long_form() || scenario->in_quick_form == EVERY_WAY ||
           (scenario->in_quick_form == STEP_BY_STEP && !round && !setup.shadowed);
}

/* A file under a temporary name is on no volume, so the step that writes it joins the next. */
static size_t change_length(const struct step *step)
{
    return step->verb == DO_PUT && strstr(step->path, "/.") ? 2 : 1;
}

static void crash_steps(struct trial trial, enum crash crash, unsigned seed)
{
    trial_record(&trial, powercut_new());
    trial_crash_everywhere(&trial, crash, seed);
    trial_free(&trial);
}

/*
 * The journal of a step differs with what came before it since the last sync. So one round syncs
 * after each step, and the next only once, at some place, with scratched tracks erased.
 */
static void crash_scenario(const struct scenario *scenario, struct trial trial, enum crash crash,
                           unsigned round, unsigned seed)
{
    trial.site.erases = round % 2;
    /* Of four rounds, the first and the last kill only between writes. */
    if (crash == CRASH_KILL && (round + 1) % 4 < 2)
        crash = CRASH_KILL_BETWEEN;
    scenario_start(scenario, &trial.site);
    for (size_t at = 0; at < scenario->count; at += trial.count) {
        trial.steps = scenario->steps + at;
        trial.count = round % 2 ? scenario->count : change_length(trial.steps);
        trial.sync_after = round % 2 ? (seed * 5 + 1) % scenario->count : 0;
        crash_steps(trial, crash, seed);
    }
    folder_remove(trial.site.folder);
}

static void crash_all(struct setup setup, enum crash crash)
{
    struct tally tally = {0};
    unsigned seed = setting("DASDFS_SEED", 1);
    const struct scenario *scenario;
    for (unsigned round = 0; round < setting("DASDFS_CRASH_ROUNDS", 2); round++)
        for (size_t i = 0; (scenario = scenario_at(i)); i++)
            if (is_wanted(scenario, setup, round))
                crash_scenario(scenario, (struct trial){{setup, "volumes"}, &tally}, crash, round,
                               seed + round);
    tally_finish(&tally, crash == CRASH_KILL ? "kill" : "power cut", setup);
}

Test(crash, a_power_cut_leaves_a_plain_image_old_or_new)
{
    crash_all(PLAIN, CRASH_POWER);
}

Test(crash, a_power_cut_leaves_a_compressed_image_old_or_new)
{
    crash_all(COMPRESSED, CRASH_POWER);
}

Test(crash, a_power_cut_leaves_a_shadowed_image_old_or_new)
{
    crash_all(SHADOWED, CRASH_POWER);
}

Test(crash, a_kill_leaves_a_plain_image_whole_and_safe_to_boot)
{
    crash_all(PLAIN, CRASH_KILL);
}

Test(crash, a_kill_leaves_a_compressed_image_whole_and_safe_to_boot)
{
    crash_all(COMPRESSED, CRASH_KILL);
}

Test(crash, a_kill_leaves_a_shadowed_image_whole_and_safe_to_boot)
{
    crash_all(SHADOWED, CRASH_KILL);
}

/* Returns the points lost when the sync of this number does nothing. */
static unsigned lose_without_sync(struct setup setup, size_t number, size_t *syncs)
{
    enum { SEEDS = 12 };
    const struct scenario *scenario = scenario_named("files");
    struct tally tally = {0};
    struct trial trial = {{setup, "volumes"}, &tally, scenario->steps, 1};
    struct powercut *cut = powercut_new();
    scenario_start(scenario, &trial.site);
    powercut_skip_sync(cut, number);
    trial_record(&trial, cut);
    *syncs = powercut_syncs(cut);
    for (unsigned seed = 0; seed < SEEDS && !tally.lost; seed++)
        trial_crash_everywhere(&trial, CRASH_POWER, seed);
    trial_free(&trial);
    folder_remove(trial.site.folder);
    buffer_free(&tally.losses);
    return tally.lost;
}

Test(crash, the_power_cut_test_fails_when_a_sync_is_taken_out)
{
    const struct setup setups[] = {PLAIN, COMPRESSED};
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        size_t syncs = 0;
        size_t missed = 0;
        cr_assert_eq(lose_without_sync(setups[i], SIZE_MAX, &syncs), 0);
        for (size_t number = 0; number < syncs; number++)
            missed += lose_without_sync(setups[i], number, &syncs) > 0;
        printf("without a sync, %s: the loss of %zu of %zu is noticed\n", setups[i].name, missed,
               syncs);
        /* Those of the journal, of its name, and of the image. */
        cr_assert_geq(missed, 3);
    }
}

Test(crash, a_thousand_small_files_cost_few_syncs)
{
    enum { FILES = 1000 };
    const struct setup setups[] = {PLAIN, COMPRESSED, SHADOWED};
    struct error err;
    for (size_t i = 0; i < 2 * COUNT_OF(setups); i++) {
        bool are_members = i % 2;
        struct powercut *cut = powercut_new();
        struct site site = {setups[i / 2], "volumes", powercut_io(cut)};
        site.setup.volumes = 1;
        site_format(&site, 60, FILES / 25 + 2);
        assert_ok(site_open(&site, IMAGE_WRITE, &err));
        assert_ok(site_do(&site, &(struct step){DO_MKDIR, "V1/LIB"}, &err));
        for (unsigned file = 0; file < FILES; file++) {
            struct text path = text_of("V1/%sF%u", are_members ? "LIB/" : "A.", file);
            assert_ok(site_do(&site, &(struct step){DO_PUT, path.text, .size = 400}, &err));
        }
        site_assert_clean(&site, site.setup.name);
        assert_ok(site_close(&site, &err));
        printf("%d %s, %s: %zu syncs\n", FILES, are_members ? "members" : "data sets",
               site.setup.name, powercut_syncs(cut));
        cr_expect_leq(powercut_syncs(cut), FILES / 20);
        powercut_free(cut);
        folder_remove(site.folder);
    }
}

struct fault {
    size_t call;
    int number;
    bool lasts; /* every later call fails too */
};

static void check_refusal(struct trial *trial, struct fault fault, const struct error *err,
                          struct buffer *problems)
{
    struct snapshot shown = {0};
    if (!strstr(err->message, strerror(fault.number)) ||
        err->kind != (fault.number == ENOSPC ? ERR_NO_SPACE : ERR_IO))
        buffer_printf(problems, "the error, of kind %d, hides its cause: %s\n", err->kind,
                      err->message);
    if (!trial->site.tree || trial->count > 1)
        return;
    snapshot_take(&trial->site, SNAPSHOT_ALL, &shown);
    char *difference = snapshot_difference(&trial->states[0], &shown);
    if (*difference)
        buffer_printf(problems, "the refused step shows in the tree:\n%.600s", difference);
    free(difference);
    snapshot_free(&shown);
}

/* What the caller was told is what must be there, even if the power fails next. */
static void try_fault(struct trial *trial, struct fault fault)
{
    struct site *site = &trial->site;
    struct powercut *cut = powercut_new();
    struct buffer problems = {0};
    struct error err;
    folder_copy("before", site->folder, EVERY_FILE);
    powercut_fail(cut, fault.call, fault.lasts ? SIZE_MAX : 1, fault.number);
    site->io = powercut_io(cut);
    assert_ok(site_open(site, IMAGE_WRITE, &err));
    bool is_done = true;
    for (size_t i = 0; is_done && i < trial->count; i++)
        is_done = site_do(site, &trial->steps[i], &err);
    if (!is_done)
        check_refusal(trial, fault, &err, &problems);
    bool is_synced = site_close(site, &err);
    if (is_done && !is_synced)
        check_refusal(trial, fault, &err, &problems);
    cr_assert(powercut_steps(cut) > fault.call, "%s is not repeatable", trial->title.text);
    struct leeway leeway = {is_done && is_synced ? trial->count : 0, is_done ? trial->count : 0};
    enum crash crash = is_synced ? CRASH_POWER : CRASH_KILL;
    trial_judge_recovery(trial, powercut_crash(cut, powercut_steps(cut), crash, 1), leeway,
                         &problems);
    struct text point =
        text_of("call %zu%s: %s", fault.call, fault.lasts ? " and on" : "", strerror(fault.number));
    trial_count(trial, point.text, &problems);
    powercut_free(cut);
    folder_remove(site->folder);
}

/* The quick form gives each call one of the four faults, and the long form all of them. */
static void fail_steps(struct trial trial)
{
    size_t kinds = is_long_form() ? 4 : 1;
    size_t shift = trial.tally->tried + setting("DASDFS_SEED", 1);
    folder_copy(trial.site.folder, "before", EVERY_FILE);
    trial_record(&trial, powercut_new());
    cr_assert_eq(rename(trial.site.folder, "after"), 0);
    for (size_t call = 0; call < powercut_steps(trial.cut); call++)
        for (size_t kind = call + shift; kind < call + shift + kinds; kind++)
            try_fault(&trial, (struct fault){call, kind % 2 ? ENOSPC : EIO, kind % 4 >= 2});
    cr_assert_eq(rename("after", trial.site.folder), 0);
    folder_remove("before");
    trial_free(&trial);
}

static void fail_all(struct setup setup)
{
    struct tally tally = {0};
    const struct scenario *scenario;
    for (size_t i = 0; (scenario = scenario_at(i)); i++) {
        struct trial trial = {{setup, "volumes"}, &tally};
        if (!is_wanted(scenario, setup, 0))
            continue;
        scenario_start(scenario, &trial.site);
        for (size_t at = 0; at < scenario->count; at += trial.count) {
            trial.steps = scenario->steps + at;
            trial.count = change_length(trial.steps);
            fail_steps(trial);
        }
        folder_remove(trial.site.folder);
    }
    tally_finish(&tally, "host error", setup);
}

Test(crash, a_host_error_reaches_the_caller_and_spares_a_plain_image)
{
    fail_all(PLAIN);
}

Test(crash, a_host_error_reaches_the_caller_and_spares_a_compressed_image)
{
    fail_all(COMPRESSED);
}

Test(crash, a_host_error_reaches_the_caller_and_spares_a_shadowed_image)
{
    fail_all(SHADOWED);
}
