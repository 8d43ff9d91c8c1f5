/* Records some steps of a scenario, and then judges what a crash at each of their writes leaves. */
#pragma once

#include "tests/support/powercut.h"
#include "tests/unit/tree/scenarios.h"
#include "tests/unit/tree/snapshot.h"

enum { TRIAL_MAX_STEPS = 32 };

struct tally {
    unsigned tried;
    unsigned lost;
    unsigned needing_journal; /* see BOOT_LIBRARY_NEEDS_JOURNAL */
    struct buffer losses;     /* the first few, in words */
};

/* Fill in the first fields, and leave the rest zero. */
struct trial {
    struct site site; /* closed */
    struct tally *tally;
    const struct step *steps;
    size_t count;
    size_t sync_after; /* so many steps; 0 syncs only at the end */

    struct powercut *cut;
    struct text title;
    /* After so many steps: what is on the volumes, and how many host calls were made. */
    struct snapshot states[TRIAL_MAX_STEPS + 1];
    size_t calls[TRIAL_MAX_STEPS + 1];
    size_t calls_when_synced;
};

/* Carries out the steps through `cut`, which the trial takes. */
void trial_record(struct trial *trial, struct powercut *cut);
/* Tries a crash after each host call. */
void trial_crash_everywhere(struct trial *trial, enum crash crash, unsigned seed);
/* Leaves the files as the steps did. */
void trial_free(struct trial *trial);

/* The states, from `first` to `last`, that recovery may show. */
struct leeway {
    size_t first;
    size_t last;
};

/*
 * Opens what is there for reading and then for writing. Both must show one allowed state, with a
 * clean fsck. Adds what is wrong to `problems`.
 */
void trial_judge_recovery(struct trial *trial, const struct host_io *io, struct leeway leeway,
                          struct buffer *problems);
/* Counts one point, which is lost if there are problems. Frees them. */
void trial_count(struct trial *trial, const char *point, struct buffer *problems);
/* Prints the counts, and asserts that nothing was lost. */
void tally_finish(struct tally *tally, const char *what, struct setup setup);
