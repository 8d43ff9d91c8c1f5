/* Work spread over the machine's cores. */
#pragma once

#include <stddef.h>

enum { PARALLEL_MAX_WORKERS = 8 };

/* From 1 to PARALLEL_MAX_WORKERS. */
size_t parallel_workers(void);

/*
 * Calls `work` once for each index below `count`, starting them in order, and returns when all
 * are done. No two calls that overlap get the same `worker`, which is below parallel_workers().
 */
void parallel_for(size_t count, void (*work)(void *context, size_t index, size_t worker),
                  void *context);
