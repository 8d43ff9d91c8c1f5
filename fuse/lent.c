#include "fuse/lent.h"

void lent_add(struct lent *lent, void *thing)
{
    pthread_mutex_lock(&lent->lock);
    map_put(&lent->things, &thing, sizeof thing, thing);
    pthread_mutex_unlock(&lent->lock);
}

void lent_remove(struct lent *lent, void *thing)
{
    pthread_mutex_lock(&lent->lock);
    map_remove(&lent->things, &thing, sizeof thing);
    pthread_mutex_unlock(&lent->lock);
}

void lent_free(struct lent *lent, void (*release)(void *thing))
{
    map_clear(&lent->things, release);
}
