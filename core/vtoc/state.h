/* What the files of this folder share. Nothing outside it includes this. */
#pragma once

#include "core/base/map.h"
#include "core/vtoc/label.h"
#include "core/vtoc/ranges.h"
#include "core/vtoc/stand_in.h"
#include "core/vtoc/table.h"
#include "core/vtoc/volume.h"

struct slot_list {
    size_t *items;
    size_t count;
    size_t capacity;
};

/* Cylinders that split-cylinder data sets share: one format-6 entry. */
struct shared_area {
    struct track_range tracks;
    uint32_t users;
};

/* What follows from the DSCBs. Changes keep it current, and an undo makes it anew. */
struct survey {
    struct map names; /* to each data set's struct table_entry */
    uint32_t usable_tracks;
    struct range_list free;
    struct range_list unclaimed; /* as surveyed: `free`, and what a sound chain withholds */
    struct shared_area *shared;  /* in rising order */
    size_t shared_count;
    size_t shared_capacity;
    struct slot_list format5s; /* in chain order */
    struct slot_list format6s;
    struct slot_list strays; /* DSCBs that no chain holds */
    bool stale;              /* the chains of formats 5 and 6 must be made anew */
    bool truncated;          /* they offer tracks that the image does not have */
    char *read_only;         /* why the VTOC must not change; NULL if it may */
};

struct stand_in {
    size_t slot; /* of the data set's format 1 */
    struct track_range spare[STAND_IN_MAX_EXTENTS];
    size_t count; /* zero while there is none */
};

struct volume {
    struct volume_set *set;
    struct image *image;
    struct label label;
    struct table table;
    size_t format4_slot;
    struct survey survey;
    struct stand_in stand_in;
    bool changed;         /* in this transaction */
    bool layout_changed;  /* since the last flush: tracks or DSCBs were taken or freed */
    bool has_fresh_frees; /* the image still shows an owner for some that are free in memory */
};

struct audit;

struct volume_set {
    struct image_set *images;
    struct log log;
    struct volume **volumes;
    size_t count;
    size_t capacity;
    bool in_transaction;
    uint64_t undo_count;
    struct audit *audit;
};

/* volume.c */
bool volume_load(struct volume_set *set, struct image *image, struct volume **volume,
                 struct error *err);
void volume_free(struct volume *volume);
void volume_commit(struct volume *volume);
void volume_undo(struct volume *volume);
struct format4 volume_format4(const struct volume *volume);
bool volume_find_slot(const struct volume *volume, const struct dsname *name, size_t *slot);

/* survey.c. `findings` may be NULL. */
void survey_make(const struct volume *volume, const struct findings *findings,
                 struct survey *survey);
void survey_free(struct survey *survey);
void slot_list_add(struct slot_list *list, size_t slot);

/* flush.c */

/* As vtoc_flush, but later writes may come first. */
bool volume_write_pending(struct volume *volume, struct error *err);
/* After all earlier writes. */
bool volume_write_dscbs(const struct volume *volume, const struct saved_dscb *dscbs, size_t count,
                        struct error *err);
/* The format 4, but saying that the lists are untrue, and with the given format-6 chain. */
struct saved_dscb volume_guarded_format4(const struct volume *volume, struct cchhr first_format6);

/* audit.c */
void audit_settle(struct volume_set *set, bool committed);
void audit_free(struct audit *audit);
