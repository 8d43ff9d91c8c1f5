/*
 * Space management. All but LSPACE run within a transaction, and keep *dataset current.
 * A refusal carries the manual's return code.
 */
#pragma once

#include "core/dadsm/attributes.h"
#include "core/vtoc/dscb.h"
#include "core/vtoc/space.h"
#include "core/vtoc/volume.h"

enum allocate_code {
    ALLOCATE_DUPLICATE_NAME = 0x04,
    ALLOCATE_VTOC_FULL = 0x08,
    ALLOCATE_IO_ERROR = 0x0C,
    ALLOCATE_ABSOLUTE_TRACK_TAKEN = 0x10,
    ALLOCATE_NO_SPACE = 0x14,
    ALLOCATE_BAD_RECORD_LENGTH = 0x18,
    ALLOCATE_WRONG_DSORG = 0x1C,
    ALLOCATE_NO_PRIME_AREA = 0x20,
    ALLOCATE_OFF_CYLINDER_BOUNDARY = 0x28,
    ALLOCATE_BAD_SPLIT = 0x30,
    ALLOCATE_NO_DIRECTORY_SPACE = 0x38,
    ALLOCATE_BAD_USER_LABELS = 0x40,
    ALLOCATE_NO_SPACE_PARAMETER = 0x4C,
    ALLOCATE_CYL_WITH_ABSTR = 0x60,
    ALLOCATE_NOT_CYL_OR_ABSTR = 0x68,
    ALLOCATE_ZERO_PRIMARY = 0x6C,
    ALLOCATE_INDEX_TWICE = 0x70,
    ALLOCATE_MASTER_NOT_FOUND = 0x74,
    ALLOCATE_MASTER_HAS_EXTENTS = 0x78,
    ALLOCATE_MASTER_HAS_PASSWORD = 0x7C,
    ALLOCATE_DIRECTORY_TOO_LARGE = 0x80,
    ALLOCATE_MASTER_IS_SPLIT = 0x88,
};

/*
 * Takes the DCB as given, and needs a space unit. Gives a PDS its empty directory, and a
 * sequential data set a file mark. Checks the name, and that a block fits a track.
 */
bool dadsm_allocate(struct volume *volume, const struct dsname *name,
                    const struct attributes *attributes, struct dataset *dataset,
                    struct error *err);

/*
 * Adds at least `tracks`: by the secondary quantity where that is enough, and else by more, also
 * if it is zero. Zero asks for the secondary quantity. Adjacent space is preferred. ERR_NO_SPACE
 * for a full volume, a full VTOC or a 17th extent, and then the extents are as they were.
 */
bool dadsm_extend(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                  struct error *err);

/* Leaves one of the data set's tracks with a file mark, and nothing else. */
bool dadsm_write_file_mark(struct volume *volume, const struct dataset *dataset,
                           uint32_t relative_track, struct error *err);

/* Frees the tracks past the data, a file mark's too, to a cylinder's end where it should. */
bool dadsm_release(struct volume *volume, struct dataset *dataset, struct error *err);

/*
 * Gives the data set a new allocation of at least `tracks`, which reuses its own only if it must.
 * The contents are lost; all else stays. For one that has run out of extents.
 */
bool dadsm_reallocate(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                      struct error *err);

/*
 * Before a data set's first `tracks` are overwritten: see core/vtoc/stand_in.h. It does nothing on
 * a volume that lacks the room, and then only the journal can take a kill back.
 */
bool dadsm_stand_in(struct volume *volume, const struct dataset *dataset, uint32_t tracks,
                    struct error *err);

struct scratch_options {
    bool purge; /* though it has not expired */
    bool erase; /* overwrite its tracks */
};

bool dadsm_scratch(struct volume *volume, const struct dsname *name, struct scratch_options options,
                   struct error *err);
bool dadsm_rename(struct volume *volume, const struct dsname *from, const struct dsname *to,
                  struct error *err);

/* ERR_NOT_PERMITTED if it is VSAM, or has not expired and `purge` is off. */
bool dadsm_check_destroyable(const struct dataset *dataset, bool purge, struct error *err);

/* The manual's status for one volume. */
enum volume_status {
    VOLUME_STATUS_DONE = 0,
    VOLUME_STATUS_NOT_FOUND = 1,
    VOLUME_STATUS_PROTECTED = 2,  /* by a password, or a VSAM data space */
    VOLUME_STATUS_UNEXPIRED = 3,  /* Scratch */
    VOLUME_STATUS_NAME_TAKEN = 3, /* Rename */
    VOLUME_STATUS_IO_ERROR = 4,
    VOLUME_STATUS_NOT_MOUNTED = 5,
    VOLUME_STATUS_RACF = 8,
};

/* Ends the message with the return code of Scratch or Rename, and gives `status` back. */
enum volume_status dadsm_add_status(struct error *err, const char *service,
                                    enum volume_status status);
/* What the service would answer; unless that is VOLUME_STATUS_DONE, `err` says why. */
enum volume_status dadsm_scratch_status(const struct volume *volume, const struct dsname *name,
                                        bool purge, struct error *err);
enum volume_status dadsm_rename_status(const struct volume *volume, const struct dsname *from,
                                       const struct dsname *to, struct error *err);

enum obtain_code { OBTAIN_NOT_FOUND = 8, OBTAIN_IO_ERROR = 12, OBTAIN_OUTSIDE_VTOC = 20 };

/* Obtain SEARCH. A name of 44 bytes of X'04' finds the format 4. */
bool dadsm_obtain_by_name(const struct volume *volume, const struct dsname *name,
                          struct cchhr *address, struct dscb *dscb, struct error *err);
/* Obtain SEEK. */
bool dadsm_obtain_at(const struct volume *volume, struct cchhr address, struct dscb *dscb,
                     struct error *err);

/* Right also when the format-5 DSCBs are stale, and writes nothing. */
struct free_space dadsm_lspace(struct volume *volume);
/* "SPACE=CCCC,TTTT,AAAA/cccc,tttt", with 9999 for more. */
struct field_text free_space_text(const struct free_space *space);
