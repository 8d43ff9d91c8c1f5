/*
 * OS volumes, each with its VTOC in memory, and the transactions that change them.
 * One caller at a time; volume_image and volume_device are free for any thread.
 */
#pragma once

#include "core/image/image.h"
#include "core/vtoc/dataset.h"

struct dscb;
struct volume_set;
struct volume;

/* Takes the arguments of image_set_new. */
struct volume_set *volume_set_new(const struct host_io *io, const struct log *log);
void volume_set_free(struct volume_set *set);
struct image_set *volume_set_images(struct volume_set *set);
const struct log *volume_set_log(const struct volume_set *set);

/*
 * Reads the label and VTOC of an image of this set. Names the cause if there is no VTOC, if it is
 * a CP volume (ERR_UNSUPPORTED for both), or if another volume has the serial (ERR_EXISTS).
 */
bool volume_set_add(struct volume_set *set, struct image *image, struct volume **volume,
                    struct error *err);
size_t volume_set_count(const struct volume_set *set);
struct volume *volume_set_at(const struct volume_set *set, size_t index);
/* NULL if it is not mounted. */
struct volume *volume_set_find(const struct volume_set *set, const struct volser *volser);
/* The same, with ERR_NOT_MOUNTED in words. */
bool volume_set_require(const struct volume_set *set, const struct volser *volser,
                        struct volume **volume, struct error *err);

/*
 * Every change, in this layer and above, lies between these two:
 *
 *     return volume_set_begin(set, err) && volume_set_end(set, change(..., err), err);
 *
 * If `ok`, the end flushes each VTOC and commits. Otherwise, or if that fails, it undoes all and
 * returns false with `err` kept. So a function that fails halfway need not undo anything.
 */
bool volume_set_begin(struct volume_set *set, struct error *err);
bool volume_set_end(struct volume_set *set, bool ok, struct error *err);
/* Goes up whenever a transaction is undone. Whoever caches what a volume holds compares it. */
uint64_t volume_set_undo_count(const struct volume_set *set);

struct volume_set *volume_owner(const struct volume *volume);
struct image *volume_image(const struct volume *volume);
const struct device *volume_device(const struct volume *volume);
const struct volser *volume_serial(const struct volume *volume);
uint32_t volume_tracks(const struct volume *volume); /* usable ones: no alternates */
struct track_range volume_vtoc_tracks(const struct volume *volume);
/* ERR_READ_ONLY says why: the image, an indexed VTOC, extents that overlap, a damaged VTOC. */
bool volume_check_writable(const struct volume *volume, struct error *err);

/* By index, not by a search of the VTOC. False if absent. */
bool vtoc_find(const struct volume *volume, const struct dsname *name, struct dataset *dataset);
/* The same, with ERR_NOT_FOUND in words. */
bool vtoc_require(const struct volume *volume, const struct dsname *name, struct dataset *dataset,
                  struct error *err);
/* Walks the data sets in VTOC order. Start with *cursor = 0. */
bool vtoc_next(const struct volume *volume, size_t *cursor, struct dataset *dataset);
size_t vtoc_dataset_count(const struct volume *volume);
/* Any DSCB, as it is in memory. False if the VTOC has none at the address. */
bool vtoc_dscb_at(const struct volume *volume, struct cchhr address, struct dscb *dscb);
struct cchhr vtoc_format4_address(const struct volume *volume);
/* Stores the format-1 fields, as CLOSE does. The name and extents are DADSM's to change. */
bool vtoc_update(struct volume *volume, const struct dataset *dataset, struct error *err);
/*
 * VTOC changes wait in memory for the transaction's end. This writes them now, after all earlier
 * writes and before all later ones: for a directory or catalog entry that must follow its DSCB.
 */
bool vtoc_flush(struct volume *volume, struct error *err);
