#include "core/tree/node.h"

#include "core/tree/stage.h"

#include <stdlib.h>
#include <string.h>

static struct node *new_place(struct tree *tree, enum node_kind kind, enum content_mode mode)
{
    struct node *node = memory_new(1, sizeof *node);
    node->kind = kind;
    node->mode = mode;
    node->place = memory_new(1, sizeof *node->place);
    node->place->serial = ++tree->last_serial;
    set_add(&tree->places, node);
    return node;
}

struct node *node_new_root(struct tree *tree, struct volume *volume)
{
    struct node *root = new_place(tree, volume ? NODE_VOLUME : NODE_VOLUMES, tree->options->mode);
    root->place->is_top = true;
    root->place->volume = volume;
    return root;
}

struct node *node_view(struct item *item, enum content_mode mode)
{
    if (!item->views[mode]) {
        item->views[mode] = memory_new(1, sizeof(struct node));
        *item->views[mode] = (struct node){.kind = NODE_FILE, .mode = mode, .item = item};
    }
    return item->views[mode];
}

void node_free_view(struct node *node)
{
    if (!node)
        return;
    stage_release(node->stage);
    if (node->content)
        content_free(node->content);
    free(node);
}

static void free_place(void *argument)
{
    struct node *node = argument;
    buffer_free(&node->place->key);
    free(node->place->link_target);
    free(node->place);
    free(node);
}

void nodes_free(struct tree *tree)
{
    map_clear(&tree->folders, NULL);
    map_clear(&tree->places, free_place);
}

/* The kernel lets a folder have one name only, so each spelling of it is a node of its own. */
static struct buffer place_key(const struct target *target)
{
    struct buffer key = {0};
    buffer_append(&key, &target->folder->place->serial, sizeof target->folder->place->serial);
    buffer_append(&key, target->name, strlen(target->name));
    return key;
}

static struct node *find_place(const struct tree *tree, const struct target *target)
{
    struct buffer key = place_key(target);
    struct node *node = map_get(&tree->folders, key.bytes, key.length);
    buffer_free(&key);
    return node;
}

static void unname_place(struct tree *tree, struct node *node)
{
    if (node->place->key.length)
        map_remove(&tree->folders, node->place->key.bytes, node->place->key.length);
    buffer_free(&node->place->key);
}

static void name_place(struct tree *tree, struct node *node, const struct target *target)
{
    struct node *holder = find_place(tree, target);
    if (holder)
        unname_place(tree, holder);
    unname_place(tree, node);
    node->place->key = place_key(target);
    map_put(&tree->folders, node->place->key.bytes, node->place->key.length, node);
}

void node_follow_rename(struct tree *tree, const struct target *from, const struct target *to)
{
    struct node *node = find_place(tree, from);
    if (node)
        name_place(tree, node, to);
}

static enum node_kind kind_of(const struct target *target)
{
    switch (target->found) {
    case FOUND_LIBRARY:
        return NODE_LIBRARY;
    case FOUND_LINK:
        return NODE_LINK;
    case FOUND_VOLUME:
        return NODE_VOLUME;
    case FOUND_VIEW:
        return target->folder->kind;
    default:
        return NODE_INDEX;
    }
}

/* An alias names its index. All else names the place where the volume would be, if mounted. */
static char *link_target(const struct target *target)
{
    const struct catalog_entry *entry = &target->entry;
    if (entry->kind == CATALOG_ALIAS)
        return string_copy(simple_name_text(&entry->alias_of).text);
    struct buffer text = {0};
    for (size_t i = 0; i <= target->folder->place->path.count; i++)
        buffer_printf(&text, "../");
    buffer_printf(&text, "%s/",
                  entry->volumes.count ? volser_text(&entry->volumes.volumes[0].volser).text
                                       : "%40");
    for (size_t i = 0; i < target->path.count; i++)
        buffer_printf(&text, "%s%s", i ? "." : "", simple_name_text(&target->path.levels[i]).text);
    return (char *)text.bytes;
}

static struct node *place_of(struct tree *tree, const struct target *target)
{
    struct node *node = find_place(tree, target);
    if (!node || node->kind != kind_of(target) || node->item != target->item) {
        node = new_place(tree, kind_of(target),
                         target->found == FOUND_VIEW ? target->view : target->folder->mode);
        node->item = target->item;
        name_place(tree, node, target);
    }
    struct place *place = node->place;
    place->is_top = target->found == FOUND_VIEW;
    place->is_in_catalog = target->is_in_catalog;
    place->volume = place->is_top ? target->folder->place->volume : target->identity.volume;
    place->path = target->path;
    if (node->kind == NODE_LINK) {
        free(place->link_target);
        place->link_target = link_target(target);
    }
    return node;
}

