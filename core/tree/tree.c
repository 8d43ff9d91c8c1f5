/* The tree's life, its locks and its transactions. */
#include "core/base/number.h"
#include "core/tree/node.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void choose_user(struct tree *tree)
{
    const char *name = tree->options->ispf_user ? tree->options->ispf_user : getenv("USER");
    if (!name || !*name)
        name = "DASDFS";
    for (size_t i = 0; i + 1 < sizeof tree->user && name[i]; i++)
        tree->user[i] = (char)(isgraph((unsigned char)name[i]) ? toupper(name[i]) : '#');
}

static bool choose_owner(struct tree *tree, struct error *err)
{
    const struct options *options = tree->options;
    const char *umask = options->umask ? options->umask : "022";
    char *end = NULL;
    tree->uid = getuid();
    tree->gid = getgid();
    tree->umask = (mode_t)strtoul(umask, &end, 8);
    if (*end || tree->umask > ACCESSPERMS)
        return fail(err, ERR_USAGE, "umask must be an octal number up to 777, not '%s'", umask);
    return (!options->uid ||
            number_parse(options->uid, "uid", 0, UINT32_MAX - 1, &tree->uid, err)) &&
           (!options->gid || number_parse(options->gid, "gid", 0, UINT32_MAX - 1, &tree->gid, err));
}

static void init_locks(struct tree *tree)
{
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    /* A stream of readers must not starve a close, or the periodic sync. */
    pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    pthread_rwlock_init(&tree->tracks_lock, &attributes);
    pthread_rwlockattr_destroy(&attributes);
    pthread_mutex_init(&tree->state_lock, NULL);
}

bool tree_new(struct session *session, struct tree **result, struct error *err)
{

    struct tree *tree = memory_new(1, sizeof *tree);
    tree->system = &session->system;
    tree->options = session->options;
    tree->log = session->log;

    tree->started = time(NULL);
    if (!choose_owner(tree, err) || !codepage_open(tree->options->codepage, &tree->codepage, err)) {
        free(tree);
        return false;
    }
    choose_user(tree);
    init_locks(tree);
    bool has_volume_folders = session_has_volume_folders(session);
    tree->root =
        node_new_root(tree, has_volume_folders ? NULL : volume_set_at(tree->system->volumes, 0));
    *result = tree;
    return true;
}

void tree_free(struct tree *tree)
{
    if (!tree)
        return;
    map_clear(&tree->handles, handle_free);
    nodes_free(tree);
    items_free(tree);
    map_clear(&tree->stale, NULL);
    map_clear(&tree->ghosts, NULL);
    codepage_free(tree->codepage);
    pthread_rwlock_destroy(&tree->tracks_lock);
    pthread_mutex_destroy(&tree->state_lock);
    free(tree);
}

struct node *tree_root(struct tree *tree)
{
    return tree->root;
}

void tree_enter(struct tree *tree)
{
    pthread_rwlock_rdlock(&tree->tracks_lock);
    pthread_mutex_lock(&tree->state_lock);
}

void tree_enter_to_change(struct tree *tree)
{
    pthread_rwlock_wrlock(&tree->tracks_lock);
    pthread_mutex_lock(&tree->state_lock);
}

void tree_unlock(struct tree *tree)
{
    pthread_mutex_unlock(&tree->state_lock);
    pthread_rwlock_unlock(&tree->tracks_lock);
}

void tree_step_aside(struct tree *tree)
{
    pthread_mutex_unlock(&tree->state_lock);
}

void tree_step_back(struct tree *tree)
{
    pthread_mutex_lock(&tree->state_lock);
}

bool change_begin(struct tree *tree, struct error *err)
{
    return volume_set_begin(tree->system->volumes, err);
}

bool change_end(struct tree *tree, bool ok, struct error *err)
{
    return volume_set_end(tree->system->volumes, ok, err);
}

bool tree_sync(struct tree *tree, struct error *err)
{
    struct image_set *images = volume_set_images(tree->system->volumes);
    /* Waiting for a slow reader would hold up every other call, so do that only if need be. */
    tree_enter(tree);
    if (tree_leave(tree, image_set_is_synced(images) && tree->sync_failure.kind == ERR_NONE))
        return true;
    tree_enter_to_change(tree);
    /* The kernel reports a lost write only once, and that may be to the periodic sync. */
    if (!image_set_sync(images, err))
        tree->sync_failure = *err;
    *err = tree->sync_failure;
    return tree_leave(tree, err->kind == ERR_NONE);
}

void tree_report(struct tree *tree, const struct error *err)
{
    pthread_mutex_lock(&tree->state_lock);
    tree->last_refusal = *err;
    log_note(tree->log, "%s", err->message);
    pthread_mutex_unlock(&tree->state_lock);
}

void set_add(struct map *set, void *member)
{
    map_put(set, &member, sizeof member, member);
}

void set_remove(struct map *set, const void *member)
{
    map_remove(set, &member, sizeof member);
}
