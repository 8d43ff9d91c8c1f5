/* A new image file with a label and an empty VTOC, and no catalog. */
#pragma once

#include "core/image/image.h"
#include "core/vtoc/format.h"

/* Takes a layout that volume_layout_complete has passed. */
bool blank_volume_create(const char *path, enum image_format format,
                         const struct volume_layout *layout, bool replace, struct error *err);
