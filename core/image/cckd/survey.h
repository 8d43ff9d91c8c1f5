/* Where a compressed file's space really goes, worked out from its tables alone. */
#pragma once

#include "core/image/cckd/format.h"

struct cckd_survey {
    struct ranges free; /* up to the end of the file */
    uint64_t imbedded;
    struct range table; /* where the stored free list lies, if it is a table and is right */
    bool list_is_right; /* the stored free list, and the header's counts */
};

/* ERR_DAMAGED if a table or a track lies outside the file, or on another. */
bool cckd_survey(const struct host_file *file, const struct cckd_header *header,
                 uint32_t track_size, struct cckd_survey *survey, struct error *err);

/* The header's counts for a file of `size` bytes, but for free_offset. */
struct cckd_counts cckd_count(const struct ranges *free, uint64_t imbedded, uint64_t size);
