/* How long work reports on itself, and learns that it should stop. */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

struct progress {
    /* Returns false to stop the work. */
    bool (*report)(void *context, uint64_t done, uint64_t total);
    void *context;
};

/* `progress` may be NULL. ERR_INTERRUPTED if the work should stop. */
static inline bool progress_report(const struct progress *progress, uint64_t done, uint64_t total,
                                   struct error *err)
{
    if (!progress || !progress->report || progress->report(progress->context, done, total))
        return true;
    return fail(err, ERR_INTERRUPTED, "interrupted");
}
