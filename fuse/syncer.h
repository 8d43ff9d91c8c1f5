/* Syncs a tree every few seconds, on a thread of its own. */
#pragma once

#include "core/tree/tree.h"

#include <pthread.h>
#include <semaphore.h>

struct syncer {
    struct tree *tree;
    pthread_t thread;
    sem_t stop;
};

bool syncer_start(struct syncer *syncer, struct tree *tree, struct error *err);
void syncer_stop(struct syncer *syncer);
