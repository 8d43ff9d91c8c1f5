/*
 * A data set that is rewritten over its own tracks is in pieces for a while, and Hercules knows no
 * journal. So its format-1 DSCB on the image points at a copy in free tracks until it is whole
 * again. In memory the data set and the free space stay as they are.
 */
#pragma once

#include "core/vtoc/volume.h"

/* What a format 1 holds, so that one write of it makes the switch. */
enum { STAND_IN_MAX_EXTENTS = 3 };

/*
 * Fills the free tracks of `spare` with the data set's first ones. From then on vtoc_flush holds
 * its writes back. vtoc_prepare must come first.
 */
bool stand_in_begin(struct volume *volume, const struct dsname *name,
                    const struct track_range *spare, size_t count, struct error *err);
bool stand_in_is_for(const struct volume *volume, const struct dsname *name);
/*
 * Switches back and erases the copy, if there is one. vtoc_prepare does so too, since the spare
 * tracks may be given out next, and so does the transaction's end.
 */
bool stand_in_end(struct volume *volume, struct error *err);
