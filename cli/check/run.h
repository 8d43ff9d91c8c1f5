/* The commands that look at a whole volume. */
#pragma once

#include "cli/frame/command.h"

/* The exit codes of fsck(8). */
enum fsck_status {
    FSCK_CLEAN = 0,
    FSCK_CORRECTED = 1,
    FSCK_UNCORRECTED = 4,
    FSCK_FAILED = 8,
    FSCK_USAGE = 16,
    FSCK_CANCELLED = 32,
};

bool run_fsck(struct call *call, struct error *err);
bool run_map(struct call *call, struct error *err);
