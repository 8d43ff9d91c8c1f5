/* Why a service refuses, in words and as the manual's status. */
#include "core/dadsm/internal.h"

void explain_no_space(const struct volume *volume, const struct want *want, struct error *err)
{
    struct free_space space = volume_free_space(volume);
    uint32_t units = want->tracks / want->alignment;
    error_set(err, ERR_NO_SPACE, "volume %s has no room for %u %s%s",
              volser_text(volume_serial(volume)).text, units,
              want->alignment > 1 ? "cylinder" : "track", units == 1 ? "" : "s");
    if (want->tracks <= space.total_tracks && want->placement == PLACE_BEST_FIT)
        error_append(err, " in at most %zu extents", want->max_pieces);
    else if (want->tracks <= space.total_tracks)
        error_append(err, " in one piece");
    error_append(err, ": %u tracks are free, and the largest area has %u", space.total_tracks,
                 space.largest_extent);
}

void explain_full_vtoc(const struct volume *volume, struct error *err)
{
    error_set(err, ERR_NO_SPACE,
              "the VTOC of volume %s is full, with %u DSCBs; scratch a data set, or make a volume "
              "with more --vtoc-tracks",
              volser_text(volume_serial(volume)).text, volume_free_space(volume).total_dscbs);
}

enum volume_status dadsm_add_status(struct error *err, const char *service,
                                    enum volume_status status)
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
    return VOLUME_STATUS_DONE;
}

enum volume_status find_changeable(const struct volume *volume, const struct dsname *name,
                                   struct dataset *dataset, struct error *err)
{
    if (!vtoc_require(volume, name, dataset, err))
        return VOLUME_STATUS_NOT_FOUND;
    if (!volume_check_writable(volume, err))
        return VOLUME_STATUS_IO_ERROR;
    return ownership_status(dataset, err);
}
