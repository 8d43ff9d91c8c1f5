/* statfs and fallocate. */
#include "core/tree/store.h"

#include <limits.h>

enum { STATFS_BLOCK = 512 };

static void add_volume(struct volume *volume, struct statvfs *status)
{
    struct free_space space = dadsm_lspace(volume);
    uint64_t track_size = volume_device(volume)->max_data_length;
    status->f_blocks += volume_tracks(volume) * track_size / STATFS_BLOCK;
    status->f_bfree += space.total_tracks * track_size / STATFS_BLOCK;
    status->f_files += space.total_dscbs;
    status->f_ffree += space.free_dscbs;
}

static struct volume *volume_of(const struct tree *tree, const struct node *node)
{
    if (node->kind == NODE_INDEX || node->kind == NODE_LINK)
        return catalog_master(tree->system->catalog);
    return node->item ? dataset_identity(&node->item->identity)->volume : node->place->volume;
}

void tree_statfs(struct tree *tree, struct node *node, struct statvfs *status)
{
    *status =
        (struct statvfs){.f_bsize = STATFS_BLOCK, .f_frsize = STATFS_BLOCK, .f_namemax = NAME_MAX};
    tree_enter(tree);
    const struct volume *only = volume_of(tree, node);
    for (size_t i = 0; i < volume_set_count(tree->system->volumes); i++) {
        struct volume *volume = volume_set_at(tree->system->volumes, i);
        if (!only || volume == only)
            add_volume(volume, status);
    }
    status->f_bavail = status->f_bfree;
    status->f_favail = status->f_ffree;
    tree_unlock(tree);
}

static bool extend_to_hold(const struct identity *identity, uint64_t size, struct error *err)
{
    struct part part;
    if (!identity_part(identity, &part, err))
        return false;
    const struct device *device = volume_device(part.volume);
    const struct dcb *dcb = &part.dataset.dcb;
    uint64_t per_track =
        (uint64_t)dcb->blksize * device_records_per_track(device, dcb->keylen, dcb->blksize);
    per_track = per_track ? per_track : device->max_data_length;
    uint64_t needed = (size + per_track - 1) / per_track;
    uint32_t present = dataset_tracks(&part.dataset);
    return needed <= present ||
           dadsm_extend(part.volume, &part.dataset,
                        (uint32_t)MIN_OF(needed - present, volume_tracks(part.volume)), err);
}

bool tree_reserve(struct tree *tree, struct handle *handle, uint64_t size, struct error *err)
{
    struct item *item = handle->node->item;
    tree_enter_to_change(tree);
    /* A library grows by itself, and a temporary file has no tracks. */
    if (item->identity.library || (item->state != ITEM_NEW && item->state != ITEM_STORED))
        return tree_leave(tree, true);
    bool is_new = item->state == ITEM_NEW;
    struct stage *empty = stage_new(spool_new(), MODE_AUTO);
    bool ok = change_begin(tree, err) &&
              change_end(tree,
                         (!is_new || store_stage(tree, &item->identity, item, empty, false, err)) &&
                             extend_to_hold(&item->identity, size, err),
                         err);
    stage_release(empty);
    if (ok && is_new) {
        item_name(tree, item, &item->identity, ITEM_STORED);
        store_finish(tree, item, true, true);
    } else if (is_new && handle->stage) {
        handle->stage->failure = *err;
    }
    return tree_leave(tree, ok);
}
