/* A data set's list of extents, as it grows. */
#include "core/dadsm/internal.h"

#include <string.h>

void extents_append(struct volume *volume, struct dataset *dataset, uint8_t type,
                    const struct pieces *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        struct extent *extent = &dataset->extents[dataset->extent_count];
        *extent = extent_of_range(type, pieces->items[i], dataset->heads);
        if (dataset->extent_count++)
            extent->sequence = (uint8_t)(extent[-1].sequence + 1);
        else
            extent->sequence = dataset->has_user_labels || dataset->dcb.dsorg & DSORG_IS;
        vtoc_claim(volume, extent);
    }
}

void extents_unclaim(struct volume *volume, const struct dataset *dataset)
{
    for (size_t i = 0; i < dataset->extent_count; i++)
        vtoc_unclaim(volume, &dataset->extents[i]);
}

uint8_t extent_type_for(const struct want *want)
{
    return want->alignment > 1 ? EXTENT_CYLINDERS : EXTENT_DATA;
}

size_t extents_room(const struct dataset *dataset)
{
    size_t used = dataset->extent_count + dataset->has_user_labels;
    return used < DATASET_MAX_NEW_EXTENTS ? DATASET_MAX_NEW_EXTENTS - used : 0;
}

bool extents_refresh(struct volume *volume, struct dataset *dataset, struct error *err)
{
    struct dataset stored;
    if (!vtoc_prepare(volume, err) || !vtoc_require(volume, &dataset->name, &stored, err))
        return false;
    dataset->extent_count = stored.extent_count;
    memcpy(dataset->extents, stored.extents, sizeof dataset->extents);
    return true;
}
