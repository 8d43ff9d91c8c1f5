/* The names in a folder. */
#include "core/tree/node.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct lister {
    struct tree *tree;
    struct listing *listing;
    struct target target; /* of the name that is added next */
};

static mode_t type_of(enum found found)
{
    if (found == FOUND_FILE)
        return S_IFREG;
    return found == FOUND_LINK ? S_IFLNK : S_IFDIR;
}

static void add_exactly(struct lister *lister, char *name)
{
    struct listing *listing = lister->listing;
    listing->entries = array_reserve(listing->entries, &listing->capacity, listing->count + 1,
                                     sizeof *listing->entries);
    listing->entries[listing->count++] = (struct listed){
        name, type_of(lister->target.found), target_inode(lister->tree, &lister->target)};
}

static void add(struct lister *lister, const char *text)
{
    const struct options *options = lister->tree->options;
    const struct node *folder = lister->target.folder;
    if (lister->target.item && lister->target.item->state == ITEM_HIDDEN)
        return;
    char *name = options->extensions && folder->kind == NODE_LIBRARY
                     ? string_format("%s.%s", text, library_extension(folder->item).text)
                     : string_copy(text);
    if (options->lower_case && !(folder->place->is_top && strcmp(name, "CATALOG") == 0)) {
        for (char *at = name; *at; at++)
            *at = (char)tolower((unsigned char)*at);
    }
    add_exactly(lister, name);
}

static void list_volumes(struct lister *lister)
{
    const struct volume_set *volumes = lister->tree->system->volumes;
    lister->target.found = FOUND_VOLUME;
    for (size_t i = 0; i < volume_set_count(volumes); i++) {
        lister->target.identity.volume = volume_set_at(volumes, i);
        add(lister, volser_text(volume_serial(lister->target.identity.volume)).text);
    }
}

static void list_datasets(struct lister *lister, struct volume *volume)
{
    struct dataset dataset;
    for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
        struct identity identity = {.volume = volume, .dataset = dataset.name};
        lister->target.found = dataset.kind == DATASET_PARTITIONED ? FOUND_LIBRARY : FOUND_FILE;
        lister->target.item = item_of_stored(lister->tree, &identity);
        add(lister, dsname_text(&dataset.name).text);
    }
}

static bool list_members(struct lister *lister, struct item *folder, struct error *err)
{
    struct library *library = NULL;
    if (!item_library(lister->tree, folder, &library, err))
        return false;
    lister->target.found = FOUND_FILE;
    for (size_t i = 0; i < library_count(library); i++) {
        struct identity identity = {.library = folder, .member = library_at(library, i)->name};
        lister->target.item = item_of_stored(lister->tree, &identity);
        add(lister, simple_name_text(&identity.member).text);
    }
    return true;
}

static void add_entry(void *context, const struct catalog_entry *entry)
{
    struct lister *lister = context;
    struct target *target = &lister->target;
    target->path = target->folder->place->path;
    if (target->path.count == CATALOG_MAX_LEVELS)
        return;
    target->path.levels[target->path.count++] = entry->name;
    target->entry = *entry;
    resolve_entry(lister->tree, target);
    add(lister, simple_name_text(&entry->name).text);
}

static void add_if_new_here(struct lister *lister, const struct item *item)
{
    const struct node *folder = lister->target.folder;
    const struct identity *identity = &item->identity;
    struct catalog_path path;
    struct error ignored;
    if (identity->library) {
        if (folder->item == identity->library)
            add(lister, simple_name_text(&identity->member).text);
    } else if (folder->kind == NODE_VOLUME) {
        if (folder->place->volume == identity->volume)
            add(lister, dsname_text(&identity->dataset).text);
    } else if (folder->kind == NODE_INDEX && item->request &&
               item->request->cataloging == WISH_CATALOGED &&
               catalog_path_of_dsname(&identity->dataset, &path, &ignored)) {
        path.count--;
        if (index_key(&path) == folder_key(folder))
            add(lister, simple_name_text(&path.levels[path.count]).text);
    }
}

static void list_unstored(struct lister *lister)
{
    const struct map *unstored = &lister->tree->unstored;
    struct item **items = (struct item **)map_values(unstored);
    lister->target.found = FOUND_FILE;
    for (size_t i = 0; i < unstored->count; i++) {
        lister->target.item = items[i];
        if (items[i]->state == ITEM_NEW)
            add_if_new_here(lister, items[i]);
        else if (items[i]->temporary->folder == folder_key(lister->target.folder))
            add_exactly(lister, string_copy(items[i]->temporary->name));
    }
    free(items);
}

static bool list_stored(struct lister *lister, const struct node *folder, struct error *err)
{
    switch (folder->kind) {
    case NODE_VOLUMES:
        list_volumes(lister);
        return true;
    case NODE_VOLUME:
        list_datasets(lister, folder->place->volume);
        return true;
    case NODE_LIBRARY:
        return list_members(lister, folder->item, err);
    case NODE_INDEX:
        lister->target.is_in_catalog = true;
        /* An index that went with its last entry is still an empty folder to whoever is in it. */
        return catalog_list(lister->tree->system->catalog, &folder->place->path, add_entry, lister,
                            err) ||
               err->kind == ERR_NOT_FOUND;
    default:
        return fail(err, ERR_NOT_DIRECTORY, "it is no library or index");
    }
}

bool tree_list(struct tree *tree, struct node *folder, struct listing *listing, struct error *err)
{
    struct lister lister = {tree, listing, {.folder = folder}};
    *listing = (struct listing){0};
    tree_enter(tree);
    if (!list_stored(&lister, folder, err))
        return tree_leave(tree, false);
    list_unstored(&lister);
    if (folder->place->is_top) {
        lister.target = (struct target){.found = FOUND_CATALOG, .folder = folder};
        add_exactly(&lister, string_copy("catalog"));
    }
    return tree_leave(tree, true);
}

void listing_free(struct listing *listing)
{
    for (size_t i = 0; i < listing->count; i++)
        free(listing->entries[i].name);
    free(listing->entries);
    *listing = (struct listing){0};
}

void tree_open_folder(struct tree *tree, struct node *folder)
{
    tree_enter(tree);
    folder->open_count++;
    tree_unlock(tree);
    tree_hold(tree, folder);
}

void tree_close_folder(struct tree *tree, struct node *folder)
{
    tree_enter(tree);
    folder->open_count--;
    tree_unlock(tree);
    tree_forget(tree, folder, 1);
}
