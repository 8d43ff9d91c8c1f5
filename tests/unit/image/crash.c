/* One script of transactions, cut short at every step, and compared with a model. */
#include "core/image/track_layout.h"
#include "tests/unit/image/fixture.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(crash, .init = scratch_enter, .fini = scratch_leave);

enum { CYLINDERS = 60, TRACKS = CYLINDERS * HEADS, FILLED = 20, MAX_STATES = 16, FREE = 255 };

static const char *const NAMES[] = {"a.img", "b.img"};

struct setup {
    size_t images;
    enum image_format formats[2];
    const char *shadow;
};

struct state {
    uint8_t versions[2][TRACKS]; /* FREE: anything, so long as it can be read */
    size_t committed_at;         /* the step count when its commit returned */
    size_t synced_at;            /* and when a sync returned for it; else SIZE_MAX */
};

struct run {
    struct setup setup;
    struct powercut *cut;
    struct image_set *set;
    struct image *images[2];
    struct state states[MAX_STATES];
    size_t count;
    bool ok; /* nothing has failed so far */
    struct error err;
};

static struct image_options options_for(const struct setup *setup, enum image_access access)
{
    return (struct image_options){access, setup->shadow};
}

static void begin(struct run *run)
{
    run->states[run->count] = run->states[run->count - 1];
    run->ok = run->ok && image_set_begin(run->set, &run->err);
}

static void write_tracks(struct run *run, size_t which, uint32_t first, uint32_t count,
                         unsigned version)
{
    which %= run->setup.images;
    uint8_t *versions = run->states[run->count].versions[which];
    if (run->ok && versions[first] == FREE)
        image_note_taken(run->images[which], (struct track_range){{first}, count});
    for (uint32_t track = first; run->ok && track < first + count; track++) {
        run->ok = try_put(run->images[which], track, version, &run->err);
        versions[track] = (uint8_t)version;
    }
}

static void free_tracks(struct run *run, uint32_t first, uint32_t count)
{
    image_note_freed(run->images[0], (struct track_range){{first}, count});
    memset(run->states[run->count].versions[0] + first, FREE, count);
}

static void barrier(struct run *run)
{
    run->ok = run->ok && image_set_barrier(run->set, &run->err);
}

static void end(struct run *run)
{
    run->ok = run->ok && image_set_commit(run->set, &run->err);
    if (!run->ok) {
        image_set_abort(run->set);
        return;
    }
    run->states[run->count].committed_at = powercut_steps(run->cut);
    run->states[run->count++].synced_at = SIZE_MAX;
}

static void sync_set(struct run *run)
{
    run->ok = run->ok && image_set_sync(run->set, &run->err);
    if (run->ok)
        run->states[run->count - 1].synced_at = powercut_steps(run->cut);
}

static void play_small_changes(struct run *run)
{
    begin(run); /* as a create does: mark, data, entry, unmark */
    write_tracks(run, 0, 1, 1, 2);
    barrier(run);
    write_tracks(run, 1, 30, 3, 2);
    barrier(run);
    write_tracks(run, 0, 2, 1, 2);
    barrier(run);
    write_tracks(run, 0, 1, 1, 1);
    end(run);
    begin(run);
    write_tracks(run, 1, 31, 1, 3);
    write_tracks(run, 0, 19, 1, 0);
    free_tracks(run, 10, 4);
    end(run);
    begin(run); /* takes what was freed a moment ago */
    write_tracks(run, 0, 10, 3, 4);
    write_tracks(run, 1, 2, 1, 4);
    end(run);
    sync_set(run);
}

static void play(struct run *run)
{
    play_small_changes(run);
    begin(run);
    write_tracks(run, 0, 3, 2, 5);
    end(run);
    begin(run); /* too large for memory, and then aborted */
    write_tracks(run, 1, 5, 2, 6);
    write_tracks(run, 0, 40, 530, 6);
    image_set_abort(run->set);
    begin(run);
    write_tracks(run, 0, 1, 1, 7);
    write_tracks(run, 0, 40, 540, 7);
    write_tracks(run, 0, 41, 1, 8);
    write_tracks(run, 1, 6, 1, 7);
    end(run);
    begin(run);
    write_tracks(run, 0, 300, 2, 9);
    end(run);
    sync_set(run);
    begin(run);
    write_tracks(run, 0, 560, 20, 0);
    write_tracks(run, 1, 7, 1, 9);
    end(run);
    sync_set(run);
    begin(run); /* lets a compressed file shrink */
    write_tracks(run, 0, 2, 1, 10);
    end(run);
    sync_set(run);
}

