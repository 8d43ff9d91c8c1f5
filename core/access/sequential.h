/* OPEN for output, end of volume and CLOSE, for sequential data sets. */
#pragma once

#include "core/access/blocks.h"

/* The tracks that the blocks take; at least one. */
bool sequential_tracks_needed(const struct device *device, const struct block_source *source,
                              uint32_t *tracks, struct error *err);

/* Where a data set may go on when a volume fills: the volumes that its catalog entry lists. */
struct sequential_target {
    struct dsname name;
    struct volume *const *volumes;
    size_t volume_count;
};

/*
 * Replaces the contents, within a transaction. The data set exists on the first volume; it is
 * extended, and allocated on later volumes, as needed. Space is found before a track is written.
 * Stores `dcb`, and leaves the DSCBs as CLOSE does.
 */
bool sequential_write(const struct sequential_target *target, struct dcb dcb,
                      const struct block_source *source, struct error *err);

/*
 * The parts that hold the data, in an array that the caller frees. Listed volumes that the data
 * never reached are left out; one that should hold a part and does not is named in the error.
 */
bool sequential_find_parts(const struct sequential_target *target, struct part **parts,
                           size_t *part_count, struct error *err);
