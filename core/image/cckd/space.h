/*
 * Free space in the compressed file that takes writes. What an undo could bring back into use is
 * listed as free, but held: until the commit, or until the epoch's end if it was in use at its
 * start.
 */
#pragma once

#include "core/image/cckd/survey.h"

struct cckd_space {
    struct ranges free;   /* as the file lists it */
    struct ranges usable; /* the part of it that may be given out now */
    struct ranges held_for_commit;
    struct ranges held_for_epoch;
    struct ranges young; /* given out in this epoch */
    struct range table;  /* the part of free space that keeps the list */
    uint64_t imbedded;
    uint64_t size;
    uint64_t limit;
};

/* Takes over the survey's memory. */
void cckd_space_start(struct cckd_space *space, struct cckd_survey *survey, uint64_t size,
                      uint64_t limit);
void cckd_space_free(struct cckd_space *space);

/* Unless `exact`, the space may be a little larger. ERR_TOO_LARGE at the format's limit. */
bool cckd_space_take(struct cckd_space *space, uint64_t length, bool exact, struct range *taken,
                     struct error *err);
void cckd_space_release(struct cckd_space *space, struct range range);
/* The usable space at the end of the file; it may be empty. */
struct range cckd_space_tail(const struct cckd_space *space);
void cckd_space_cut(struct cckd_space *space, uint64_t size);
/* Sees that `table` has room for the list. `*moved` says whether it lies in a new place. */
bool cckd_space_place_table(struct cckd_space *space, const struct cckd_header *header, bool *moved,
                            struct error *err);

void cckd_space_after_commit(struct cckd_space *space);
void cckd_space_after_epoch(struct cckd_space *space);
