/* The DSCB formats. Each encoder changes only the fields that it knows. */
#pragma once

#include "core/vtoc/dataset.h"

enum {
    DSCB_KEY_SIZE = 44,
    DSCB_DATA_SIZE = 96,
    DSCB_SIZE = DSCB_KEY_SIZE + DSCB_DATA_SIZE,
    DIRECTORY_BLOCK_KEY_SIZE = 8,
    DIRECTORY_BLOCK_DATA_SIZE = 256,
};

/* Key, then data. */
struct dscb {
    uint8_t bytes[DSCB_SIZE];
};

/* The value is the format's number. */
enum dscb_format {
    DSCB_FREE,
    DSCB_DATASET,
    DSCB_ISAM,
    DSCB_EXTENSION,
    DSCB_VTOC,
    DSCB_FREE_SPACE,
    DSCB_SHARED_SPACE,
    DSCB_LARGE_FREE_SPACE,
    DSCB_EAV_DATASET,
    DSCB_EAV_ATTRIBUTES,
    DSCB_LEFTOVER, /* only a key, so the system does not take it for free */
    DSCB_UNKNOWN,
};

static inline bool dscb_format_is_dataset(enum dscb_format format)
{
    return format == DSCB_DATASET || format == DSCB_EAV_DATASET;
}

struct dscb dscb_of_record(const uint8_t *key, const uint8_t *data);
enum dscb_format dscb_format(const struct dscb *dscb);
/* With its identifiers, and all else zero. For formats 1 to 6. */
struct dscb dscb_new(enum dscb_format format);

/* The chain pointer, of every format but 4. */
struct cchhr dscb_next(const struct dscb *dscb);
void dscb_set_next(struct dscb *dscb, struct cchhr next);

/* How many extent descriptions the format holds. One of type zero is unused. */
size_t dscb_extent_capacity(enum dscb_format format);
struct extent dscb_extent(const struct dscb *dscb, size_t index);
void dscb_set_extent(struct dscb *dscb, size_t index, struct extent extent);

/* Formats 1 and 8. DS1LSTAR is decoded as it is recorded. Decoding sets all but the address, the
 * geometry, the extents and `damage`. */
void format1_decode(const struct dscb *dscb, struct dataset *dataset);
/* All but the name and extents. */
void format1_encode(struct dscb *dscb, const struct dataset *dataset);
struct dsname format1_name(const struct dscb *dscb);
void format1_set_name(struct dscb *dscb, const struct dsname *name);
size_t format1_extent_count(const struct dscb *dscb);
void format1_set_extent_count(struct dscb *dscb, size_t count);

/* What only Obtain shows. */
struct format1_details {
    char system_code[14];
    uint8_t option_codes;
    uint16_t key_position;
};

struct format1_details format1_details(const struct dscb *dscb);

/* What DADSM records of an indexed sequential data set. */
struct isam_layout {
    uint8_t cylinder_overflow_tracks;
    bool has_overflow_area;
};

void isam_layout_encode(struct dscb *format1, struct dscb *format2, struct isam_layout layout);
uint8_t format2_cylinder_overflow_tracks(const struct dscb *dscb);

/* DS4VTOCI */
enum vtoc_indicator {
    VTOCI_DOS = 0x80, /* the format-5 DSCBs are not to be trusted */
    VTOCI_CONVERTED = 0x08,
    VTOCI_DIRF = 0x04, /* a change was interrupted */
    VTOCI_INDEXED = 0x01,
};

struct format4 {
    struct cchhr highest_format1;
    uint16_t free_dscbs;
    struct cchh next_alternate;
    uint16_t alternates_left;
    uint8_t alternates_at_first;
    uint8_t indicators;
    uint16_t cylinders;
    uint16_t heads;
    uint16_t track_length;
    struct device_constants constants;
    uint8_t dscbs_per_track;
    uint8_t directory_blocks_per_track;
    struct cchhr first_format6;
    struct extent extent;
};

struct format4 format4_decode(const struct dscb *dscb);
void format4_encode(struct dscb *dscb, const struct format4 *format4);
/* Fills in the track length and all that follows from the device. */
void format4_set_device(struct format4 *format4, const struct device *device);
/* dasdload cuts a two-byte overhead to one, and a system that trusts it overfills tracks. */
bool format4_has_cut_overhead(const struct format4 *format4, const struct device *device);

/* An entry of a format-5 or format-6 DSCB. All zero means unused. */
struct space_entry {
    uint16_t first_track;
    uint16_t cylinders; /* only whole ones: the system hands these out as cylinders */
    uint8_t rest;       /* format 5: further tracks; format 6: the data sets that share it */
};

enum { SPACE_ENTRIES_PER_DSCB = 26, SPACE_ENTRY_MAX_TRACKS = 65536 };

struct space_entry space_entry_of_range(struct track_range range, uint32_t heads);
struct space_entry dscb_space_entry(const struct dscb *dscb, size_t index);
void dscb_set_space_entry(struct dscb *dscb, size_t index, struct space_entry entry);

enum { FORMAT7_ENTRIES = 16 };

/* An unused entry has no tracks. */
struct track_range format7_entry(const struct dscb *dscb, size_t index);
