#include "core/tree/view.h"

#include "core/access/sequential.h"

#include <stdlib.h>
#include <string.h>

struct source {
    struct part *parts;
    struct content_source content;
    struct content_options options;
    uint64_t layout;
};

bool view_volumes(struct tree *tree, const struct identity *identity, struct volume **volumes,
                  size_t *count, struct error *err)
{
    if (!lifecycle_volumes(tree->system, identity->volume, &identity->dataset, volumes, count, err))
        return false;
    if (volumes[0] != identity->volume) {
        volumes[0] = identity->volume;
        *count = 1;
    }
    return true;
}

static bool find_member(struct tree *tree, const struct item *item, struct source *source,
                        struct error *err)
{
    struct library *library = NULL;
    const struct member *member = NULL;
    if (!item_member(tree, item, &library, &member, err))
        return false;
    if (ttr_is_none(member->start))
        return fail(err, ERR_DAMAGED, "%s: its directory entry points nowhere",
                    item_label(item).text);
    source->parts = memory_new(1, sizeof *source->parts);
    *source->parts = *library_part(library);
    source->content.part_count = 1;
    source->content.member = member->start;
    source->layout = item->identity.library->contents->layout;
    return true;
}

static bool find_dataset(struct tree *tree, const struct item *item, struct source *source,
                         struct error *err)
{
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct sequential_target target = {item->identity.dataset, volumes, 0};
    return view_volumes(tree, &item->identity, volumes, &target.volume_count, err) &&
           sequential_find_parts(&target, &source->parts, &source->content.part_count, err);
}

/* Free source->parts, even after a failure. */
static bool find_source(struct tree *tree, const struct node *node, struct source *source,
                        struct error *err)
{
    const struct item *item = node->item;
    *source = (struct source){
        .options = {node->mode, tree->codepage, tree->options->drop_sequence_numbers}};
    if (item->state != ITEM_STORED && item->state != ITEM_HIDDEN)
        return fail(err, ERR_NOT_FOUND, "%s is not on the volume", item_label(item).text);
    if (!(item->identity.library ? find_member : find_dataset)(tree, item, source, err))
        return false;
    source->content.parts = source->parts;
    return true;
}

/* The layers below may name only the track, or only the library. */
static bool name_file(const struct item *item, struct error *err)
{
    struct label label = item_label(item);
    if (!strstr(err->message, label.text))
        error_prefix(err, "%s", label.text);
    return false;
}

static void drop_content(struct node *node)
{
    if (node->content)
        content_free(node->content);
    node->content = NULL;
}

void view_rest(struct node *node)
{
    if (!node->open_count && !node->is_recent)
        drop_content(node);
}

/* A stat is mostly followed by an open, so the last few indexes are kept for it. */
static void remember(struct tree *tree, struct node *node)
{
    if (node->is_recent)
        return;
    struct node **slot = &tree->recent[tree->next_recent++ % RECENT_CONTENTS];
    struct node *oldest = *slot;
    *slot = node;
    node->is_recent = true;
    item_hold(node->item);
    if (oldest) {
        oldest->is_recent = false;
        view_rest(oldest);
        item_release(tree, oldest->item);
    }
}

static bool scan(struct tree *tree, struct node *node, struct error *err)
{
    struct source source;
    struct content *content = NULL;
    bool ok = find_source(tree, node, &source, err);
    if (ok) {
        tree_step_aside(tree);
        ok = content_open(&source.content, &source.options, &content, err);
        tree_step_back(tree);
    }
    free(source.parts);
    if (!ok)
        return name_file(node->item, err);
    if (node->content) {
        content_free(content); /* another thread was quicker, and may be reading its own */
        return true;
    }
    node->content = content;
    node->content_layout = source.layout;
    node->size = content_size(content);
    node->measured_mode = content_mode(content);
    node->is_measured = true;
    remember(tree, node);
    return true;
}

bool view_measure(struct tree *tree, struct node *node, struct error *err)
{
    return node->is_measured || scan(tree, node, err);
}

bool view_load(struct tree *tree, struct node *node, struct error *err)
{
    struct item *folder = node->item->identity.library;
    struct library *library = NULL;
    struct part part;
    /* A generation may have been scratched by the catalog, and its tracks given to another. */
    if (node->item->state == ITEM_GONE)
        return fail(err, ERR_NOT_FOUND, "%s is not on the volume", item_label(node->item).text);
    if (!(folder ? item_library(tree, folder, &library, err)
                 : identity_part(&node->item->identity, &part, err)))
        return false;
    if (folder && node->content_layout != folder->contents->layout)
        drop_content(node);
    return node->content || scan(tree, node, err);
}

bool view_stream(struct tree *tree, struct node *node, const struct byte_sink *sink,
                 struct error *err)
{
    struct source source;
    bool ok = find_source(tree, node, &source, err);
    if (ok) {
        tree_step_aside(tree);
        ok = content_stream(&source.content, &source.options, sink, err);
        tree_step_back(tree);
    }
    free(source.parts);
    return ok || name_file(node->item, err);
}

static void invalidate(struct tree *tree, struct item *item)
{
    item->version++;
    for (size_t mode = 0; mode < MODE_COUNT; mode++) {
        struct node *node = item->views[mode];
        if (!node)
            continue;
        node->is_measured = false;
        drop_content(node);
        if (node->open_count)
            set_add(&tree->stale, node);
    }
}

void view_invalidate(struct tree *tree, struct item *item)
{
    const struct volume_set *volumes = tree->system->volumes;
    invalidate(tree, item);
    /* Each later part of a multivolume data set is an item of its own. */
    for (size_t i = 0; !item->identity.library && i < volume_set_count(volumes); i++) {
        struct identity identity = {volume_set_at(volumes, i), item->identity.dataset};
        struct item *part = item_find(tree, &identity);
        if (part && part != item)
            invalidate(tree, part);
    }
}

bool view_check_readable(struct tree *tree, const struct item *item, struct error *err)
{
    struct part part;
    if (item->state != ITEM_STORED)
        return true;
    return identity_part(&item->identity, &part, err) &&
           protect_check(part.volume, tree->system->keyring, &part.dataset, INTENT_READ, err);
}

bool tree_is_unchanged(struct tree *tree, struct node *node)
{
    tree_enter(tree);
    bool is_unchanged = node->cached_version == node->item->version && !node->stage;
    node->cached_version = node->item->version;
    return tree_leave(tree, is_unchanged);
}

struct node *tree_next_stale(struct tree *tree)
{
    pthread_mutex_lock(&tree->state_lock);
    struct node *node = NULL;
    if (tree->stale.count) {
        void **nodes = map_values(&tree->stale);
        node = nodes[0];
        set_remove(&tree->stale, node);
        free(nodes);
    }
    pthread_mutex_unlock(&tree->state_lock);
    return node;
}
