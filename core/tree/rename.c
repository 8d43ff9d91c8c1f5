/* rename, between every kind of name: stored, new and temporary. */
#include "core/tree/leavers.h"
#include "core/tree/node.h"
#include "core/tree/remove.h"
#include "core/tree/store.h"
#include "core/tree/view.h"

#include <stdlib.h>
#include <string.h>

static void take_spelling(struct item *item, const struct target *to)
{
    free(item->written_as);
    item->written_as = *to->extension ? string_copy(to->extension) : NULL;
}

/* Leaves the data on the volume under its old name, out of sight, until the temporary goes. */
static bool rename_to_temporary(struct tree *tree, const struct target *from,
                                const struct target *to, struct error *err)
{
    struct item *item = from->item;
    bool is_stored = item->state == ITEM_STORED;
    bool ok = remove_prepare(tree, to, err) &&
              (!is_stored || (store_check(tree, &item->identity, err) &&
                              stage_load(tree, node_view(item, from->folder->mode), err))) &&
              change_begin(tree, err) && change_end(tree, remove_from_volume(tree, to, err), err);
    if (!remove_finish(tree, to, ok)) {
        stage_drop_copies(item);
        return false;
    }
    struct identity identity = item->identity;
    item_name_temporary(tree, item, folder_key(to->folder), to->name);
    if (is_stored) {
        struct item *original = item_new(tree);
        item_name(tree, original, &identity, ITEM_HIDDEN);
        item_hold(original);
        original->is_backed_up = true;
        original->request = item->request;
        item->request = NULL;
        item->temporary->original = original;
        item->temporary->is_changed = !item->views[from->folder->mode]->stage->is_copy;
    }
    return true;
}

static bool store_under(struct tree *tree, const struct item *item, const struct target *to,
                        bool is_needless, struct error *err)
{
    const struct item *original = hidden_original(item);
    const struct stage *stage = stage_shown(&(struct node){.item = (struct item *)item});
    if (to->found == FOUND_LINK && !remove_from_volume(tree, to, err))
        return false;
    return store_stage(tree, &to->identity, item, stage, is_needless, err) &&
           (!original || original == to->item || store_remove(tree, &original->identity, err));
}

/* The new bytes take the name, and with it the attributes of what had it. */
static bool rename_unstored(struct tree *tree, const struct target *from, const struct target *to,
                            struct error *err)
{
    struct item *item = from->item;
    struct stage *stage = stage_shown(node_view(item, from->folder->mode));
    struct request *request = item_request(item);
    struct request before = *request;
    bool is_new = !to->item || to->item->state == ITEM_NEW;
    struct attributes attributes = to->attributes;
    attributes_merge(&attributes, &request->attributes);
    request->attributes = attributes;
    request->cataloging = to->is_in_catalog ? WISH_CATALOGED : request->cataloging;
    request->format_is_open = to->item && to->item->request && to->item->request->format_is_open &&
                              !to->item->request->is_settled;
    bool is_needless = store_is_needless(tree, to->item, from->folder->mode, stage);
    if (!is_new && tree->options->drop_sequence_numbers)
        return fail(err, ERR_NOT_PERMITTED, "%s: -o nonum is for reading", to->name);
    if (!(remove_prepare(tree, to, err) && change_begin(tree, err) &&
          change_end(tree, store_under(tree, item, to, is_needless, err), err))) {
        *request = before;
        return remove_finish(tree, to, false);
    }
    bool is_empty = !spool_size(stage->spool);
    if (hidden_original(item))
        item_drop(tree, hidden_original(item));
    item_name(tree, item, &to->identity, ITEM_STORED);
    for (size_t mode = 0; mode < MODE_COUNT; mode++) {
        if (item->views[mode])
            stage_attach(item->views[mode], NULL);
    }
    store_finish(tree, item, is_new, is_empty);
    if (!is_empty)
        item_drop_request(item);
    return true;
}

