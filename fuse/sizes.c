#include "fuse/sizes.h"

void sizes_free(struct sizes *sizes)
{
    map_clear(&sizes->misled, NULL);
    map_clear(&sizes->owed, NULL);
}

static void note(struct sizes *sizes, struct map *map, pid_t thread, struct node *node)
{
    pthread_mutex_lock(&sizes->lock);
    map_put(map, &thread, sizeof thread, node);
    pthread_mutex_unlock(&sizes->lock);
}

static bool take(struct sizes *sizes, struct map *map, pid_t thread, const struct node *node)
{
    pthread_mutex_lock(&sizes->lock);
    bool was_noted = map_get(map, &thread, sizeof thread) == node;
    if (was_noted)
        map_remove(map, &thread, sizeof thread);
    pthread_mutex_unlock(&sizes->lock);
    return was_noted;
}

void sizes_for_getattr(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread,
                       struct stat *status)
{
    take(sizes, &sizes->misled, thread, node);
    tree_stat(tree, node, status);
}

void sizes_for_lookup(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread,
                      struct stat *status)
{
    take(sizes, &sizes->misled, thread, node);
    /* Threads of another PID namespace all come as 0, and cannot be told apart. */
    if (!thread || take(sizes, &sizes->owed, thread, node))
        tree_stat(tree, node, status);
    else if (!tree_glance(tree, node, status))
        note(sizes, &sizes->misled, thread, node);
}

bool sizes_need_lookup(struct sizes *sizes, struct tree *tree, struct node *node, pid_t thread)
{
    struct stat status;
    if (!take(sizes, &sizes->misled, thread, node))
        return false;
    tree_stat(tree, node, &status); /* here, where it holds up nobody */
    note(sizes, &sizes->owed, thread, node);
    return true;
}
