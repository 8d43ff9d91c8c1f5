/* The system records at the start of a CP volume: IPL record, label, allocation map, dummy VTOC. */
#pragma once

#include "core/base/names.h"
#include "core/image/track.h"
#include "devgeom/device.h"

enum {
    CP_LABEL_SIZE = 80,
    CP_LABEL_RECORD = 3,
    CP_MAP_RECORD = 4,
    CP_MAP_END = 0xFF,
    FBA_BLOCK_SIZE = 512,
    FBA_LABEL_BLOCK = 1,
    FBA_MAP_BLOCK = 3,
    FBA_MAP_SIZE = 2 * FBA_BLOCK_SIZE,
    FBA_FIRST_PAGE = 2, /* the system blocks fill the pages before it */
};

/* The data of a VOL1 record, CP's or not. */
struct cp_label {
    uint8_t bytes[CP_LABEL_SIZE];
};

/* What a format-4 DSCB says of the alternate tracks that are still unassigned. */
struct alternate_tracks {
    struct cchh next;
    uint16_t left;
};

struct cp_label cp_label_new(const struct volser *volser, bool fba);
/* Finds it on track 0 of cylinder 0. */
bool cp_label_find(const struct track_image *track, struct cp_label *label);
bool cp_label_is_vol1(const struct cp_label *label);
bool cp_label_is_cp(const struct cp_label *label);
struct volser cp_label_serial(const struct cp_label *label);
void cp_label_set_serial(struct cp_label *label, const struct volser *volser);
struct cchhr cp_label_vtoc(const struct cp_label *label);
/* The page address of the directory; zero for none. */
uint32_t cp_label_directory(const struct cp_label *label);
void cp_label_set_directory(struct cp_label *label, uint32_t address);

/* False if the record is no format-4 DSCB. */
bool alternate_tracks_of(const struct record *record, struct alternate_tracks *alternates);

/* Track 0 of cylinder 0. The map has a byte for each of `cylinders`. */
void cp_label_track_build(const struct device *device, const struct cp_label *label,
                          const uint8_t *map, uint32_t cylinders,
                          const struct alternate_tracks *alternates, struct track_image *track);
/* Fills in the IPL record, label and VTOC, in zeroed blocks that start with block 0. */
void cp_label_blocks_build(const struct cp_label *label, uint8_t *blocks);