static bool move_member(struct tree *tree, const struct identity *from, const struct identity *to,
                        struct error *err)
{
    struct library *source = NULL;
    struct library *library = NULL;
    if (!store_check(tree, from, err) || !store_check(tree, to, err) ||
        !item_library(tree, from->library, &source, err) ||
        !item_library(tree, to->library, &library, err))
        return false;
    if (source == library)
        return library_rename(library, &from->member, &to->member, err);
    if (library_copy_member(source, &from->member, library, &to->member, err))
        return library_delete(source, &from->member, err);
    /* mv then copies it as a file, which gives it the format of its new library. */
    const struct member *member = library_find(source, &from->member);
    if (err->kind == ERR_BAD_RECORD && member && !member->ttr_count)
        err->kind = ERR_CROSS_DEVICE;
    return false;
}

static bool move_stored(struct tree *tree, const struct identity *from, const struct target *to,
                        struct error *err)
{
    struct system *system = tree->system;
    const struct identity *goal = &to->identity;
    if (!remove_from_volume(tree, to, err))
        return false;
    if (from->library)
        return move_member(tree, from, goal, err);
    if (from->volume == goal->volume)
        return lifecycle_rename(system, from->volume, &from->dataset, &goal->dataset,
                                to->is_in_catalog ? CATALOG_ALWAYS : CATALOG_IF_ABLE, err);
    return lifecycle_move(system, from->volume, &from->dataset, goal->volume, &goal->dataset,
                          err) &&
           (!to->is_in_catalog ||
            lifecycle_set_cataloged(system, goal->volume, &goal->dataset, true, err));
}

/* `identity` is where the item's data lies: its own name, or that of its hidden original. */
static bool rename_stored(struct tree *tree, struct item *item, struct identity identity,
                          const struct target *to, struct error *err)
{
    if (!identity.library != !to->identity.library)
        return fail(err, ERR_CROSS_DEVICE,
                    "%s: a data set and a member can only be copied to one another", to->name);
    if (to->attributes.dcb.recfm || to->attributes.dcb.lrecl ||
        to->attributes.space.unit != SPACE_NOT_SET)
        return fail(err, ERR_INVALID, "%s: a rename cannot change attributes; copy it instead",
                    to->name);
    if (!identity_equal(&identity, &to->identity) &&
        !remove_finish(tree, to,
                       remove_prepare(tree, to, err) && change_begin(tree, err) &&
                           change_end(tree, move_stored(tree, &identity, to, err), err)))
        return false;
    if (hidden_original(item))
        item_drop(tree, hidden_original(item));
    item_name(tree, item, &to->identity, ITEM_STORED);
    stage_drop_copies(item);
    item_reload_library(item);
    view_invalidate(tree, item);
    if (item->request && item->request->format_is_open)
        item->request->attributes.volume_count = 0;
    return true;
}

static bool path_starts_with(const struct catalog_path *path, const struct catalog_path *start)
{
    return path->count >= start->count &&
           memcmp(path->levels, start->levels, start->count * sizeof *start->levels) == 0;
}

static bool replace_start(struct catalog_path *path, const struct catalog_path *from,
                          const struct catalog_path *to)
{
    if (!path_starts_with(path, from) || path->count - from->count + to->count > CATALOG_MAX_LEVELS)
        return false;
    struct catalog_path result = *to;
    for (size_t i = from->count; i < path->count; i++)
        result.levels[result.count++] = path->levels[i];
    *path = result;
    return true;
}

static void follow_index(struct tree *tree, struct item *item, const struct target *from,
                         const struct target *to)
{
    struct identity identity = item->identity;
    struct catalog_path path;
    struct part part;
    struct error ignored;
    if (item->state == ITEM_GONE || identity_part(&identity, &part, &ignored) ||
        !catalog_path_of_dsname(&identity.dataset, &path, &ignored) ||
        !replace_start(&path, &from->path, &to->path) ||
        !catalog_path_to_dsname(&path, &identity.dataset, &ignored))
        return;
    item_name(tree, item, &identity, item->state);
    item_reload_library(item);
}

