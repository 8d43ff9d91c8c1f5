/* Finds the free tracks for a stand-in. */
#include "core/vtoc/stand_in.h"

#include "core/dadsm/internal.h"

bool dadsm_stand_in(struct volume *volume, const struct dataset *dataset, uint32_t tracks,
                    struct error *err)
{
    struct want want = {.tracks = MIN_OF(tracks, dataset_tracks(dataset)),
                        .alignment = 1,
                        .max_pieces = STAND_IN_MAX_EXTENTS};
    struct pieces spare;
    if (!want.tracks || dataset->has_user_labels || stand_in_is_for(volume, &dataset->name))
        return true;
    return vtoc_prepare(volume, err) &&
           (!placement_choose(volume_free_extents(volume), &want, &spare) ||
            stand_in_begin(volume, &dataset->name, spare.items, spare.count, err));
}
