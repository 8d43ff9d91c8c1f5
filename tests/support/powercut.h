/*
 * A host_io that records what is done to host files, and can then put them as a crash at any step
 * would have left them. Syncs are recorded, not done, so tests stay quick.
 *
 *     set = image_set_new(powercut_io(cut), NULL);   ... work, noting powercut_steps(cut) ...
 *     image_set_free(set);
 *     for (step = 0; step <= powercut_steps(cut); step++)
 *         check(image_set_new(powercut_crash(cut, step, CRASH_POWER, seed), NULL));
 */
#pragma once

#include "core/image/host_io.h"

#include <stdbool.h>

struct powercut;

enum crash {
    CRASH_KILL,         /* all earlier steps stay, and the pages of this one up to some point */
    CRASH_POWER,        /* what was not synced is dropped, torn into sectors and reordered */
    CRASH_KILL_BETWEEN, /* as CRASH_KILL, with no part of the step in progress */
};

struct powercut *powercut_new(void);
void powercut_free(struct powercut *cut);
const struct host_io *powercut_io(struct powercut *cut);

/* Every call so far: writes, resizes, syncs, and changes of name. */
size_t powercut_steps(const struct powercut *cut);
size_t powercut_syncs(const struct powercut *cut);
uint64_t powercut_bytes_written(const struct powercut *cut);

/* Makes `count` steps fail from `step` on. A long write stores its first pages before it fails. */
void powercut_fail(struct powercut *cut, size_t step, size_t count, int host_errno);
/* The sync with this number, from 0, reports success and makes nothing safe. */
void powercut_skip_sync(struct powercut *cut, size_t number);
/* From now on the host has another boot id, or its clock is ahead. */
void powercut_reboot(struct powercut *cut);
void powercut_advance_clock(struct powercut *cut, int seconds);

/*
 * Rewrites the files, which must be closed, as of a crash with `step` steps done. Returns the
 * host_io for whoever opens them next; it records nothing. It may be called again and again.
 */
const struct host_io *powercut_crash(struct powercut *cut, size_t step, enum crash crash,
                                     unsigned seed);
