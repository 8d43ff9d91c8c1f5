#include "core/dadsm/internal.h"

static bool check_expired(const struct dataset *dataset, bool purge, struct error *err)
{
    if (purge || !julian_date_is_pending(dataset->expires))
        return true;
    if (julian_date_is_never(dataset->expires))
        return fail(err, ERR_NOT_PERMITTED, "%s never expires; -o purge overrides that",
                    dsname_text(&dataset->name).text);
    return fail(err, ERR_NOT_PERMITTED, "%s does not expire until %s; -o purge overrides that",
                dsname_text(&dataset->name).text, julian_date_text(dataset->expires).text);
}

bool dadsm_check_destroyable(const struct dataset *dataset, bool purge, struct error *err)
{
    return ownership_status(dataset, err) == VOLUME_STATUS_DONE &&
           check_expired(dataset, purge, err);
}

static enum volume_status judge(const struct volume *volume, const struct dsname *name, bool purge,
                                struct dataset *dataset, struct error *err)
{
    enum volume_status status = find_changeable(volume, name, dataset, err);
    if (status == VOLUME_STATUS_DONE && !check_expired(dataset, purge, err))
        status = VOLUME_STATUS_UNEXPIRED;
    return dadsm_add_status(err, "Scratch", status);
}

enum volume_status dadsm_scratch_status(const struct volume *volume, const struct dsname *name,
                                        bool purge, struct error *err)
{
    struct dataset dataset;
    return judge(volume, name, purge, &dataset, err);
}

static bool erase(struct volume *volume, const struct dataset *dataset, struct error *err)
{
    struct image *image = volume_image(volume);
    struct track track;
    for (uint32_t i = 0; dataset_locate_track(dataset, i, &track); i++)
        if (!image_erase_tracks(image, (struct track_range){track, 1}, err))
            return false;
    return !dataset->has_user_labels ||
           image_erase_tracks(image, extent_span(&dataset->user_labels, dataset->heads), err);
}

static void audit_scratch(struct volume *volume, const struct dataset *dataset, bool erased)
{
    struct json *line = audit_begin(volume, "scratch", &dataset->name);
    if (!line)
        return;
    json_number(line, "smf", 17);
    json_number(line, "tracks", dataset_tracks(dataset));
    json_bool(line, "erased", erased);
    audit_end(volume);
}

void scratch_dataset(struct volume *volume, const struct dataset *dataset, bool erased)
{
    if (dataset->has_user_labels)
        vtoc_unclaim(volume, &dataset->user_labels);
    extents_unclaim(volume, dataset);
    vtoc_remove(volume, &dataset->name);
    audit_scratch(volume, dataset, erased);
}

bool dadsm_scratch(struct volume *volume, const struct dsname *name, struct scratch_options options,
                   struct error *err)
{
    struct dataset dataset;
    if (judge(volume, name, options.purge, &dataset, err) != VOLUME_STATUS_DONE ||
        !vtoc_prepare(volume, err))
        return false;
    scratch_dataset(volume, &dataset, options.erase);
    return !options.erase || (vtoc_flush(volume, err) && erase(volume, &dataset, err));
}
