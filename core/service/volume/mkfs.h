/* A new OS volume: label, VTOC and an empty catalog. */
#pragma once

#include "core/base/names.h"
#include "core/vtoc/volume.h"

/* Zero or NULL in a field takes the default, or what an existing image has. */
struct mkfs_request {
    const struct device *device;
    const struct volser *volser;
    uint32_t cylinders;
    uint32_t vtoc_tracks;
    bool has_format;
    enum image_format format;
    bool no_catalog;
    bool force; /* overwrite a VTOC, a CP volume or a file that is no image */
};

/* Makes the image file, or formats a blank one that is there. */
bool mkfs(const char *path, const struct mkfs_request *request, struct error *err);

/*
 * Formats an open image of the set in place, such as a minidisk, and empties every other track.
 * The new volume joins the set. The request's device, size and format must be the image's.
 */
bool mkfs_image(struct volume_set *set, struct image *image, const struct mkfs_request *request,
                struct error *err);
