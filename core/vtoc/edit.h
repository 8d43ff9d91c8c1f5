/* The changes to a VTOC that DADSM is built from. They keep its index and free space current. */
#pragma once

#include "core/vtoc/dscb.h"
#include "core/vtoc/volume.h"

/*
 * Comes first in every service. Checks that the volume may change, and makes stale free space
 * anew. What the transaction has freed is written, so that it is safe to give out again.
 */
bool vtoc_prepare(struct volume *volume, struct error *err);

/* Takes tracks that are free; a split extent joins its cylinders if they are shared already. */
void vtoc_claim(struct volume *volume, const struct extent *extent);
/* The reverse: shared cylinders become free with their last data set. */
void vtoc_unclaim(struct volume *volume, const struct extent *extent);

/*
 * These two return false if the VTOC is full, counting the DSCBs that its free space now needs.
 * The transaction must then fail. vtoc_add takes `isam` or NULL, and reads the data set back.
 */
bool vtoc_add(struct volume *volume, struct dataset *dataset, const struct isam_layout *isam);
bool vtoc_store_extents(struct volume *volume, const struct dataset *dataset);

/* These take the name of a data set that exists. vtoc_remove frees its DSCBs, not its tracks. */
void vtoc_store_fields(struct volume *volume, const struct dataset *dataset);
void vtoc_remove(struct volume *volume, const struct dsname *name);
void vtoc_set_name(struct volume *volume, const struct dsname *from, const struct dsname *to);
