/*
 * The kernel holds up a whole folder during a lookup, so a lookup must not read a large file to
 * learn its size. It gives 0, and getattr or open tells the truth. But mmap and splice trust the
 * size from the lookup, so a thread that was given 0 must look the name up again before it opens.
 */
#pragma once

#include "core/base/map.h"
#include "core/tree/tree.h"

#include <pthread.h>

/* Start with `{.lock = PTHREAD_MUTEX_INITIALIZER}`. */
struct sizes {
    pthread_mutex_t lock;
    struct map misled; /* by thread: the node whose size it was not told */
    struct map owed;   /* by thread: the node that it is looking up again */
};

void sizes_free(struct sizes *sizes);
void sizes_for_lookup(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread,
                      struct stat *status);
void sizes_for_getattr(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread,
                       struct stat *status);
/* Whether the thread must look the name up again before it opens the node. */
bool sizes_need_lookup(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread);
