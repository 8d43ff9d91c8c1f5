/* Host files that a command makes from a volume: tapes and XMIT files. */
#pragma once

#include "core/image/new_file.h"

/* By its first bytes: any CKD image, a shadow file, or a part of a split image. */
bool file_is_ckd_image(const char *path);

/*
 * As new_file_start. A file that is there gives way only with `force`, and never if it is a disk
 * image or in use. The new one gets its permissions, and its place behind any symbolic link.
 */
bool export_start(struct new_file *output, const char *path, bool force, struct error *err);