static bool rename_index(struct tree *tree, const struct target *from, const struct target *to,
                         struct error *err)
{
    if (!to->is_in_catalog || to->found == FOUND_LIBRARY)
        return fail(err, ERR_NOT_PERMITTED, "%s: an index can only be renamed to another index",
                    from->name);
    if (path_starts_with(&to->path, &from->path))
        return to->path.count == from->path.count ||
               fail(err, ERR_INVALID, "%s cannot move into itself", from->name);
    if (!remove_prepare(tree, to, err) || !change_begin(tree, err) ||
        !change_end(tree,
                    remove_from_volume(tree, to, err) &&
                        lifecycle_rename_index(tree->system, &from->path, &to->path, err),
                    err))
        return false;
    size_t count = tree->datasets.count;
    struct item **items = (struct item **)map_values(&tree->datasets);
    for (size_t i = 0; i < count; i++)
        item_hold(items[i]);
    for (size_t i = 0; i < count; i++)
        follow_index(tree, items[i], from, to);
    for (size_t i = 0; i < count; i++)
        item_release(tree, items[i]);
    free(items);
    struct node **nodes = (struct node **)map_values(&tree->places);
    for (size_t i = 0; i < tree->places.count; i++)
        replace_start(&nodes[i]->place->path, &from->path, &to->path);
    free(nodes);
    return true;
}

static bool is_folder(const struct target *target)
{
    return target->found != FOUND_NOTHING && target->found != FOUND_FILE &&
           target->found != FOUND_LINK;
}

static bool check_pair(const struct target *from, const struct target *to, bool may_replace,
                       struct error *err)
{
    if (from->found == FOUND_LINK || from->found >= FOUND_VOLUME)
        return fail(err, ERR_NOT_PERMITTED, "%s cannot be renamed: it is not on a mounted volume",
                    from->name);
    if (is_folder(from) && (to->is_temporary || to->identity.library))
        return fail(err, ERR_NOT_PERMITTED, "%s is no place for a library or an index", to->name);
    if (to->found == FOUND_NOTHING || !may_replace)
        return target_check_free(to, err);
    if (is_folder(from) != is_folder(to))
        return fail(err, is_folder(to) ? ERR_IS_DIRECTORY : ERR_NOT_DIRECTORY,
                    "%s and %s are not of one kind", from->name, to->name);
    return true;
}

/* Under catalog/ a stored data set stays on its volume, unless volume= says otherwise. */
static bool choose_volume(struct tree *tree, const struct item *stored, struct target *to,
                          struct error *err)
{
    if (!to->is_in_catalog || to->obstacle.kind != ERR_NONE)
        return true;
    if (to->found == FOUND_LINK && !catalog_path_to_dsname(&to->path, &to->identity.dataset, err))
        return false;
    if (stored && !stored->identity.library && !to->attributes.volume_count)
        to->identity.volume = stored->identity.volume;
    if (!to->identity.volume)
        to->identity.volume = catalog_master(tree->system->catalog);
    return true;
}

static bool rename_target(struct tree *tree, const struct target *from, struct target *to,
                          bool may_replace, struct error *err)
{
    struct item *item = from->item;
    const struct item *stored = item && item->state == ITEM_STORED ? item : NULL;
    if (item && item == to->item)
        return true;
    if (item && hidden_original(item) && !item->temporary->is_changed)
        stored = hidden_original(item);
    if (!choose_volume(tree, stored, to, err) || !check_pair(from, to, may_replace, err))
        return false;
    if (!item)
        return rename_index(tree, from, to, err);
    if (to->is_temporary)
        return rename_to_temporary(tree, from, to, err);
    struct leavers leavers = {0};
    bool ok = leavers_prepare(tree, &to->identity, &leavers, err) &&
              (stored ? rename_stored(tree, item, stored->identity, to, err)
                      : rename_unstored(tree, from, to, err));
    if (ok)
        take_spelling(item, to);
    leavers_finish(tree, &leavers);
    return ok;
}

bool tree_rename(struct tree *tree, struct node *from_folder, const char *from_name,
                 struct node *to_folder, const char *to_name, bool may_replace, struct error *err)
{
    struct target from;
    struct target to;
    tree_enter_to_change(tree);
    bool ok = resolve_existing(tree, from_folder, from_name, &from, err) &&
              resolve(tree, to_folder, to_name, &to, err) &&
              rename_target(tree, &from, &to, may_replace, err);
    if (ok && is_folder(&from))
        node_follow_rename(tree, &from, &to);
    return tree_leave(tree, ok);
}
