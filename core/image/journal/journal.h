/*
 * The undo journal of one image, beneath its container: it knows only files and bytes. Writes are
 * staged, then flushed: the journal first, the image after, in the order of staging.
 */
#pragma once

#include "core/image/journal/format.h"
#include "core/image/ranges.h"

enum { MAX_IMAGE_FILES = 27 };

enum write_kind {
    WRITE_LIVE,    /* the bytes may have been in use at the epoch's start */
    WRITE_SPARE,   /* they were free then, so no sync need come first */
    WRITE_FRESH,   /* they are free now as well, so the old ones are not even read */
    WRITE_PADDING, /* as WRITE_SPARE, and nothing will depend on them */
};

struct staged_write {
    size_t file;
    struct range range;
    size_t at; /* in staged_bytes; SIZE_MAX cuts the file at range.start */
};

struct journaled_file {
    struct ranges logged; /* bytes that a record of this epoch covers */
    struct ranges missed; /* those of them for which the next flush must sync */
    uint64_t size;        /* once all that is staged is written */
};

/* Makes tracks that were torn within these bytes whole and empty, with journal_restore. */
struct journal;
struct zone_mender {
    bool (*mend)(void *context, struct journal *journal, size_t file, struct range zone,
                 struct error *err);
    void *context;
};

/* Start with `files`, `file_count` and `mender`, and the rest zero. */
struct journal {
    struct host_file *files;
    size_t file_count;
    struct zone_mender mender;

    struct host_file host; /* made at the first change, and kept from epoch to epoch */
    bool name_synced;
    struct journal_header header;
    int64_t stamped; /* when `host` was last written */
    struct record_chain chain;
    unsigned syncs; /* in this epoch */
    bool needs_sync;
    struct journaled_file state[MAX_IMAGE_FILES];

    struct buffer records; /* not yet written */
    struct buffer staged_bytes;
    struct staged_write *staged;
    size_t staged_count;
    size_t staged_capacity;
    struct buffer old_bytes;
};

/* The caller frees it. */
char *journal_path(const char *image_file_path);

/* `group` is NULL for an image that is alone. */
bool journal_begin_epoch(struct journal *journal, uint64_t epoch, const char *group,
                         struct error *err);
/* Call it once the image's files are synced. */
bool journal_end_epoch(struct journal *journal, struct error *err);
/* Removes the journal file, unless recovery needs it. */
void journal_close(struct journal *journal);

bool journal_stage(struct journal *journal, size_t file, uint64_t offset, const uint8_t *bytes,
                   size_t length, enum write_kind kind, struct error *err);
/* Cuts off free space of which no record of this epoch speaks. The same flush must not extend. */
void journal_stage_cut(struct journal *journal, size_t file, uint64_t size);
void journal_stage_zone(struct journal *journal, size_t file, struct range zone);
/* Reads the file as it will be after the next flush. */
bool journal_read(const struct journal *journal, size_t file, uint64_t offset, uint8_t *bytes,
                  size_t length, struct error *err);
/*
 * Saves bytes that may be changed soon, so that they need no sync of their own. It stops once
 * `budget` bytes are stored; zeros take no room.
 */
bool journal_save_ahead(struct journal *journal, size_t file, struct range range, uint64_t budget,
                        struct error *err);
bool journal_flush(struct journal *journal, struct error *err);
bool journal_commit(struct journal *journal, uint64_t transaction, struct error *err);
void journal_drop_staged(struct journal *journal);

/* For undoing: writes with no record. */
bool journal_restore(struct journal *journal, size_t file, uint64_t offset, const uint8_t *bytes,
                     size_t length, struct error *err);
bool journal_restore_size(struct journal *journal, size_t file, uint64_t size, struct error *err);
bool journal_write_header(struct journal *journal, struct error *err);
