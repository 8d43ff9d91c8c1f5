/* Items: their names and their lifetime. */
#include "core/tree/node.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item_key {
    struct map *map;
    size_t length;
    uint8_t bytes[sizeof(struct volser) + sizeof(struct dsname)];
};

static struct library_state *library_state(struct item *item)
{
    if (!item->contents)
        item->contents = memory_new(1, sizeof *item->contents);
    return item->contents;
}

static struct item_key key_of(struct tree *tree, const struct identity *identity)
{
    struct item_key key = {&tree->datasets, sizeof key.bytes, {0}};
    if (identity->library) {
        key.map = &library_state(identity->library)->members;
        key.length = sizeof identity->member;
        memcpy(key.bytes, &identity->member, key.length);
    } else {
        memcpy(key.bytes, volume_serial(identity->volume), sizeof(struct volser));
        memcpy(key.bytes + sizeof(struct volser), &identity->dataset, sizeof identity->dataset);
    }
    return key;
}

struct item *item_find(struct tree *tree, const struct identity *identity)
{
    struct item_key key = key_of(tree, identity);
    return map_get(key.map, key.bytes, key.length);
}

struct item *item_new(struct tree *tree)
{
    struct item *item = memory_new(1, sizeof *item);
    item->state = ITEM_GONE;
    item->serial = ++tree->last_serial;
    item->version = 1;
    LIST_INSERT_HEAD(&tree->items, item, all);
    return item;
}

struct item *item_of_stored(struct tree *tree, const struct identity *identity)
{
    struct item *item = item_find(tree, identity);
    if (!item) {
        item = item_new(tree);
        item_name(tree, item, identity, ITEM_STORED);
    }
    return item;
}

static void free_temporary(struct temporary *temporary)
{
    if (temporary)
        free(temporary->name);
    free(temporary);
}

static void take_name_away(struct tree *tree, struct item *item)
{
    if (item->state == ITEM_TEMPORARY) {
        if (item->temporary->original)
            item->temporary->original->is_backed_up = false;
        item_release(tree, item->temporary->original);
        free_temporary(item->temporary);
        item->temporary = NULL;
    } else if (item->state != ITEM_GONE) {
        struct item_key key = key_of(tree, &item->identity);
        map_remove(key.map, key.bytes, key.length);
    }
    set_remove(&tree->unstored, item);
    item->is_backed_up &= item->state == ITEM_HIDDEN;
    item->state = ITEM_GONE;
}

void item_name(struct tree *tree, struct item *item, const struct identity *identity,
               enum item_state state)
{
    struct identity wanted = *identity;
    struct item *old_library = item->identity.library;
    if (wanted.library)
        item_hold(wanted.library);
    take_name_away(tree, item);
    struct item *holder = item_find(tree, &wanted);
    if (holder)
        item_drop(tree, holder);
    struct item_key key = key_of(tree, &wanted);
    map_put(key.map, key.bytes, key.length, item);
    item->identity = wanted;
    item->state = state;
    if (state == ITEM_NEW)
        set_add(&tree->unstored, item);
    if (old_library)
        item_release(tree, old_library);
}

void item_name_temporary(struct tree *tree, struct item *item, ino_t folder, const char *name)
{
    if (item->state != ITEM_TEMPORARY) {
        take_name_away(tree, item);
        item->temporary = memory_new(1, sizeof *item->temporary);
        item->state = ITEM_TEMPORARY;
        set_add(&tree->unstored, item);
    }
    free(item->temporary->name);
    item->temporary->name = string_copy(name);
    item->temporary->folder = folder;
}

void item_drop(struct tree *tree, struct item *item)
{
    item_hold(item);
    take_name_away(tree, item);
    item_release(tree, item);
}

void item_hold(struct item *item)
{
    item->holds++;
}

