/* Judges images as Hercules and its guest would find them after a kill: without their journals. */
#pragma once

#include "tests/unit/tree/snapshot.h"

enum boot_verdict {
    BOOT_SAFE,
    /* Safe but for the library being changed, whose members were moving with no room for a
       stand-in, or one of whose tracks was torn. */
    BOOT_LIBRARY_NEEDS_JOURNAL,
    BOOT_UNSAFE,
};

struct kill {
    const struct step *running; /* NULL after the last */
    const struct snapshot *before;
    const struct snapshot *after;
    bool may_tear; /* it may have come between two pages of one write */
};

/* Adds what is unsafe to `problems`. */
enum boot_verdict boot_judge(const struct site *site, struct kill kill, struct buffer *problems);
