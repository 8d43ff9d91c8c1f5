#include "fuse/syncer.h"

#include <signal.h>

enum { SYNC_SECONDS = 5 };

static void *sync_until_stopped(void *argument)
{
    struct syncer *syncer = argument;
    for (bool was_ok = true;;) {
        struct timespec deadline;
        struct error err;
        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_sec += SYNC_SECONDS;
        if (sem_timedwait(&syncer->stop, &deadline) == 0)
            return NULL;
        bool ok = tree_sync(syncer->tree, &err);
        if (was_ok && !ok)
            tree_report(syncer->tree, &err);
        was_ok = ok;
    }
}

bool syncer_start(struct syncer *syncer, struct tree *tree, struct error *err)
{
    sigset_t all;
    sigset_t before;
    syncer->tree = tree;
    sem_init(&syncer->stop, 0, 0);
    /* A signal ends libfuse's loop only if it reaches the loop's own thread. */
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int failure = pthread_create(&syncer->thread, NULL, sync_until_stopped, syncer);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return !failure || fail_errno(err, failure, "cannot start the thread that syncs");
}

void syncer_stop(struct syncer *syncer)
{
    sem_post(&syncer->stop);
    pthread_join(syncer->thread, NULL);
    sem_destroy(&syncer->stop);
}