static void free_item(struct item *item)
{
    for (size_t mode = 0; mode < MODE_COUNT; mode++)
        node_free_view(item->views[mode]);
    if (item->contents) {
        item_reload_library(item);
        map_clear(&item->contents->members, NULL);
    }
    free_temporary(item->temporary);
    free(item->contents);
    free(item->request);
    free(item->written_as);
    free(item->found_as);
    free(item);
}

void item_release(struct tree *tree, struct item *item)
{
    while (item && --item->holds == 0 && item->state == ITEM_GONE) {
        struct item *library = item->identity.library;
        for (size_t mode = 0; mode < MODE_COUNT; mode++)
            set_remove(&tree->stale, item->views[mode]);
        LIST_REMOVE(item, all);
        free_item(item);
        item = library;
    }
}

void items_free(struct tree *tree)
{
    map_clear(&tree->datasets, NULL);
    map_clear(&tree->unstored, NULL);
    for (struct item *item = LIST_FIRST(&tree->items), *next = NULL; item; item = next) {
        next = LIST_NEXT(item, all);
        free_item(item);
    }
}

struct request *item_request(struct item *item)
{
    if (!item->request)
        item->request = memory_new(1, sizeof *item->request);
    return item->request;
}

void item_drop_request(struct item *item)
{
    free(item->request);
    item->request = NULL;
}

const struct identity *dataset_identity(const struct identity *identity)
{
    return identity->library ? &identity->library->identity : identity;
}

bool identity_part(const struct identity *identity, struct part *part, struct error *err)
{
    bool is_gone = identity->library && identity->library->state == ITEM_GONE;
    identity = dataset_identity(identity);
    part->volume = identity->volume;
    return (!is_gone && part->volume &&
            vtoc_find(part->volume, &identity->dataset, &part->dataset)) ||
           fail(err, ERR_NOT_FOUND, "%s is no longer on its volume", identity_label(identity).text);
}

bool identity_equal(const struct identity *left, const struct identity *right)
{
    if (left->library || right->library)
        return left->library == right->library && simple_name_equal(&left->member, &right->member);
    return left->volume == right->volume && dsname_equal(&left->dataset, &right->dataset);
}

struct label identity_label(const struct identity *identity)
{
    struct label label;
    struct name_text dataset = dsname_text(&dataset_identity(identity)->dataset);
    if (identity->library)
        snprintf(label.text, sizeof label.text, "%s(%.24s)", dataset.text,
                 simple_name_text(&identity->member).text);
    else
        memcpy(label.text, dataset.text, sizeof dataset.text);
    return label;
}

struct label item_label(const struct item *item)
{
    if (item->state != ITEM_TEMPORARY)
        return identity_label(&item->identity);
    struct label label;
    snprintf(label.text, sizeof label.text, "%s", item->temporary->name);
    return label;
}

void item_reload_library(struct item *item)
{
    if (!item->contents || !item->contents->library)
        return;
    library_free(item->contents->library);
    item->contents->library = NULL;
}

bool item_library(struct tree *tree, struct item *item, struct library **library, struct error *err)
{
    struct library_state *state = library_state(item);
    uint64_t undo_count = volume_set_undo_count(tree->system->volumes);
    if (item->state == ITEM_GONE)
        return fail(err, ERR_NOT_FOUND, "%s was scratched", item_label(item).text);
    if (state->undo_count != undo_count)
        item_reload_library(item);
    if (!state->library) {
        struct library *opened = NULL;
        if (!library_open(item->identity.volume, &item->identity.dataset, &opened, err))
            return false;
        state->library = opened;
        state->undo_count = undo_count;
        state->layout++;
    } else if (state->move_count != library_move_count(state->library)) {
        state->layout++;
    }
    state->move_count = library_move_count(state->library);
    *library = state->library;
    return true;
}

bool item_member(struct tree *tree, const struct item *item, struct library **library,
                 const struct member **member, struct error *err)
{
    if (!item_library(tree, item->identity.library, library, err))
        return false;
    *member = library_find(*library, &item->identity.member);
    return *member ||
           fail(err, ERR_NOT_FOUND, "%s is no longer in its library", item_label(item).text);
}
