#include "core/vtoc/edit.h"

#include "core/vtoc/audit.h"
#include "core/vtoc/chain.h"
#include "core/vtoc/lists.h"

#include <stdlib.h>
#include <string.h>

static bool check_changeable(const struct volume *volume, struct error *err)
{
    if (!volume->set->in_transaction)
        return fail(err, ERR_INVALID, "a VTOC can change only within a transaction");
    return volume_check_writable(volume, err);
}

bool vtoc_prepare(struct volume *volume, struct error *err)
{
    if (!check_changeable(volume, err) || !stand_in_end(volume, err))
        return false;
    if (volume->survey.stale)
        lists_renew(volume);
    return !volume->has_fresh_frees || vtoc_flush(volume, err);
}

static void note_layout_change(struct volume *volume)
{
    volume->changed = volume->layout_changed = true;
}

/* The area that holds the track, or else the place for one. */
static size_t shared_area_index(const struct survey *survey, struct track track)
{
    size_t index = 0;
    while (index < survey->shared_count && range_end(survey->shared[index].tracks) <= track.number)
        index++;
    return index;
}

/* Returns whether the cylinders were shared already. */
static bool join_shared_area(struct survey *survey, struct track_range span)
{
    size_t at = shared_area_index(survey, span.first);
    if (at < survey->shared_count && survey->shared[at].tracks.first.number <= span.first.number) {
        survey->shared[at].users++;
        return true;
    }
    survey->shared = array_reserve(survey->shared, &survey->shared_capacity,
                                   survey->shared_count + 1, sizeof *survey->shared);
    memmove(survey->shared + at + 1, survey->shared + at,
            (survey->shared_count++ - at) * sizeof *survey->shared);
    survey->shared[at] = (struct shared_area){span, 1};
    return false;
}

/* Returns the tracks that this frees. */
static struct track_range leave_shared_area(struct survey *survey, struct track_range span)
{
    size_t at = shared_area_index(survey, span.first);
    if (--survey->shared[at].users)
        return (struct track_range){span.first, 0};
    span = survey->shared[at].tracks;
    memmove(survey->shared + at, survey->shared + at + 1,
            (--survey->shared_count - at) * sizeof *survey->shared);
    return span;
}

void vtoc_claim(struct volume *volume, const struct extent *extent)
{
    struct track_range span = extent_span(extent, volume->table.heads);
    note_layout_change(volume);
    range_list_remove(&volume->survey.free, span);
    if (extent->type != EXTENT_SPLIT || !join_shared_area(&volume->survey, span))
        image_note_taken(volume->image, span);
}

void vtoc_unclaim(struct volume *volume, const struct extent *extent)
{
    struct survey *survey = &volume->survey;
    struct track_range span = extent_span(extent, volume->table.heads);
    note_layout_change(volume);
    volume->has_fresh_frees = true;
    image_note_freed(volume->image, span);
    if (extent->type == EXTENT_SPLIT)
        span = leave_shared_area(survey, span);
    if (span.first.number < survey->usable_tracks) {
        span.count = MIN_OF(span.count, survey->usable_tracks - span.first.number);
        range_list_add(&survey->free, span);
    }
}

static size_t slot_of(const struct volume *volume, const struct dsname *name)
{
    size_t slot;
    if (!volume_find_slot(volume, name, &slot))
        abort();
    return slot;
}

static void index_name(struct volume *volume, const struct dsname *name, size_t slot)
{
    map_put(&volume->survey.names, name->bytes, sizeof name->bytes, &volume->table.entries[slot]);
}

static bool add_format2(struct table *table, size_t format1_slot, struct isam_layout layout)
{
    size_t slot;
    if (!table_find_free(table, &slot))
        return false;
    struct dscb format1 = *table_dscb(table, format1_slot);
    struct dscb format2 = dscb_new(DSCB_ISAM);
    isam_layout_encode(&format1, &format2, layout);
    dscb_set_next(&format1, table_address(table, slot));
    table_put(table, slot, &format2);
    table_put(table, format1_slot, &format1);
    return true;
}

bool vtoc_add(struct volume *volume, struct dataset *dataset, const struct isam_layout *isam)
{
    struct table *table = &volume->table;
    size_t slot;
    if (!table_find_free(table, &slot))
        return false;
    struct dscb format1 = dscb_new(DSCB_DATASET);
    format1_set_name(&format1, &dataset->name);
    format1_encode(&format1, dataset);
    note_layout_change(volume);
    table_put(table, slot, &format1);
    index_name(volume, &dataset->name, slot);
    if ((isam && !add_format2(table, slot, *isam)) || !vtoc_store_extents(volume, dataset))
        return false;
    struct chain chain;
    chain_read(table, slot, dataset, &chain);
    return true;
}

bool vtoc_store_extents(struct volume *volume, const struct dataset *dataset)
{
    note_layout_change(volume);
    return chain_write_extents(&volume->table, slot_of(volume, &dataset->name), dataset) &&
           lists_fit(volume);
}

static struct dscb with_fields(const struct volume *volume, size_t slot,
                               const struct dataset *dataset)
{
    struct dscb dscb = *table_dscb(&volume->table, slot);
    format1_encode(&dscb, dataset);
    return dscb;
}

void vtoc_store_fields(struct volume *volume, const struct dataset *dataset)
{
    size_t slot = slot_of(volume, &dataset->name);
    struct dscb dscb = with_fields(volume, slot, dataset);
    volume->changed |= table_put(&volume->table, slot, &dscb);
}

void vtoc_remove(struct volume *volume, const struct dsname *name)
{
    struct dataset dataset;
    struct chain chain;
    chain_read(&volume->table, slot_of(volume, name), &dataset, &chain);
    for (size_t i = 0; i < chain.count; i++)
        table_erase(&volume->table, chain.slots[i]);
    map_remove(&volume->survey.names, name->bytes, sizeof name->bytes);
    note_layout_change(volume);
    volume->has_fresh_frees = true;
}

void vtoc_set_name(struct volume *volume, const struct dsname *from, const struct dsname *to)
{
    size_t slot = slot_of(volume, from);
    struct dscb dscb = *table_dscb(&volume->table, slot);
    format1_set_name(&dscb, to);
    table_put(&volume->table, slot, &dscb);
    map_remove(&volume->survey.names, from->bytes, sizeof from->bytes);
    index_name(volume, to, slot);
    volume->changed = true;
}

bool vtoc_update(struct volume *volume, const struct dataset *dataset, struct error *err)
{
    size_t slot;
    if (!check_changeable(volume, err))
        return false;
    if (!volume_find_slot(volume, &dataset->name, &slot))
        return fail(err, ERR_NOT_FOUND, "%s is no longer on volume %s",
                    dsname_text(&dataset->name).text, volser_text(volume_serial(volume)).text);
    struct dscb dscb = with_fields(volume, slot, dataset);
    if (!table_put(&volume->table, slot, &dscb))
        return true;
    volume->changed = true;
    if (volume->survey.stale)
        lists_renew(volume);
    audit_dataset(volume, "update", dataset);
    return true;
}
