/* What the services share. Nothing outside this folder includes it. */
#pragma once

#include "core/dadsm/dadsm.h"
#include "core/dadsm/placement.h"
#include "core/vtoc/audit.h"
#include "core/vtoc/edit.h"

#define fail_allocate(err, kind, code, ...) fail_code(err, kind, "Allocate", code, __VA_ARGS__)

/* extents.c */

/* Claims the pieces, and adds each to the data set as its next extent. */
void extents_append(struct volume *volume, struct dataset *dataset, uint8_t type,
                    const struct pieces *pieces);
/* Frees the tracks of all but the user labels. The data set still lists them. */
void extents_unclaim(struct volume *volume, const struct dataset *dataset);
/* EXTENT_CYLINDERS for whole cylinders, else EXTENT_DATA. */
uint8_t extent_type_for(const struct want *want);
/* How many more the data set may have. */
size_t extents_room(const struct dataset *dataset);
/* Prepares the VTOC, and brings the extents in the caller's copy up to date. */
bool extents_refresh(struct volume *volume, struct dataset *dataset, struct error *err);

/* refusal.c */

/* Says what was wanted and what the volume has. The caller adds its return code. */
void explain_no_space(const struct volume *volume, const struct want *want, struct error *err);
void explain_full_vtoc(const struct volume *volume, struct error *err);
/* What Scratch and Rename both refuse: absence, a read-only volume and VSAM. */
enum volume_status find_changeable(const struct volume *volume, const struct dsname *name,
                                   struct dataset *dataset, struct error *err);
enum volume_status ownership_status(const struct dataset *dataset, struct error *err);

/* Scratch, once it is allowed. `erased` is only for the audit trail. */
void scratch_dataset(struct volume *volume, const struct dataset *dataset, bool erased);

/* contents.c: what new tracks hold. */
bool write_empty_user_labels(struct volume *volume, const struct dataset *dataset,
                             struct error *err);
/* With its file mark. */
uint32_t directory_tracks(const struct device *device, uint32_t blocks);
/* A directory if there are blocks, and else a file mark. Sets DS1LSTAR and DS1TRBAL in `dataset`.
 */
bool write_empty_contents(struct volume *volume, struct dataset *dataset, uint32_t directory_blocks,
                          struct error *err);

/* Each of these gives a new data set its extents. */
bool place_from_free_space(struct volume *volume, const struct want *want, struct pieces *pieces,
                           struct error *err);
bool place_suballocated(struct volume *volume, const struct attributes *attributes,
                        const struct want *want, struct dataset *dataset, struct error *err);
bool place_split(struct volume *volume, const struct attributes *attributes,
                 const struct want *want, struct dataset *dataset, struct error *err);
bool place_isam(struct volume *volume, const struct attributes *attributes, const struct want *want,
                struct dataset *dataset, struct error *err);