struct node *node_take(struct tree *tree, const struct target *target)
{
    bool is_file = target->found == FOUND_FILE;
    struct node *node =
        is_file ? node_view(target->item, target->folder->mode) : place_of(tree, target);
    if (is_file && (*target->extension || target->item->found_as)) {
        free(target->item->found_as);
        target->item->found_as = *target->extension ? string_copy(target->extension) : NULL;
    }
    if (node->references++ == 0 && node->item)
        item_hold(node->item);
    return node;
}

bool node_take_named(struct tree *tree, struct node *folder, const char *name, struct node **node,
                     struct error *err)
{
    struct target target;
    if (!resolve_existing(tree, folder, name, &target, err))
        return false;
    *node = node_take(tree, &target);
    return true;
}

bool tree_lookup(struct tree *tree, struct node *folder, const char *name, struct node **node,
                 struct error *err)
{
    tree_enter(tree);
    return tree_leave(tree, node_take_named(tree, folder, name, node, err));
}

static bool lookup_through_alias(struct tree *tree, struct node *folder, const char *name,
                                 struct node **node, struct error *err)
{
    struct target target;
    tree_enter(tree);
    bool ok = resolve_existing(tree, folder, name, &target, err);
    if (ok && target.found == FOUND_LINK && target.entry.kind == CATALOG_ALIAS)
        ok =
            node_take_named(tree, folder, simple_name_text(&target.entry.alias_of).text, node, err);
    else if (ok)
        *node = node_take(tree, &target);
    return tree_leave(tree, ok);
}

bool tree_walk(struct tree *tree, struct node *folder, const char *path, struct node **node,
               struct error *err)
{
    char *names = string_copy(path);
    bool ok = true;
    tree_hold(tree, folder);
    for (char *rest = names; ok && rest;) {
        const char *name = strsep(&rest, "/");
        struct node *next = NULL;
        if (!*name || strcmp(name, ".") == 0)
            continue;
        ok = lookup_through_alias(tree, folder, name, &next, err);
        tree_forget(tree, folder, 1);
        folder = next;
    }
    free(names);
    *node = folder;
    return ok;
}

void tree_hold(struct tree *tree, struct node *node)
{
    tree_enter(tree);
    node->references++;
    tree_unlock(tree);
}

void node_release(struct tree *tree, struct node *node, uint64_t references)
{
    if (node != tree->root && (node->references -= references) == 0) {
        struct item *item = node->item;
        if (node->place) {
            unname_place(tree, node);
            set_remove(&tree->places, node);
            free_place(node);
        }
        item_release(tree, item);
    }
}

void tree_forget(struct tree *tree, struct node *node, uint64_t references)
{
    tree_enter(tree);
    node_release(tree, node, references);
    tree_leave(tree, true);
}

mode_t tree_type(const struct node *node)
{
    if (node->kind == NODE_FILE)
        return S_IFREG;
    return node->kind == NODE_LINK ? S_IFLNK : S_IFDIR;
}

char *tree_link_target(struct tree *tree, struct node *node)
{
    tree_enter(tree);
    char *target = string_copy(node->kind == NODE_LINK ? node->place->link_target : "");
    tree_unlock(tree);
    return target;
}

static ino_t inode_of(ino_t key, enum content_mode mode, bool is_in_catalog)
{
    return 1 + (key * MODE_COUNT + mode) * 2 + is_in_catalog;
}

/* An alias shows the inode of its member, as a hard link does. */
static ino_t file_inode(struct tree *tree, const struct item *item, enum content_mode mode)
{
    struct library *library = NULL;
    const struct member *member = NULL;
    struct error ignored;
    if (item->state == ITEM_STORED && item->identity.library &&
        item_member(tree, item, &library, &member, &ignored) && member->is_alias) {
        struct identity main = item->identity;
        main.member = library_main_entry(library, member)->name;
        item = item_of_stored(tree, &main);
    }
    return inode_of(item->serial, mode, false);
}

ino_t node_inode(struct tree *tree, const struct node *node)
{
    if (node->kind == NODE_FILE)
        return file_inode(tree, node->item, node->mode);
    return inode_of(folder_key(node), node->mode,
                    node->kind == NODE_LIBRARY && node->place->is_in_catalog);
}

ino_t target_inode(struct tree *tree, const struct target *target)
{
    if (target->found == FOUND_FILE)
        return file_inode(tree, target->item, target->folder->mode);
    struct place place = {.is_in_catalog = target->is_in_catalog,
                          .volume = target->identity.volume,
                          .path = target->path};
    return node_inode(tree, &(struct node){.kind = kind_of(target),
                                           .mode = target->folder->mode,
                                           .item = target->item,
                                           .place = &place});
}
