/* Attributes that come from elsewhere than the request: defaults, and other data sets. */
#include "core/dadsm/attributes.h"

#include <stdio.h>
#include <string.h>

enum { BLOCK_DESCRIPTOR_SIZE = 4 };

static bool block_size_suits(const struct dcb *dcb, uint32_t blksize)
{
    int kind = dcb->recfm & RECFM_KIND;
    if (!dcb->lrecl)
        return true;
    if (kind == RECFM_F)
        return dcb->recfm & RECFM_BLOCKED ? blksize % dcb->lrecl == 0 : blksize == dcb->lrecl;
    return kind != RECFM_V || dcb->recfm & RECFM_SPANNED ||
           blksize >= dcb->lrecl + (uint32_t)BLOCK_DESCRIPTOR_SIZE;
}

/* A length that was meant for another format is left behind, so that a fitting one is chosen. */
static void merge_dcb(struct dcb *dcb, const struct dcb *fallback)
{
    bool has_own_format = dcb->recfm || dcb->lrecl;
    bool undefined = dcb_is(*dcb, RECFM_U);
    if (!dcb->dsorg)
        dcb->dsorg = fallback->dsorg;
    if (!dcb->recfm)
        dcb->recfm = fallback->recfm;
    if (!dcb->keylen)
        dcb->keylen = fallback->keylen;
    if (!dcb->lrecl && !undefined)
        dcb->lrecl = fallback->lrecl;
    if (!dcb->blksize && (!has_own_format || block_size_suits(dcb, fallback->blksize)))
        dcb->blksize = fallback->blksize;
}

static void merge_space(struct space_request *space, const struct space_request *fallback)
{
    if (space->unit == SPACE_NOT_SET) {
        space->unit = fallback->unit;
        space->block_length = fallback->block_length;
        space->primary = fallback->primary;
        space->secondary = fallback->secondary;
    }
    if (!space->directory_blocks)
        space->directory_blocks = fallback->directory_blocks;
    if (space->placement == PLACE_BEST_FIT) {
        space->placement = fallback->placement;
        space->absolute_track = fallback->absolute_track;
    }
    space->round |= fallback->round;
}

void attributes_merge(struct attributes *attributes, const struct attributes *fallback)
{
    merge_dcb(&attributes->dcb, &fallback->dcb);
    merge_space(&attributes->space, &fallback->space);
    if (!attributes->sharing.suballocate && !attributes->sharing.split_tracks)
        attributes->sharing = fallback->sharing;
    if (!attributes->isam.index && !attributes->isam.overflow &&
        !attributes->isam.cylinder_overflow_tracks)
        attributes->isam = fallback->isam;
    attributes->release |= fallback->release;
    attributes->user_labels |= fallback->user_labels;
    if (!attributes->expires.year)
        attributes->expires = fallback->expires;
    if (!attributes->has_like) {
        attributes->has_like = fallback->has_like;
        attributes->like = fallback->like;
    }
    if (!attributes->volume_count) {
        attributes->volume_count = fallback->volume_count;
        memcpy(attributes->volumes, fallback->volumes, sizeof attributes->volumes);
    }
    if (!attributes->generation_limit)
        attributes->generation_limit = fallback->generation_limit;
    attributes->generations_empty |= fallback->generations_empty;
    attributes->generations_delete |= fallback->generations_delete;
}

/* A DSCB does not keep the average block length, so a request in blocks comes back in tracks. */
struct attributes attributes_of_dataset(const struct dataset *dataset)
{
    bool cylinders = dataset_keeps_to_cylinders(dataset) || dataset->dcb.dsorg & DSORG_IS;
    uint32_t unit = cylinders ? dataset->heads : 1;
    return (struct attributes){
        .dcb = dataset->dcb,
        .space.unit = cylinders ? SPACE_CYLINDERS : SPACE_TRACKS,
        .space.primary = (dataset_tracks(dataset) + unit - 1) / unit,
        .space.secondary = (dataset_secondary_tracks(dataset) + unit - 1) / unit,
    };
}

struct field_text space_text(const struct space_request *space)
{
    struct field_text result = {""};
    char unit[8];
    char directory[12] = "";
    if (space->unit == SPACE_NOT_SET)
        return result;
    if (space->unit == SPACE_BLOCKS)
        snprintf(unit, sizeof unit, "%u", space->block_length & UINT16_MAX);
    else
        snprintf(unit, sizeof unit, "%s", space->unit == SPACE_TRACKS ? "trk" : "cyl");
    if (space->directory_blocks)
        snprintf(directory, sizeof directory, ":%u", space->directory_blocks);
    if (snprintf(result.text, sizeof result.text, "%s:%u:%u%s", unit, space->primary,
                 space->secondary, directory) < 0)
        result.text[0] = '\0';
    return result;
}
