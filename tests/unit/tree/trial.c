#include "tests/unit/tree/trial.h"

#include "tests/unit/tree/boot.h"
#include "tests/unit/tree/folder.h"

#include <stdio.h>
#include <stdlib.h>

/* By a second reader, for the tree that writes also shows files under temporary names. */
static void record_state(struct trial *trial, size_t done)
{
    struct site reader = {trial->site.setup, "copy", .privileged = true};
    struct error err;
    folder_copy(trial->site.folder, reader.folder, IMAGE_FILES);
    assert_ok(site_open(&reader, IMAGE_READ, &err));
    snapshot_take(&reader, SNAPSHOT_ALL, &trial->states[done]);
    site_assert_clean(&reader, trial->title.text);
    assert_ok(site_close(&reader, &err));
    folder_remove(reader.folder);
    trial->calls[done] = powercut_steps(trial->cut);
}

void trial_record(struct trial *trial, struct powercut *cut)
{
    struct site *site = &trial->site;
    struct error err;
    cr_assert(trial->count <= TRIAL_MAX_STEPS);
    trial->title = text_of("%s %s%s", verb_name(trial->steps->verb), trial->steps->path,
                           trial->count > 1 ? " and on" : "");
    trial->cut = cut;
    site->io = powercut_io(cut);
    assert_ok(site_open(site, IMAGE_WRITE, &err));
    record_state(trial, 0);
    for (size_t done = 1; done <= trial->count; done++) {
        const struct step *step = &trial->steps[done - 1];
        cr_assert(site_do(site, step, &err), "%s: %s", step->path, err.message);
        record_state(trial, done);
        if (done == trial->sync_after) {
            assert_ok(tree_sync(site->tree, &err));
            trial->calls_when_synced = powercut_steps(cut);
        }
    }
    assert_ok(site_close(site, &err));
    cr_assert(!snapshot_equal(&trial->states[0], &trial->states[trial->count]) || trial->count > 1,
              "%s changes nothing", trial->title.text);
}

void trial_free(struct trial *trial)
{
    powercut_crash(trial->cut, powercut_steps(trial->cut), CRASH_KILL, 0);
    powercut_free(trial->cut);
    for (size_t done = 0; done <= trial->count; done++)
        snapshot_free(&trial->states[done]);
}

static void look(struct site *site, enum image_access access, struct snapshot *state,
                 struct buffer *problems)
{
    struct error err;
    if (!site_open(site, access, &err)) {
        buffer_printf(problems, "it does not open: %s\n", err.message);
        return;
    }
    if (strstr((const char *)site->logged.bytes, "the journal"))
        buffer_printf(problems, "%s", (const char *)site->logged.bytes);
    snapshot_take(site, SNAPSHOT_ALL, state);
    site_check(site, problems);
    if (!site_close(site, &err))
        buffer_printf(problems, "it does not close: %s\n", err.message);
}

static void add_difference(struct buffer *problems, const char *what,
                           const struct snapshot *expected, const struct snapshot *actual)
{
    char *difference = snapshot_difference(expected, actual);
    if (*difference)
        buffer_printf(problems, "%s:\n%.600s\n", what, difference);
    free(difference);
}

void trial_judge_recovery(struct trial *trial, const struct host_io *io, struct leeway leeway,
                          struct buffer *problems)
{
    struct site *site = &trial->site;
    struct snapshot shown = {0};
    struct snapshot recovered = {0};
    site->io = io;
    uint64_t files = folder_hash(site->folder);
    look(site, IMAGE_READ, &shown, problems);
    if (folder_hash(site->folder) != files)
        buffer_printf(problems, "a read-only open changed a file\n");
    look(site, IMAGE_WRITE, &recovered, problems);
    add_difference(problems, "recovery (+) differs from a read-only open (-)", &shown, &recovered);
    size_t state = leeway.first;
    while (state < leeway.last && !snapshot_equal(&trial->states[state], &recovered))
        state++;
    add_difference(problems, "it is in no allowed state (+); the newest is (-)",
                   &trial->states[state], &recovered);
    snapshot_free(&shown);
    snapshot_free(&recovered);
}

void trial_count(struct trial *trial, const char *point, struct buffer *problems)
{
    struct tally *tally = trial->tally;
    tally->tried++;
    if (problems->length && tally->lost++ < setting("DASDFS_LOSSES_SHOWN", 5))
        buffer_printf(&tally->losses, "%s, %s:\n%s", trial->title.text, point,
                      (const char *)problems->bytes);
    buffer_free(problems);
}

/* A step that has returned outlasts a kill, and one that was synced a power cut. */
static struct leeway leeway_at(const struct trial *trial, size_t calls, enum crash crash)
{
    size_t done = 0;
    while (done < trial->count && trial->calls[done + 1] <= calls)
        done++;
    struct leeway leeway = {done, MIN_OF(done + 1, trial->count)};
    if (crash == CRASH_POWER && calls < powercut_steps(trial->cut))
        leeway.first = calls >= trial->calls_when_synced ? trial->sync_after : 0;
    return leeway;
}

/* The recovery is recorded in its turn, and the power cut at one of its own calls. */
static void crash_in_recovery(struct trial *trial, size_t calls, enum crash crash, unsigned seed)
{
    struct powercut *again = powercut_new();
    struct buffer problems = {0};
    struct error err;
    uint64_t random = seed + calls;
    powercut_crash(trial->cut, calls, crash, seed);
    if (crash == CRASH_POWER)
        powercut_reboot(again);
    trial->site.io = powercut_io(again);
    if (site_open(&trial->site, IMAGE_WRITE, &err) && site_close(&trial->site, &err) &&
        powercut_steps(again)) {
        size_t at = random_below(&random, powercut_steps(again));
        trial_judge_recovery(trial, powercut_crash(again, at, crash, seed),
                             leeway_at(trial, calls, crash), &problems);
        trial_count(trial, text_of("call %zu, seed %u, recovery's call %zu", calls, seed, at).text,
                    &problems);
    }
    powercut_free(again);
}

void trial_crash_everywhere(struct trial *trial, enum crash crash, unsigned seed)
{
    enum { TWICE_EVERY = 8 };
    size_t all = powercut_steps(trial->cut);
    for (size_t calls = 0; calls <= all; calls++) {
        struct buffer problems = {0};
        const struct host_io *io = powercut_crash(trial->cut, calls, crash, seed);
        struct leeway leeway = leeway_at(trial, calls, crash);
        struct kill kill = {leeway.first < trial->count ? &trial->steps[leeway.first] : NULL,
                            &trial->states[leeway.first], &trial->states[leeway.last],
                            crash == CRASH_KILL};
        if (crash != CRASH_POWER &&
            boot_judge(&trial->site, kill, &problems) == BOOT_LIBRARY_NEEDS_JOURNAL)
            trial->tally->needing_journal++;
        trial_judge_recovery(trial, io, leeway, &problems);
        trial_count(trial, text_of("call %zu of %zu, seed %u", calls, all, seed).text, &problems);
        if ((calls + seed) % TWICE_EVERY == 0)
            crash_in_recovery(trial, calls, crash, seed);
    }
}

void tally_finish(struct tally *tally, const char *what, struct setup setup)
{
    printf("%s, %s: %u points tried, %u lost\n", what, setup.name, tally->tried, tally->lost);
    if (tally->needing_journal)
        printf("%s, %s: at %u of them the library in hand needs the journal\n", what, setup.name,
               tally->needing_journal);
    if (tally->lost)
        fprintf(stderr, "%s", (const char *)tally->losses.bytes);
    cr_assert(tally->tried > 0 && tally->lost == 0);
}
