/* The directory on a CP volume. */
#pragma once

#include "core/service/vm/directory.h"
#include "core/service/vm/volume.h"

/* ERR_NOT_FOUND if the label points to none. Free the directory, whether or not this succeeds. */
bool cp_directory_read(const struct cp_volume *volume, struct vm_directory *directory,
                       struct error *err);

/*
 * Writes it to DRCT space that the active directory does not use, and only then points the label
 * to it. Its DIRECTORY statement must name this volume. Warnings go to the log.
 */
bool cp_directory_write(struct cp_volume *volume, const struct vm_directory *directory,
                        const struct log *log, struct error *err);
