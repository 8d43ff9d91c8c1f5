/* The VTOC's part of fsck: DSCB chains and counts, free space, overlaps, the DIRF bit. */
#pragma once

#include "core/base/findings.h"
#include "core/vtoc/volume.h"

/* Outside a transaction. A label or format 4 that is past use has failed volume_set_add. */
bool vtoc_check(struct volume *volume, const struct findings *findings, struct error *err);

/*
 * Within a transaction. Mends every repairable finding, and writes nothing if there is none. While
 * the VTOC has a fault, nothing can be derived from it, so no finding is repairable.
 */
bool vtoc_repair(struct volume *volume, struct error *err);
