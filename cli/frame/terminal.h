/* What a command shows on standard error while it works, and how it learns to stop. */
#pragma once

#include "core/base/progress.h"

struct terminal {
    struct log log;
    struct progress progress;
    bool is_interactive;
    _Atomic bool shows_bar; /* the thread that reads a file may draw it */
    double next_draw;       /* seconds on the monotonic clock */
};

/*
 * The first SIGINT or SIGTERM lets the work stop at a safe point; a second ends the process at
 * once, which the journal makes safe too.
 */
void terminal_start(struct terminal *terminal);
void terminal_clear_bar(struct terminal *terminal);
