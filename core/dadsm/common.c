#include "core/dadsm/common.h"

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

uint8_t extent_type_for(const struct want *want)
{
    return want->alignment > 1 ? EXTENT_CYLINDERS : EXTENT_DATA;
}

size_t extents_room(const struct dataset *dataset)
{
    size_t used = dataset->extent_count + dataset->has_user_labels;
    return used < DATASET_MAX_NEW_EXTENTS ? DATASET_MAX_NEW_EXTENTS - used : 0;
}

static bool find(const struct volume *volume, const struct dsname *name, struct dataset *dataset,
                 struct error *err)
{
    return vtoc_find(volume, name, dataset) ||
           fail(err, ERR_NOT_FOUND, "%s is not on volume %s", dsname_text(name).text,
                volser_text(volume_serial(volume)).text);
}

bool extents_refresh(struct volume *volume, struct dataset *dataset, struct error *err)
{
    struct dataset stored;
    if (!vtoc_prepare(volume, err) || !find(volume, &dataset->name, &stored, err))
        return false;
    dataset->extent_count = stored.extent_count;
    memcpy(dataset->extents, stored.extents, sizeof dataset->extents);
    return true;
}

void explain_no_space(const struct volume *volume, const struct want *want, struct error *err)
{
    struct free_space space = volume_free_space(volume);
    uint32_t heads = volume_device(volume)->heads;
    error_set(err, ERR_NO_SPACE, "volume %s has no room for %u %s",
              volser_text(volume_serial(volume)).text, want->tracks / want->alignment,
              want->alignment > 1 ? "cylinders" : "tracks");
    if (want->tracks <= space.total_tracks && want->placement == PLACE_BEST_FIT)
        error_append(err, " in at most %zu extents", want->max_pieces);
    else if (want->tracks <= space.total_tracks)
        error_append(err, " in one piece");
    error_append(err, ": %u tracks are free, and the largest area has %u", space.total_tracks,
                 space.largest_cylinders * heads + space.largest_tracks);
}

void explain_full_vtoc(const struct volume *volume, struct error *err)
{
    error_set(err, ERR_NO_SPACE,
              "the VTOC of volume %s is full, with %u DSCBs; scratch a data set, or make a volume "
              "with more --vtoc-tracks",
              volser_text(volume_serial(volume)).text, volume_free_space(volume).total_dscbs);
}

enum volume_status add_status(struct error *err, const char *service, enum volume_status status)
{
    if (status != VOLUME_STATUS_DONE)
        error_append(err, " (%s return code 8, status code %d)", service, status);
    return status;
}

enum volume_status ownership_status(const struct dataset *dataset, struct error *err)
{
    if (dataset->dcb.dsorg & DSORG_VSAM) {
        error_set(err, ERR_NOT_PERMITTED,
                  "%s is a VSAM data space, which only its VSAM catalog may change",
                  dsname_text(&dataset->name).text);
        return VOLUME_STATUS_PROTECTED;
    }
    if (dataset->indicators & DSIND_RACF) {
        error_set(err, ERR_NOT_PERMITTED, "%s is defined to RACF, which dasdfs cannot consult",
                  dsname_text(&dataset->name).text);
        return VOLUME_STATUS_RACF;
    }
    return VOLUME_STATUS_DONE;
}

enum volume_status find_changeable(const struct volume *volume, const struct dsname *name,
                                   struct dataset *dataset, struct error *err)
{
    if (!find(volume, name, dataset, err))
        return VOLUME_STATUS_NOT_FOUND;
    if (!volume_check_writable(volume, err))
        return VOLUME_STATUS_IO_ERROR;
    return ownership_status(dataset, err);
}
