/*
 * Space management. All but LSPACE run within a transaction, and keep *dataset current.
 * A refusal carries the manual's return code.
 */
#pragma once

#include "core/dadsm/attributes.h"
#include "core/vtoc/volume.h"

/*
 * Takes the DCB as given, and needs a space unit. Gives a PDS its empty directory, and a
 * sequential data set a file mark. Checks the name, and that a block fits a track.
 */
bool dadsm_allocate(struct volume *volume, const struct dsname *name,
                    const struct attributes *attributes, struct dataset *dataset,
                    struct error *err);

/*
 * Adds at least `tracks`: by the secondary quantity where that is enough, and else by more, also
 * if it is zero. Adjacent space is preferred. ERR_NO_SPACE for a full volume or a 17th extent.
 */
bool dadsm_extend(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                  struct error *err);

/* Frees the tracks past DS1LSTAR's and the file mark, to a cylinder's end where it should. */
bool dadsm_release(struct volume *volume, struct dataset *dataset, struct error *err);

/*
 * Gives the data set a new allocation of at least `tracks`, in as few extents as can be, which may
 * reuse its own. The contents are lost; all else stays. For one that has run out of extents.
 */
bool dadsm_reallocate(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                      struct error *err);

struct scratch_options {
    bool purge; /* though it has not expired */
    bool erase; /* overwrite its tracks */
};

bool dadsm_scratch(struct volume *volume, const struct dsname *name, struct scratch_options options,
                   struct error *err);
bool dadsm_rename(struct volume *volume, const struct dsname *from, const struct dsname *to,
                  struct error *err);

/* ERR_NOT_PERMITTED if it is VSAM or RACF-marked, or has not expired and `purge` is off. */
bool dadsm_check_destroyable(const struct dataset *dataset, bool purge, struct error *err);

struct free_space {
    uint32_t total_tracks; /* all that is free */
    uint32_t cylinders;    /* the rest as LSPACE counts them */
    uint32_t tracks;
    uint32_t extents;
    uint32_t largest_cylinders;
    uint32_t largest_tracks;
    uint32_t free_dscbs;
    uint32_t total_dscbs;
};

/* Right also when the format-5 DSCBs are stale, and writes nothing. */
struct free_space dadsm_lspace(struct volume *volume);
