/* A data set on one volume: its format-1 DSCB and extents, decoded. Passed around by value. */
#pragma once

#include "core/base/names.h"
#include "devgeom/address.h"
#include "devgeom/device.h"

#include <time.h>

enum dsorg {
    DSORG_IS = 0x8000,
    DSORG_PS = 0x4000,
    DSORG_DA = 0x2000,
    DSORG_PO = 0x0200,
    DSORG_UNMOVABLE = 0x0100,
    DSORG_VSAM = 0x0008,
};

enum recfm {
    RECFM_KIND = 0xC0, /* the mask for the next three */
    RECFM_F = 0x80,
    RECFM_V = 0x40,
    RECFM_U = 0xC0,
    RECFM_OVERFLOW = 0x20,
    RECFM_BLOCKED = 0x10,
    RECFM_SPANNED = 0x08, /* with F: standard blocks */
    RECFM_ASA = 0x04,
    RECFM_MACHINE = 0x02,
};

/* DS1DSIND */
enum dataset_indicator {
    DSIND_LAST_VOLUME = 0x80,
    DSIND_RACF = 0x40,
    DSIND_PASSWORD = 0x10,
    DSIND_PASSWORD_WRITE_ONLY = 0x04, /* with DSIND_PASSWORD: reading is free */
    DSIND_PROTECTION = DSIND_RACF | DSIND_PASSWORD | DSIND_PASSWORD_WRITE_ONLY,
};

/* The first byte of DS1SCALO. A unit of zero means absolute tracks. */
enum space_flag {
    SCALO_UNIT = 0xC0, /* the mask for the next three */
    SCALO_BLOCKS = 0x40,
    SCALO_TRACKS = 0x80,
    SCALO_CYLINDERS = 0xC0,
    SCALO_CONTIG = 0x08,
    SCALO_MXIG = 0x04,
    SCALO_ALX = 0x02,
    SCALO_ROUND = 0x01,
};

enum { BLKSIZE_MAX = 32760, LRECL_UNLIMITED = 0x8000 /* LRECL=X */ };

/* Zero in a field means "not set". */
struct dcb {
    uint16_t dsorg;
    uint8_t recfm;
    uint8_t keylen;
    uint16_t lrecl;
    uint16_t blksize;
};

static inline bool dcb_is(struct dcb dcb, enum recfm kind)
{
    return (dcb.recfm & RECFM_KIND) == kind;
}

/* Zero means "none". */
struct julian_date {
    uint16_t year; /* in full */
    uint16_t day;
};

enum extent_type {
    EXTENT_DATA = 0x01,
    EXTENT_ISAM_OVERFLOW = 0x02,
    EXTENT_ISAM_INDEX = 0x04,
    EXTENT_USER_LABELS = 0x40,
    EXTENT_SPLIT = 0x80, /* only heads first.head to last.head of each cylinder */
    EXTENT_CYLINDERS = 0x81,
};

struct extent {
    uint8_t type;
    uint8_t sequence;
    struct cchh first;
    struct cchh last;
};

/* The system makes at most 16 extents; later ones make more, which are read. */
enum { DATASET_MAX_NEW_EXTENTS = 16, DATASET_MAX_EXTENTS = 123 };

/* What a TTR can address. */
enum { DATASET_MAX_TRACKS = 65535 };

/* What the contents are, and so what may be done with them. */
enum dataset_kind {
    DATASET_SEQUENTIAL, /* also one with no DSORG yet */
    DATASET_PARTITIONED,
    DATASET_RAW,    /* SYSCTLG, PASSWORD, VSAM, ISAM, direct: read as blocks, never written */
    DATASET_OPAQUE, /* PDSE, HFS, extended format: listed, never read as something else */
};

struct dataset {
    struct dsname name;
    struct cchhr address;       /* of the format-1 DSCB; stays through Rename */
    enum dataset_kind kind;     /* derived when the DSCB is read */
    struct volser first_volume; /* DS1DSSN */
    uint16_t volume_sequence;
    struct julian_date created;
    struct julian_date expires;
    struct julian_date referenced;
    struct dcb dcb;
    uint8_t indicators;
    uint8_t directory_bytes; /* DS1NOBDB */
    uint8_t space_flags;     /* DS1SCALO's first byte */
    uint32_t secondary;
    struct ttr last_block;       /* DS1LSTAR */
    uint16_t track_balance;      /* DS1TRBAL */
    uint32_t heads;              /* of its volume */
    const struct device *device; /* the same */
    bool is_large;               /* large format: it may pass DATASET_MAX_TRACKS */
    bool has_user_labels;
    struct extent user_labels;
    size_t extent_count; /* without the user-label extent */
    struct extent extents[DATASET_MAX_EXTENTS];
    const char
        *damage; /* static words if the DSCBs cannot be trusted, and then it has no extents */
};

uint32_t extent_tracks(const struct extent *extent, uint32_t heads);
/* From its first track to its last; for a split extent, the whole cylinders that it shares. */
struct track_range extent_span(const struct extent *extent, uint32_t heads);
struct extent extent_of_range(uint8_t type, struct track_range range, uint32_t heads);
uint32_t dataset_tracks(const struct dataset *dataset);
/* By DS1LSTAR. */
uint32_t dataset_used_tracks(const struct dataset *dataset);
/* The volume's track for a relative one, split cylinders too. False past the last extent. */
bool dataset_locate_track(const struct dataset *dataset, uint32_t relative, struct track *track);
/*
 * In DS1LSTAR the system counts every head of a split cylinder, also those of other data sets.
 * Everywhere else here, a relative track counts only the data set's own.
 */
uint32_t dataset_track_as_recorded(const struct dataset *dataset, uint32_t relative);
uint32_t dataset_track_from_recorded(const struct dataset *dataset, uint32_t recorded);
/* SYSCTLG or PASSWORD. */
bool dsname_is_systems_own(const struct dsname *name);
/* Marked unmovable, or SYS1.NUCLEUS or SYS1.SVCLIB. */
bool dataset_is_unmovable(const struct dataset *dataset);
/* Whether it was asked for in cylinders, or with ROUND. */
bool dataset_keeps_to_cylinders(const struct dataset *dataset);
/* The secondary quantity, whatever its unit. */
uint32_t dataset_secondary_tracks(const struct dataset *dataset);

struct field_text {
    char text[40];
};

struct field_text dsorg_text(uint16_t dsorg);                /* "PS", "POU"; "" if not set */
struct field_text recfm_text(uint8_t recfm);                 /* "FBA"; "" if not set */
struct field_text julian_date_text(struct julian_date date); /* "2026-12-21"; "" for none */
struct julian_date julian_date_today(void);
time_t julian_date_time(struct julian_date date); /* local midnight; 0 for none */
struct julian_date julian_date_of_time(time_t time);
/* 99.365 and 99.366 */
bool julian_date_is_never(struct julian_date expires);
/* Whether an expiry date still protects its data set today. */
bool julian_date_is_pending(struct julian_date expires);
struct field_text cchhr_text(struct cchhr address); /* ten hex digits */
struct field_text ttr_text(struct ttr address);     /* six hex digits */
