/* How a family of devices spends a track. Private to devgeom. */
#pragma once

#include "devgeom/device.h"

enum formula_kind {
    FORMULA_TOLERANCE, /* every record but the last takes a gap, and stretches a little */
    FORMULA_GAPS,      /* every record takes the same overhead */
    FORMULA_CELLS,     /* key and data each take whole cells */
    FORMULA_SUBBLOCKS, /* as cells, with check bytes for each subblock */
};

struct track_formula {
    enum formula_kind kind;
    uint32_t track_length;
    uint32_t record_overhead;
    uint32_t key_overhead;
    uint32_t cell_size;
    uint32_t stretch_per_2048;
    struct device_constants vtoc;
    struct device_constants devtab;
    uint32_t sector_word;
    bool devtab_omits_alternates;
};
