/* All that a tree shows, as sorted lines that can be compared. */
#pragma once

#include "core/base/map.h"
#include "tests/unit/tree/site.h"

/* Zeroed is empty. */
struct snapshot {
    struct map lines;
};

enum snapshot_depth {
    SNAPSHOT_CONTENTS, /* files with their bytes, libraries and links */
    SNAPSHOT_ALL,      /* also indexes, system data sets, formats, extents and free space */
};

/* Members are listed under their volume alone. What cannot be read gives a line that says
 * "unreadable". */
void snapshot_take(struct site *site, enum snapshot_depth depth, struct snapshot *snapshot);
void snapshot_add(struct snapshot *snapshot, const char *path, const char *words);
void snapshot_add_file(struct snapshot *snapshot, const char *path, const struct buffer *contents);
bool snapshot_has(const struct snapshot *snapshot, const char *line);
bool snapshot_equal(const struct snapshot *left, const struct snapshot *right);
/* "- line" for each that only `expected` has, and "+ line" for `actual`. The caller frees it. */
char *snapshot_difference(const struct snapshot *expected, const struct snapshot *actual);
void snapshot_free(struct snapshot *snapshot);
