/* What stat shows, and the parts of it that can be set. */
#include "core/tree/status.h"
#include "core/tree/describe.h"
#include "core/tree/node.h"
#include "core/tree/store.h"
#include "core/tree/view.h"

#include <string.h>

/* Large, because many tools take it as the size of their reads and writes. */
enum { PREFERRED_IO_SIZE = 128 << 10, STAT_BLOCK = 512 };

void status_describe(struct tree *tree, const struct node *node, struct description *description)
{
    const struct item *item = node->item;
    struct library *library = NULL;
    const struct member *member = NULL;
    struct error ignored;
    memset(description, 0, sizeof *description);
    if (!item || item->state != ITEM_STORED)
        return;
    description->has_dataset = identity_part(&item->identity, &description->part, &ignored);
    if (!item->identity.library) {
        description->is_cataloged =
            lifecycle_is_cataloged(tree->system, item->identity.volume, &item->identity.dataset);
    } else if (item_member(tree, item, &library, &member, &ignored)) {
        description->is_member = true;
        description->member = *member;
        description->name_count = library_name_count(library, member);
        description->main_name = library_main_entry(library, member)->name;
        description->has_statistics = ispf_decode(member, &description->statistics);
    }
}

void tree_describe(struct tree *tree, struct node *node, struct description *description)
{
    tree_enter(tree);
    status_describe(tree, node, description);
    tree_unlock(tree);
}

static struct timespec time_of(const struct tree *tree, const struct item *item,
                               const struct description *description)
{
    bool is_asked = item && item->request && item->request->has_time;
    if (description->has_statistics && !is_asked &&
        !(item->has_time && item->time.tv_sec == description->statistics.changed))
        return (struct timespec){description->statistics.changed, 0};
    if (item && item->has_time)
        return item->time;
    time_t created =
        description->has_dataset ? julian_date_time(description->part.dataset.created) : 0;
    return (struct timespec){created ? created : tree->started, 0};
}

static mode_t permissions_of(const struct tree *tree, const struct node *node,
                             const struct description *description)
{
    enum dataset_kind kind = description->part.dataset.kind;
    if (node->item && node->item->has_permissions)
        return node->item->permissions;
    if (node->kind != NODE_FILE)
        return node->kind == NODE_LINK ? 0777 : 0777 & ~tree->umask;
    bool is_fixed = description->has_dataset && (kind == DATASET_RAW || kind == DATASET_OPAQUE);
    return (is_fixed ? 0444 : 0666) & ~tree->umask;
}

static nlink_t links_of(const struct node *node, const struct description *description)
{
    if (node->kind != NODE_FILE)
        return 1; /* which tells find that subfolders are not counted */
    if (node->item->state == ITEM_GONE)
        return 0;
    return description->is_member ? description->name_count : 1U + description->is_cataloged;
}

static uint64_t size_of(struct tree *tree, struct node *node)
{
    struct error ignored;
    if (node->kind != NODE_FILE)
        return node->kind == NODE_LINK ? strlen(node->place->link_target) : 0;
    bool is_known = stage_shown(node) || view_measure(tree, node, &ignored);
    const struct stage *stage = stage_shown(node);
    if (stage)
        return spool_size(stage->spool);
    return is_known ? node->size : 0;
}

/* du adds up what is allocated: a library counts for its members. */
static uint64_t space_of(const struct node *node, const struct description *description,
                         uint64_t size)
{
    if (!description->has_dataset || description->is_member)
        return node->kind == NODE_FILE ? size : 0;
    const struct part *part = &description->part;
    uint32_t tracks = dataset_tracks(&part->dataset);
    if (node->kind == NODE_LIBRARY)
        tracks = node->place->is_in_catalog
                     ? 0
                     : tracks - MIN_OF(tracks, dataset_used_tracks(&part->dataset));
    /* Less than the size would make cp and tar look for holes. */
    uint64_t allocated = (uint64_t)tracks * volume_device(part->volume)->max_data_length;
    return MAX_OF(allocated, size);
}

static bool is_slow_to_measure(const struct node *node)
{
    enum { QUICK_TRACKS = 64 };
    struct part part;
    struct error ignored;
    return node->kind == NODE_FILE && !node->is_measured && !node->open_count &&
           node->item->state == ITEM_STORED && !node->item->identity.library &&
           identity_part(&node->item->identity, &part, &ignored) &&
           dataset_tracks(&part.dataset) > QUICK_TRACKS;
}

static void fill_status(struct tree *tree, const struct node *node, uint64_t size,
                        struct stat *status)
{
    struct description description;
    status_describe(tree, node, &description);
    struct timespec time = time_of(tree, node->item, &description);
    *status = (struct stat){
        .st_ino = node_inode(tree, node),
        .st_mode = tree_type(node) | permissions_of(tree, node, &description),
        .st_uid = tree->uid,
        .st_gid = tree->gid,
        .st_nlink = links_of(node, &description),
        .st_size = (off_t)size,
        .st_blksize = PREFERRED_IO_SIZE,
        .st_blocks = (blkcnt_t)((space_of(node, &description, size) + STAT_BLOCK - 1) / STAT_BLOCK),
        .st_atim = time,
        .st_mtim = time,
        .st_ctim = time,
    };
}

void tree_stat(struct tree *tree, struct node *node, struct stat *status)
{
    tree_enter(tree);
    fill_status(tree, node, size_of(tree, node), status);
    tree_unlock(tree);
}

bool tree_glance(struct tree *tree, struct node *node, struct stat *status)
{
    tree_enter(tree);
    bool is_exact = !is_slow_to_measure(node);
    fill_status(tree, node, is_exact ? size_of(tree, node) : 0, status);
    return tree_leave(tree, is_exact);
}

bool status_is_being_written(const struct node *node)
{
    const struct stage *stage = node->kind == NODE_FILE ? stage_shown(node) : NULL;
    return stage && (!stage->is_copy || node->item->state != ITEM_STORED);
}

bool status_store_statistics(struct tree *tree, const struct item *item,
                             const struct ispf_statistics *statistics, struct error *err)
{
    struct library *library = NULL;
    const struct member *member = NULL;
    if (!store_check(tree, &item->identity, err) ||
        !item_member(tree, item, &library, &member, err))
        return false;
    struct member entry = *member;
    ispf_encode(statistics, &entry);
    return change_begin(tree, err) &&
           change_end(tree, library_set_user_data(library, &entry, err), err);
}

bool tree_set_time(struct tree *tree, struct node *node, struct timespec time, struct error *err)
{
    struct description description;
    if (!node->item)
        return true;
    tree_enter_to_change(tree);
    status_describe(tree, node, &description);
    bool ok = true;
    if (status_is_being_written(node)) {
        item_request(node->item)->has_time = true;
    } else if (description.has_statistics && description.statistics.changed != time.tv_sec) {
        description.statistics.changed = time.tv_sec;
        ok = status_store_statistics(tree, node->item, &description.statistics, err);
    }
    if (ok) {
        node->item->has_time = true;
        node->item->time = time;
    }
    return tree_leave(tree, ok);
}

void tree_set_permissions(struct tree *tree, struct node *node, mode_t permissions)
{
    tree_enter(tree);
    if (node->item) {
        node->item->has_permissions = true;
        node->item->permissions = permissions & ACCESSPERMS;
    }
    tree_unlock(tree);
}
