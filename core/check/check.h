/* fsck: has each layer check, and mend, the structures that it knows, from the container up. */
#pragma once

#include "core/base/progress.h"
#include "core/vtoc/volume.h"

/* An open image of `volumes`. Start with `volume` NULL: the first pass reads the VTOC. */
struct check_target {
    struct volume_set *volumes;
    struct image *image;
    struct volume *volume; /* stays NULL if the image holds no OS volume that can be read */
};

struct check_request {
    /*
     * Mends each object that has a repairable finding, in a transaction of its own. A repair that
     * is refused becomes a note. Only another pass tells what is left.
     */
    bool repair;
    const struct findings *findings;
    const struct progress *progress; /* may be NULL */
};

struct check_totals {
    size_t datasets;
    size_t notes;
    size_t repairable;
    size_t faults;
};

/* One pass. Damage is a finding: it fails only if the host does, or if it is told to stop. */
bool check_image(struct check_target *target, const struct check_request *request,
                 struct check_totals *totals, struct error *err);
