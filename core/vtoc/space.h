/* A volume's free space. It is right also when the format-5 DSCBs are stale. */
#pragma once

#include "core/vtoc/ranges.h"
#include "core/vtoc/volume.h"

/* The volume owns the list, which lasts until the next change or undo. */
const struct range_list *volume_free_extents(const struct volume *volume);

struct free_space {
    uint32_t total_tracks;   /* all that is free */
    uint32_t largest_extent; /* in tracks */
    uint32_t cylinders;      /* the rest as LSPACE counts them */
    uint32_t tracks;
    uint32_t extents;
    uint32_t largest_cylinders;
    uint32_t largest_tracks;
    uint32_t free_dscbs;
    uint32_t total_dscbs;
};

struct free_space volume_free_space(const struct volume *volume);
