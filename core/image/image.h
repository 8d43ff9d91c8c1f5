/*
 * Tracks in and out of Hercules images of every format, in transactions.
 *
 * Threads may call image_read_track at once, while no thread calls anything that changes the
 * set. All else needs one caller at a time.
 */
#pragma once

#include "core/base/error.h"
#include "core/base/findings.h"
#include "core/image/track.h"
#include "devgeom/device.h"

struct host_io;   /* the system calls that change host files; tests wrap them to cut the power */
struct image_set; /* images that change together, under one journal */
struct image;

enum image_format { IMAGE_CKD, IMAGE_CCKD, IMAGE_CCKD64 };

enum image_access {
    IMAGE_READ,          /* never writes, not even to recover */
    IMAGE_WRITE,         /* fails if the image cannot be written */
    IMAGE_WRITE_IF_ABLE, /* falls back to reading, but ERR_BUSY if another writer has it */
    IMAGE_REPAIR,        /* as IMAGE_WRITE, and also takes what image_repair can mend */
};

struct image_options {
    enum image_access access;
    const char *shadow_template; /* as Hercules' sf=; NULL for none */
    bool ignore_shadows;         /* write the base, though shadow files seem to lie beside it */
};

/* `io` NULL means the real system calls. `log` is copied, and may be NULL. */
struct image_set *image_set_new(const struct host_io *io, const struct log *log);
/* Aborts any transaction and closes the images. Call image_set_sync first to learn of errors. */
void image_set_free(struct image_set *set);

/* Locks the image and recovers from a crash. The set owns the image. */
bool image_open(struct image_set *set, const char *path, const struct image_options *options,
                struct image **image, struct error *err);

/*
 * From now on the image is only these cylinders, numbered from zero: a VM minidisk. Count fields
 * pass unchanged, for they are relative to the minidisk already.
 */
bool image_restrict(struct image *image, struct cylinder first, uint32_t cylinders,
                    struct error *err);

const char *image_path(const struct image *image);
enum image_format image_format(const struct image *image);
const struct device *image_device(const struct image *image);
uint32_t image_cylinders(const struct image *image); /* with any alternates that the file holds */
/* Why it cannot be written, in words; NULL if it can. */
const char *image_read_only_reason(const struct image *image);

/*
 * Sees the open transaction's writes. Every count field is known to lie within the track.
 * ERR_DAMAGED, naming cylinder and head, fails this track alone.
 */
bool image_read_track(struct image *image, struct track track, struct track_image *contents,
                      struct error *err);

/*
 * Transactions do not nest. A commit is all or nothing over the whole set; when it returns, the
 * host files are complete for any reader and survive a kill. One that fails has been aborted. One
 * that changed no byte touches no file.
 */
bool image_set_begin(struct image_set *set, struct error *err);
bool image_set_commit(struct image_set *set, struct error *err);
void image_set_abort(struct image_set *set);
/* Makes all commits survive a power cut. Free when there were none. Not within a transaction. */
bool image_set_sync(struct image_set *set, struct error *err);
/* Whether a sync would have nothing to do or to report. Readers may ask. */
bool image_set_is_synced(const struct image_set *set);

/* Copies the contents. Memory stays bounded, however large the transaction. */
bool image_write_track(struct image *image, struct track track, const struct track_image *contents,
                       struct error *err);
/* Leaves each with record zero alone. */
bool image_erase_tracks(struct image *image, struct track_range tracks, struct error *err);
/* The transaction's writes so far reach the host files before any later ones. It does not sync. */
bool image_set_barrier(struct image_set *set, struct error *err);

/*
 * What DADSM tells the journal, within a transaction. Tracks taken from free space need no saved
 * copy, unless they were freed so lately that a recovery could bring their owner back.
 */
void image_note_taken(struct image *image, struct track_range tracks);
void image_note_freed(struct image *image, struct track_range tracks);

/* The container alone: headers, tables, free space, the open flag. */
bool image_check(struct image *image, const struct findings *findings, struct error *err);
bool image_repair(struct image *image, struct error *err); /* within a transaction */
