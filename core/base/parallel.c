#include "core/base/parallel.h"

#include "core/base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

struct job {
    void (*work)(void *context, size_t index, size_t worker);
    void *context;
    size_t count;
    atomic_size_t next_index;
    atomic_size_t next_worker;
};

size_t parallel_workers(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    size_t cores = (size_t)CPU_COUNT(&allowed);
    return MIN_OF(cores, PARALLEL_MAX_WORKERS);
}

static void *run_worker(void *argument)
{
    struct job *job = argument;
    size_t worker = job->next_worker++;
    for (size_t index = job->next_index++; index < job->count; index = job->next_index++)
        job->work(job->context, index, worker);
    return NULL;
}

void parallel_for(size_t count, void (*work)(void *context, size_t index, size_t worker),
                  void *context)
{
    struct job job = {.work = work, .context = context, .count = count};
    pthread_t threads[PARALLEL_MAX_WORKERS];
    size_t workers = count > 1 ? parallel_workers() : 1;
    size_t started = 0;
    /* A thread that cannot start only leaves more for the others. */
    while (started + 1 < MIN_OF(workers, count) &&
           pthread_create(&threads[started], NULL, run_worker, &job) == 0)
        started++;
    run_worker(&job);
    while (started)
        pthread_join(threads[--started], NULL);
}
