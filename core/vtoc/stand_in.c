#include "core/vtoc/stand_in.h"

#include "core/vtoc/state.h"

#include <string.h>

static struct dataset placed_in(const struct stand_in *stand_in, struct dataset dataset)
{
    dataset.extent_count = stand_in->count;
    for (size_t i = 0; i < stand_in->count; i++) {
        dataset.extents[i] = extent_of_range(EXTENT_DATA, stand_in->spare[i], dataset.heads);
        dataset.extents[i].sequence = (uint8_t)i;
    }
    return dataset;
}

static bool copy_track(const struct volume *volume, struct track from, struct track to,
                       struct track_image *contents, struct error *err)
{
    struct cchh address = cchh_of_track(to, volume->table.heads);
    if (image_read_track(volume->image, from, contents, err))
        track_image_move(contents, address);
    else if (err->kind == ERR_DAMAGED)
        track_image_format(contents, address);
    else
        return false;
    return image_write_track(volume->image, to, contents, err);
}

static bool copy_tracks(const struct volume *volume, const struct dataset *original,
                        const struct dataset *copy, struct error *err)
{
    struct track_image contents = {0};
    struct track from;
    struct track to;
    bool ok = true;
    for (uint32_t i = 0;
         ok && dataset_locate_track(original, i, &from) && dataset_locate_track(copy, i, &to); i++)
        ok = copy_track(volume, from, to, &contents, err);
    track_image_free(&contents);
    return ok;
}

static struct saved_dscb format1_of(const struct volume *volume, const struct dataset *copy)
{
    size_t slot = volume->stand_in.slot;
    struct dscb dscb = *table_dscb(&volume->table, slot);
    format1_encode(&dscb, copy); /* DS1LSTAR counts differently on split cylinders */
    format1_set_extent_count(&dscb, copy->extent_count);
    for (size_t i = 0; i < STAND_IN_MAX_EXTENTS; i++)
        dscb_set_extent(&dscb, i, i < copy->extent_count ? copy->extents[i] : (struct extent){0});
    dscb_set_next(&dscb, (struct cchhr){0});
    return (struct saved_dscb){slot, dscb};
}

bool stand_in_begin(struct volume *volume, const struct dsname *name,
                    const struct track_range *spare, size_t count, struct error *err)
{
    struct stand_in *stand_in = &volume->stand_in;
    struct dataset original;
    if (!vtoc_require(volume, name, &original, err) || !vtoc_flush(volume, err))
        return false;
    (void)volume_find_slot(volume, name, &stand_in->slot);
    memcpy(stand_in->spare, spare, count * sizeof *spare);
    stand_in->count = count;
    for (size_t i = 0; i < count; i++)
        image_note_taken(volume->image, spare[i]);

    struct dataset copy = placed_in(stand_in, original);
    struct saved_dscb guard = volume_guarded_format4(volume, volume_format4(volume).first_format6);
    struct saved_dscb format1 = format1_of(volume, &copy);
    return copy_tracks(volume, &original, &copy, err) &&
           volume_write_dscbs(volume, &guard, 1, err) &&
           volume_write_dscbs(volume, &format1, 1, err) &&
           image_set_barrier(volume->set->images, err);
}

bool stand_in_is_for(const struct volume *volume, const struct dsname *name)
{
    size_t slot;
    return volume->stand_in.count && volume_find_slot(volume, name, &slot) &&
           slot == volume->stand_in.slot;
}

static bool write_from_memory(const struct volume *volume, size_t slot, struct error *err)
{
    struct saved_dscb saved = {slot, *table_dscb(&volume->table, slot)};
    return volume_write_dscbs(volume, &saved, 1, err);
}

bool stand_in_end(struct volume *volume, struct error *err)
{
    struct stand_in ended = volume->stand_in;
    if (!ended.count)
        return true;
    volume->stand_in.count = 0;
    /* No service has run since the beginning, so extents and free space are as they were then. */
    bool ok = write_from_memory(volume, ended.slot, err) &&
              write_from_memory(volume, volume->format4_slot, err) &&
              image_set_barrier(volume->set->images, err);
    for (size_t i = 0; ok && i < ended.count; i++)
        ok = image_erase_tracks(volume->image, ended.spare[i], err);
    return ok && image_set_barrier(volume->set->images, err);
}
