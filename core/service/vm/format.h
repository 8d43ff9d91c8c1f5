/* Format: gives a volume CP's pages and label. */
#pragma once

#include "core/base/progress.h"
#include "core/service/vm/volume.h"

struct cp_format_request {
    const struct volser *volser; /* NULL keeps the one that the volume has */
    bool has_range;              /* otherwise the whole volume */
    uint32_t first;
    uint32_t last;
    bool force; /* though the range holds data */
    const struct progress *progress;
};

/* The new map says TEMP of what was formatted, and PERM of the rest. */
bool cp_format(const struct cp_disk *disk, const struct cp_format_request *request,
               struct error *err);
bool cp_format_new_ckd(const char *path, enum image_format format, const struct device *device,
                       uint32_t cylinders, const struct cp_format_request *request,
                       struct error *err);
bool cp_format_new_fba(const char *path, uint32_t blocks, const struct cp_format_request *request,
                       struct error *err);

/* Changes the serial alone. An FB-512 volume need not be formatted first. */
bool cp_format_label(const struct cp_disk *disk, const struct volser *volser, bool force,
                     struct error *err);

/* Formats a cylinder that has neither pages nor data. Within a transaction. */
bool cp_format_if_blank(struct image *image, struct cylinder cylinder, struct error *err);
