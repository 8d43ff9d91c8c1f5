#include "core/tree/remove.h"

#include "core/tree/store.h"

#include <stdlib.h>

struct item *hidden_original(const struct item *item)
{
    struct item *original = item->temporary ? item->temporary->original : NULL;
    return original && original->state == ITEM_HIDDEN ? original : NULL;
}

static bool holds_unstored(const struct tree *tree, const struct target *target)
{
    ino_t key = target->item ? target->item->serial : index_key(&target->path);
    struct item **items = (struct item **)map_values(&tree->unstored);
    bool holds = false;
    for (size_t i = 0; i < tree->unstored.count; i++) {
        const struct item *item = items[i];
        holds |= item->temporary ? item->temporary->folder == key
                                 : target->item && item->identity.library == target->item;
    }
    free(items);
    return holds;
}

static bool prepare(struct tree *tree, const struct target *target, bool is_replaced,
                    struct error *err)
{
    struct library *library = NULL;
    if (target->found == FOUND_FILE)
        return stage_open_views(tree, target->item, is_replaced, err);
    if (target->found >= FOUND_VOLUME)
        return fail(err, ERR_NOT_PERMITTED, "%s is a fixed part of the tree", target->name);
    if (target->found == FOUND_LIBRARY && !item_library(tree, target->item, &library, err))
        return false;
    bool is_folder = target->found == FOUND_LIBRARY || target->found == FOUND_INDEX;
    if ((library && library_count(library)) || (is_folder && holds_unstored(tree, target)))
        return fail(err, ERR_NOT_EMPTY, "%s is not empty", target->name);
    return true;
}

bool remove_prepare(struct tree *tree, const struct target *target, struct error *err)
{
    return prepare(tree, target, true, err);
}

static bool remove_entry(struct tree *tree, const struct target *target, struct error *err)
{
    struct catalog *catalog = tree->system->catalog;
    switch (target->entry.kind) {
    case CATALOG_ALIAS:
        return catalog_delete_alias(catalog, &target->entry.name, err);
    case CATALOG_CVOL:
        return catalog_disconnect(catalog, &target->entry.name, err);
    case CATALOG_DATASET:
        return catalog_remove(catalog, &target->path, PRUNE_OWN_EMPTY, err);
    default:
        return catalog_delete_index(catalog, &target->path, err);
    }
}

static void count_entry(void *context, const struct catalog_entry *entry)
{
    (void)entry;
    ++*(size_t *)context;
}

/* DRPX would make a whole subtree vanish, which rmdir must not do. */
static bool check_index_empty(struct tree *tree, const struct target *target, struct error *err)
{
    size_t count = 0;
    if (!catalog_list(tree->system->catalog, &target->path, count_entry, &count, err))
        return err->kind == ERR_NOT_FOUND;
    return !count || fail(err, ERR_NOT_EMPTY, "%s is not empty", target->name);
}

bool remove_from_volume(struct tree *tree, const struct target *target, struct error *err)
{
    if (target->is_ghost)
        return true;
    if (target->found == FOUND_INDEX && target->entry.kind == CATALOG_CVOL &&
        !check_index_empty(tree, target, err))
        return false;
    if (target->found == FOUND_INDEX || target->found == FOUND_LINK)
        return remove_entry(tree, target, err);
    const struct item *item = target->item;
    if (item && item->state == ITEM_TEMPORARY)
        item = hidden_original(item);
    return !item || item->state == ITEM_NEW || store_remove(tree, &item->identity, err);
}

bool remove_finish(struct tree *tree, const struct target *target, bool ok)
{
    if (!ok || !target->item) {
        stage_drop_copies(target->item);
        return ok;
    }
    if (hidden_original(target->item))
        item_drop(tree, hidden_original(target->item));
    item_drop(tree, target->item);
    return true;
}

/* `rm -r` has a folder open while it empties it, and then wants to remove the folder itself. */
static void note_pruned_folder(struct tree *tree, const struct node *folder)
{
    struct catalog_entry entry;
    struct error err;
    ino_t key = folder_key(folder);
    if (folder->kind == NODE_INDEX && folder->open_count && folder->place->path.count &&
        !catalog_locate(tree->system->catalog, &folder->place->path, &entry, &err))
        map_put(&tree->ghosts, &key, sizeof key, tree);
}

static bool remove_target(struct tree *tree, const struct target *target, struct error *err)
{
    /* After a failed save, vim removes the file and renames its backup onto the name. */
    if (target->item && target->item->is_backed_up) {
        target->item->state = ITEM_HIDDEN;
        return true;
    }
    if (!remove_finish(tree, target,
                       prepare(tree, target, false, err) && change_begin(tree, err) &&
                           change_end(tree, remove_from_volume(tree, target, err), err)))
        return false;
    ino_t key = index_key(&target->path);
    map_remove(&tree->ghosts, &key, sizeof key);
    note_pruned_folder(tree, target->folder);
    return true;
}

bool tree_unlink(struct tree *tree, struct node *folder, const char *name, struct error *err)
{
    struct target target;
    tree_enter_to_change(tree);
    bool ok = resolve_existing(tree, folder, name, &target, err);
    if (ok && target.found != FOUND_FILE && target.found != FOUND_LINK)
        ok = fail(err, ERR_IS_DIRECTORY, "%s is a folder", name);
    return tree_leave(tree, ok && remove_target(tree, &target, err));
}

bool tree_rmdir(struct tree *tree, struct node *folder, const char *name, struct error *err)
{
    struct target target;
    tree_enter_to_change(tree);
    bool ok = resolve_existing(tree, folder, name, &target, err);
    if (ok && (target.found == FOUND_FILE || target.found == FOUND_LINK))
        ok = fail(err, ERR_NOT_DIRECTORY, "%s is no folder", name);
    return tree_leave(tree, ok && remove_target(tree, &target, err));
}
