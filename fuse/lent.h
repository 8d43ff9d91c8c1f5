/* Memory that the kernel holds as a file handle. It releases none that is open when we stop. */
#pragma once

#include "core/base/map.h"

#include <pthread.h>

/* Start with `{.lock = PTHREAD_MUTEX_INITIALIZER}`. */
struct lent {
    pthread_mutex_t lock;
    struct map things;
};

void lent_add(struct lent *lent, void *thing);
void lent_remove(struct lent *lent, void *thing);
void lent_free(struct lent *lent, void (*release)(void *thing));
