/* Images of raw tracks. Each track's contents follow from its number and a version. */
#pragma once

#include "core/image/builder.h"
#include "tests/support/powercut.h"
#include "tests/support/scratch.h"

#include <stdio.h>

/* Of a 2311, whose small tracks keep the files small. */
enum { HEADS = 10, TRACK_SIZE = 4096, FIRST_SLOT = 512 };

#define JOURNAL_OF(name) name ".dasdfs-journal"

struct opened {
    struct image_set *set;
    struct image *image;
};

/* Version 0 is the empty track. */
void make_track(struct track_image *contents, uint32_t track, unsigned version);
/* The first `filled` tracks have version 1. */
void make_image(const char *path, enum image_format format, uint32_t cylinders, uint32_t filled);

struct opened open_with(const struct host_io *io, const char *path, struct image_options options);
struct opened open_image(const char *path, enum image_access access);
/* Whether it would open. */
bool can_open(const char *path, struct image_options options, struct error *err);

bool try_put(struct image *image, uint32_t track, unsigned version, struct error *err);
void put(struct image *image, uint32_t track, unsigned version);
/* Writes `count` tracks in a transaction of their own. */
void commit(struct opened opened, uint32_t first, uint32_t count, unsigned version);
bool holds(struct image *image, uint32_t track, unsigned version);

/* What image_check finds, a line each, such as "repairable: ...". It lasts until the next call. */
const char *findings_of(struct image *image);
/* All that the sets of open_with have logged. */
const char *logged(void);

uint32_t file_hash(const char *path);
uint64_t file_size(const char *path);
bool file_exists(const char *path);
void patch_file(const char *path, uint64_t offset, const void *bytes, size_t length);
uint32_t peek_le32(const char *path, uint64_t offset);
/* Moves its time of modification. */
void shift_time(const char *path, int seconds);
