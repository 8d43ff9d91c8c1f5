/* fsck's view of one volume's SYSCTLG. A volume without one has no findings. */
#pragma once

#include "core/base/findings.h"
#include "core/vtoc/volume.h"

/* Chains, keys, counts and lost blocks, and entries for this volume that lack their data set. */
bool catalog_check(struct volume *volume, const struct findings *findings, struct error *err);

/*
 * Mends every FINDING_REPAIRABLE, within a transaction, and discards no entry. A `struct catalog`
 * that has read this volume must be made anew.
 */
bool catalog_repair(struct volume *volume, struct error *err);