static size_t remove_matching(const char *pattern)
{
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return 0;
    size_t count = found.gl_pathc;
    for (size_t i = 0; i < count; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    return count;
}

static struct run *start(struct setup setup)
{
    struct run *run = memory_new(1, sizeof *run);
    *run = (struct run){setup, powercut_new(), .count = 1, .ok = true};
    run->set = image_set_new(powercut_io(run->cut), NULL);
    memset(run->states[0].versions, FREE, sizeof run->states[0].versions);
    remove_matching("*.img*");
    for (size_t i = 0; i < setup.images; i++) {
        struct image_options options = options_for(&setup, IMAGE_WRITE);
        make_image(NAMES[i], setup.formats[i], CYLINDERS, FILLED);
        memset(run->states[0].versions[i], 1, FILLED);
        cr_assert(image_open(run->set, NAMES[i], &options, &run->images[i], &run->err));
    }
    return run;
}

static void finish(struct run *run)
{
    powercut_free(run->cut);
    free(run);
}

/* A bit for each state that the image could be in. */
static unsigned states_of(const struct run *run, size_t which, struct image *image)
{
    unsigned states = (1U << run->count) - 1;
    struct track_image found = {0};
    struct track_image wanted = {0};
    struct error err;
    for (uint32_t track = 0; states && track < TRACKS; track++) {
        if (!image_read_track(image, (struct track){track}, &found, &err))
            states = 0;
        unsigned made = FREE;
        for (size_t i = 0; i < run->count; i++) {
            unsigned version = run->states[i].versions[which][track];
            if (version == FREE || !(states & 1U << i))
                continue;
            if (version != made)
                make_track(&wanted, track, made = version);
            if (!track_equal(&found, &wanted))
                states &= ~(1U << i);
        }
    }
    track_image_free(&found);
    track_image_free(&wanted);
    return states;
}

/* Opens each image alone, as if the other were forgotten. */
static unsigned states_after(const struct run *run, const struct host_io *io,
                             enum image_access access, size_t first)
{
    unsigned states = ~0U;
    for (size_t i = 0; i < run->setup.images; i++) {
        size_t which = (first + i) % run->setup.images;
        struct image_options options = options_for(&run->setup, access);
        struct image_set *set = image_set_new(io, NULL);
        struct image *image;
        struct error err;
        bool sound = image_open(set, NAMES[which], &options, &image, &err) &&
                     (access == IMAGE_READ || !*findings_of(image));
        states &= sound ? states_of(run, which, image) : 0;
        image_set_free(set);
    }
    return states;
}

static unsigned states_allowed(const struct run *run, size_t step, enum crash crash)
{
    unsigned allowed = 0;
    for (size_t i = 0; i < run->count; i++) {
        const struct state *state = &run->states[i];
        if ((crash == CRASH_KILL ? state->committed_at : state->synced_at) <= step)
            allowed = 0;
        if (state->committed_at <= step)
            allowed |= 1U << i;
    }
    return allowed;
}

static bool survives(const struct run *run, size_t step, enum crash crash, unsigned seed)
{
    const struct host_io *io = powercut_crash(run->cut, step, crash, seed);
    unsigned allowed = states_allowed(run, step, crash);
    if ((step + seed) % 3 == 0)
        allowed &= states_after(run, io, IMAGE_READ, 0);
    allowed &= states_after(run, io, IMAGE_WRITE, step + seed);
    remove_matching(".dasdfs-group-*");
    return remove_matching("*journal*") == 0 && allowed;
}

static unsigned seeds(void)
{
    const char *wanted = getenv("DASDFS_CRASH_SEEDS");
    return wanted ? (unsigned)strtoul(wanted, NULL, 10) : 1;
}

static void crash_everywhere(struct setup setup)
{
    struct run *run = start(setup);
    play(run);
    cr_assert(run->ok, "%s", run->err.message);
    image_set_free(run->set);
    size_t steps = powercut_steps(run->cut);
    for (unsigned seed = 0; seed < seeds(); seed++) {
        for (size_t step = 0; step <= steps; step++) {
            cr_assert(survives(run, step, CRASH_KILL, seed), "kill at %zu, seed %u", step, seed);
            cr_assert(survives(run, step, CRASH_POWER, seed), "cut at %zu, seed %u", step, seed);
        }
    }
    cr_log_info("%zu crash points", 2 * (steps + 1) * seeds());
    finish(run);
}

static const struct setup PLAIN = {1, {IMAGE_CKD}};
static const struct setup COMPRESSED = {1, {IMAGE_CCKD}};
static const struct setup SHADOWED = {1, {IMAGE_CCKD64}, "a_*.img"};
static const struct setup PAIR = {2, {IMAGE_CKD, IMAGE_CCKD}};

Test(crash, a_plain_image_survives_a_crash_at_every_step)
{
    crash_everywhere(PLAIN);
}

Test(crash, a_compressed_image_survives_a_crash_at_every_step)
{
    crash_everywhere(COMPRESSED);
}

Test(crash, a_shadowed_image_survives_a_crash_at_every_step)
{
    crash_everywhere(SHADOWED);
}

Test(crash, two_images_recover_to_the_same_state_though_each_is_opened_alone)
{
    crash_everywhere(PAIR);
}

Test(crash, two_images_agree_after_many_cuts_within_their_sync)
{
    struct run *run = start(PAIR);
    play_small_changes(run);
    image_set_free(run->set);
    const struct state *last = &run->states[run->count - 1];
    for (unsigned seed = 0; seed < 24; seed++)
        for (size_t step = last->committed_at + 4; step < last->synced_at - 4; step++)
            cr_assert(survives(run, step, CRASH_POWER, seed), "cut at %zu, seed %u", step, seed);
    finish(run);
}

static bool loses_data_without_sync(struct setup setup, size_t sync)
{
    struct run *run = start(setup);
    powercut_skip_sync(run->cut, sync);
    play_small_changes(run);
    image_set_free(run->set);
    bool lost = false;
    for (unsigned seed = 0; !lost && seed < 20; seed++)
        for (size_t step = powercut_steps(run->cut); !lost && step > 0; step--)
            lost = !survives(run, step, CRASH_POWER, seed);
    finish(run);
    return lost;
}

Test(crash, the_test_fails_when_a_sync_is_taken_out)
{
    /* The journal's, its folder's, and the image's. */
    for (size_t sync = 0; sync < 3; sync++)
        cr_assert(loses_data_without_sync(COMPRESSED, sync), "sync %zu", sync);
    cr_assert(loses_data_without_sync(PLAIN, 0));
}

static void fail_everywhere(struct setup setup, void (*script)(struct run *), size_t failures)
{
    for (size_t step = 0, steps = 1; step < steps; step++) {
        struct run *run = start(setup);
        int host_errno = step % 2 ? ENOSPC : EIO;
        powercut_fail(run->cut, step, failures, host_errno);
        script(run);
        cr_assert(run->ok || run->err.kind == ERR_READ_ONLY ||
                      run->err.kind == (host_errno == EIO ? ERR_IO : ERR_NO_SPACE),
                  "step %zu: %s", step, run->err.message);
        unsigned last = 1U << (run->count - 1);
        for (size_t i = 0; i < setup.images; i++)
            cr_assert(states_of(run, i, run->images[i]) & last, "step %zu", step);
        bool synced = image_set_sync(run->set, &run->err);
        image_set_free(run->set);
        steps = run->ok ? powercut_steps(run->cut) : step + 2;
        unsigned allowed = synced ? last : states_allowed(run, SIZE_MAX - 1, CRASH_POWER);
        const struct host_io *io =
            powercut_crash(run->cut, powercut_steps(run->cut), CRASH_KILL, 0);
        cr_assert(states_after(run, io, IMAGE_WRITE, step) & allowed, "step %zu", step);
        finish(run);
    }
}

Test(crash, a_host_error_at_any_step_leaves_a_plain_image_as_last_committed)
{
    fail_everywhere(PLAIN, play, 1);
}

Test(crash, a_host_error_at_any_step_leaves_two_images_as_last_committed)
{
    fail_everywhere(PAIR, play_small_changes, 1);
}

Test(crash, a_host_disk_that_fails_for_good_leaves_the_rest_to_recovery)
{
    fail_everywhere(PAIR, play_small_changes, SIZE_MAX);
}

Test(crash, recovery_survives_a_crash_at_each_of_its_own_steps)
{
    struct run *run = start(COMPRESSED);
    play_small_changes(run);
    image_set_free(run->set);
    size_t step = run->states[3].committed_at - 2;
    for (enum crash first = CRASH_KILL; first <= CRASH_POWER; first++) {
        struct powercut *again = powercut_new();
        powercut_crash(run->cut, step, first, 1);
        if (first == CRASH_POWER)
            powercut_reboot(again);
        image_set_free(
            open_with(powercut_io(again), NAMES[0], options_for(&COMPRESSED, IMAGE_WRITE)).set);
        cr_assert(powercut_steps(again) > 5);
        for (size_t at = 0; at < 2 * powercut_steps(again); at++) {
            enum crash second = at % 2 ? CRASH_POWER : CRASH_KILL;
            const struct host_io *io = powercut_crash(again, at / 2, second, 0);
            unsigned allowed = states_allowed(run, step, MAX_OF(first, second));
            cr_assert(states_after(run, io, IMAGE_WRITE, 0) & allowed, "step %zu", at / 2);
        }
        powercut_free(again);
    }
    finish(run);
}
