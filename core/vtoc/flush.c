/*
 * Writes changed DSCBs in an order that leaves a bootable image after every write: nothing points
 * at a DSCB that is not there, no two data sets own a track, and free space is marked untrue for as
 * long as it may be.
 */
#include "core/vtoc/lists.h"

#include <stdlib.h>

enum step {
    STEP_OLD_DATASETS,
    STEP_GROWN_EXTENSIONS,
    STEP_CHANGED_DATASETS,
    STEP_NEW_DATASETS,
    STEP_SHRUNK_EXTENSIONS, /* and new formats 5 and 6, which may take their place */
    STEP_CHANGED_LISTS,
    STEP_OLD_LISTS,
    STEP_COUNT,
    STEP_NONE, /* the format 4, which is written apart */
};

static size_t extents_held(const struct dscb *dscb)
{
    size_t count = 0;
    for (size_t i = 0; i < dscb_extent_capacity(dscb_format(dscb)); i++)
        count += dscb_extent(dscb, i).type != 0;
    return count;
}

static bool is_list(enum dscb_format format)
{
    return format == DSCB_FREE_SPACE || format == DSCB_SHARED_SPACE;
}

static enum step step_of(const struct dscb *before, const struct dscb *after)
{
    enum dscb_format old = dscb_format(before);
    enum dscb_format new = dscb_format(after);
    if (new == DSCB_VTOC)
        return STEP_NONE;
    if (new == DSCB_DATASET)
        return old == DSCB_DATASET ? STEP_CHANGED_DATASETS : STEP_NEW_DATASETS;
    if (old == DSCB_DATASET)
        return STEP_OLD_DATASETS;
    if (new == DSCB_ISAM || new == DSCB_EXTENSION)
        return extents_held(after) >= extents_held(before) ? STEP_GROWN_EXTENSIONS
                                                           : STEP_SHRUNK_EXTENSIONS;
    if (!is_list(old))
        return STEP_SHRUNK_EXTENSIONS;
    return is_list(new) ? STEP_CHANGED_LISTS : STEP_OLD_LISTS;
}

struct batch {
    struct saved_dscb *items; /* with room for all that is pending, and the format 4 */
    size_t count;
};

static void gather(const struct table *table, enum step step, struct batch *batch)
{
    batch->count = 0;
    for (size_t i = 0; i < table->pending.count; i++) {
        const struct saved_dscb *before = &table->pending.items[i];
        const struct dscb *after = table_dscb(table, before->slot);
        if (step_of(&before->dscb, after) == step)
            batch->items[batch->count++] = (struct saved_dscb){before->slot, *after};
    }
}

bool volume_write_dscbs(const struct volume *volume, const struct saved_dscb *dscbs, size_t count,
                        struct error *err)
{
    return !count || (image_set_barrier(volume->set->images, err) &&
                      table_write(&volume->table, dscbs, count, err));
}

static bool write_steps(const struct volume *volume, enum step first, enum step end,
                        struct batch *batch, struct error *err)
{
    for (int step = (int)first; step < (int)end; step++) {
        gather(&volume->table, (enum step)step, batch);
        if (!volume_write_dscbs(volume, batch->items, batch->count, err))
            return false;
    }
    return true;
}

struct saved_dscb volume_guarded_format4(const struct volume *volume, struct cchhr first_format6)
{
    struct saved_dscb guard = {volume->format4_slot,
                               *table_dscb(&volume->table, volume->format4_slot)};
    struct format4 format4 = volume_format4(volume);
    format4.indicators |= VTOCI_DOS | VTOCI_DIRF;
    format4.first_format6 = first_format6;
    format4_encode(&guard.dscb, &format4);
    return guard;
}

static bool is_within_first_track(const struct table *table, const struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->items[i].slot >= table->tracks[1].first_slot)
            return false;
    }
    return true;
}

static bool write_lists(const struct volume *volume, struct batch *batch, struct error *err)
{
    const struct table *table = &volume->table;
    struct saved_dscb final = {volume->format4_slot, *table_dscb(table, volume->format4_slot)};
    gather(table, STEP_OLD_LISTS, batch);
    bool frees_lists = batch->count > 0;
    gather(table, STEP_CHANGED_LISTS, batch);
    if (!frees_lists && is_within_first_track(table, batch)) {
        batch->items[batch->count++] = final;
        return volume_write_dscbs(volume, batch->items, batch->count, err);
    }
    if (frees_lists)
        batch->items[batch->count++] =
            volume_guarded_format4(volume, volume_format4(volume).first_format6);
    return volume_write_dscbs(volume, batch->items, batch->count, err) &&
           write_steps(volume, STEP_OLD_LISTS, STEP_COUNT, batch, err) &&
           volume_write_dscbs(volume, &final, 1, err);
}

bool volume_write_pending(struct volume *volume, struct error *err)
{
    struct table *table = &volume->table;
    bool guarded = volume->layout_changed;
    struct cchhr old_format6 = volume_format4(volume).first_format6;
    if (guarded)
        lists_store(volume);
    volume->layout_changed = volume->has_fresh_frees = false;
    if (!table->pending.count)
        return true;

    struct batch batch = {memory_new(table->pending.count + 1, sizeof *batch.items), 0};
    struct saved_dscb guard = volume_guarded_format4(volume, old_format6);
    bool ok = volume_write_dscbs(volume, &guard, guarded, err) &&
              write_steps(volume, STEP_OLD_DATASETS, STEP_CHANGED_LISTS, &batch, err) &&
              (!guarded || write_lists(volume, &batch, err));
    free(batch.items);
    table_clear_pending(table);
    return ok || fail_in(err, "writing the VTOC of %s", volser_text(&volume->label.serial).text);
}

bool vtoc_flush(struct volume *volume, struct error *err)
{
    if (volume->stand_in.count || (!volume->table.pending.count && !volume->layout_changed))
        return true;
    return volume_write_pending(volume, err) && image_set_barrier(volume->set->images, err);
}
