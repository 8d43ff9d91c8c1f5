/* Makes a new image file, which appears under its name only when it is whole and synced. */
#pragma once

#include "core/image/image.h"

struct image_builder;

/* ERR_EXISTS unless `replace`; ERR_BUSY if the file to be replaced is in use. */
bool image_builder_start(const char *path, enum image_format format, const struct device *device,
                         uint32_t cylinders, bool replace, struct image_builder **builder,
                         struct error *err);
/* In rising track order. Tracks that are passed over are empty. Compresses on all cores. */
bool image_builder_add(struct image_builder *builder, struct track track,
                       const struct track_image *contents, struct error *err);
bool image_builder_finish(struct image_builder *builder, struct error *err);
/* Leaves no file behind, unless image_builder_finish succeeded. NULL is allowed. */
void image_builder_free(struct image_builder *builder);

/* "ckd", "cckd" and "cckd64". */
bool image_format_parse(const char *name, enum image_format *format, struct error *err);
const char *image_format_name(enum image_format format);
