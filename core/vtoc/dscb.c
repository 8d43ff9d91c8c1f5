#include "core/vtoc/dscb.h"

#include "core/base/bytes.h"
#include "core/vtoc/ranges.h"

#include <string.h>

enum { KEY_ID_SIZE = 4, FMTID = 44, PTRDS = 135, FMTID_BASE = 0xF0 };

enum {
    DS1DSSN = 45,
    DS1VOLSQ = 51,
    DS1CREDT = 53,
    DS1EXPDT = 56,
    DS1NOEPV = 59,
    DS1NOBDB = 60,
    DS1FLAG1 = 61,
    DS1SYSCD = 62,
    DS1REFD = 75,
    DS1SMSFG = 78,
    DS1DSORG = 82,
    DS1RECFM = 84,
    DS1OPTCD = 85,
    DS1BLKL = 86,
    DS1LRECL = 88,
    DS1KEYL = 90,
    DS1RKP = 91,
    DS1DSIND = 93,
    DS1SCALO = 94,
    DS1SCAL3 = 95,
    DS1LSTAR = 98,
    DS1TRBAL = 101,
    DS1TTTHI = 104,
    DS1EXT1 = 105,
};

enum { DS2CYLOV = 52 };

enum {
    DS4HPCHR = 45,
    DS4DSREC = 50,
    DS4HCCHH = 52,
    DS4NOATK = 56,
    DS4VTOCI = 58,
    DS4NOEXT = 59,
    DS4DEVAC = 61,
    DS4DSCYL = 62,
    DS4DSTRK = 64,
    DS4DEVTK = 66,
    DS4DEVOV = 68,
    DS4DEVK = 70,
    DS4DEVFG = 71,
    DS4DEVTL = 72,
    DS4DEVDT = 74,
    DS4DEVDB = 75,
    DS4F6PTR = 100,
    DS4VTOCE = 105,
};

enum { EXTENT_SIZE = 10, SPACE_ENTRY_SIZE = 5, FORMAT7_ENTRY_SIZE = 8 };
enum { SYSTEM_CODE_SIZE = DS1REFD - DS1SYSCD };

enum {
    DS1LARGE = 0x08, /* in DS1FLAG1 */
    DS1SMSDS = 0x80, /* the next four in DS1SMSFG */
    DS1PDSE = 0x08,
    DS1STRP = 0x04,
    DS1PDSEX = 0x02,
    DEVFG_WIDE_OVERHEAD = 0x08,
    OPTCD_OVERFLOW_AREA = 0x10,
    OPTCD_CYLINDER_OVERFLOW = 0x08,
};

struct dscb dscb_of_record(const uint8_t *key, const uint8_t *data)
{
    struct dscb dscb;
    memcpy(dscb.bytes, key, DSCB_KEY_SIZE);
    memcpy(dscb.bytes + DSCB_KEY_SIZE, data, DSCB_DATA_SIZE);
    return dscb;
}

enum dscb_format dscb_format(const struct dscb *dscb)
{
    uint8_t identifier = dscb->bytes[FMTID];
    if (identifier > FMTID_BASE && identifier <= FMTID_BASE + DSCB_EAV_ATTRIBUTES)
        return (enum dscb_format)(identifier - FMTID_BASE);
    if (identifier)
        return DSCB_UNKNOWN;
    static const uint8_t ZEROS[DSCB_DATA_SIZE];
    if (memcmp(dscb->bytes, ZEROS, DSCB_KEY_SIZE) == 0)
        return DSCB_FREE;
    return memcmp(dscb->bytes + DSCB_KEY_SIZE, ZEROS, DSCB_DATA_SIZE) == 0 ? DSCB_LEFTOVER
                                                                           : DSCB_UNKNOWN;
}

struct dscb dscb_new(enum dscb_format format)
{
    struct dscb dscb = {{0}};
    dscb.bytes[FMTID] = (uint8_t)(FMTID_BASE + format);
    if (format == DSCB_DATASET) {
        ebcdic_put_field(dscb.bytes + DS1SYSCD, SYSTEM_CODE_SIZE, "IBMOS/360");
    } else if (format == DSCB_VTOC) {
        memset(dscb.bytes, DSCB_VTOC, DSCB_KEY_SIZE);
        dscb.bytes[DS4NOEXT] = 1;
    } else {
        memset(dscb.bytes, (int)format, format == DSCB_ISAM ? 1 : KEY_ID_SIZE);
    }
    return dscb;
}

struct cchhr dscb_next(const struct dscb *dscb)
{
    return get_cchhr(dscb->bytes + PTRDS);
}

void dscb_set_next(struct dscb *dscb, struct cchhr next)
{
    put_cchhr(dscb->bytes + PTRDS, next);
}

/* Formats 3, 5, 6 and 7 fill the key with entries, and go on after the format identifier. */
static size_t entry_offset(size_t index, size_t size)
{
    size_t offset = KEY_ID_SIZE + index * size;
    return offset < FMTID ? offset : offset + 1;
}

static struct extent get_extent(const uint8_t *at)
{
    return (struct extent){at[0], at[1], get_cchh(at + 2), get_cchh(at + 6)};
}

static void put_extent(uint8_t *at, struct extent extent)
{
    at[0] = extent.type;
    at[1] = extent.sequence;
    put_cchh(at + 2, extent.first);
    put_cchh(at + 6, extent.last);
}

size_t dscb_extent_capacity(enum dscb_format format)
{
    if (dscb_format_is_dataset(format))
        return 3;
    return format == DSCB_EXTENSION ? 13 : 0;
}

static size_t extent_offset(const struct dscb *dscb, size_t index)
{
    if (dscb_format(dscb) == DSCB_EXTENSION)
        return entry_offset(index, EXTENT_SIZE);
    return DS1EXT1 + index * EXTENT_SIZE;
}

struct extent dscb_extent(const struct dscb *dscb, size_t index)
{
    return get_extent(dscb->bytes + extent_offset(dscb, index));
}

void dscb_set_extent(struct dscb *dscb, size_t index, struct extent extent)
{
    put_extent(dscb->bytes + extent_offset(dscb, index), extent);
}

static struct julian_date get_date(const uint8_t *at)
{
    if (!get_be24(at))
        return (struct julian_date){0};
    return (struct julian_date){(uint16_t)(1900 + at[0]), get_be16(at + 1)};
}

static void put_date(uint8_t *at, struct julian_date date)
{
    at[0] = date.year ? (uint8_t)(date.year - 1900) : 0;
    put_be16(at + 1, date.day);
}

static enum dataset_kind kind_of(const struct dataset *dataset, uint8_t sms_flags)
{
    int organization = dataset->dcb.dsorg & ~DSORG_UNMOVABLE;
    /* Whatever DSORG says: a catalog's blocks pass for a directory's, and STOW would ruin them. */
    if (dsname_is_systems_own(&dataset->name))
        return DATASET_RAW;
    if (organization == DSORG_PO)
        return sms_flags & (DS1PDSE | DS1PDSEX) ? DATASET_OPAQUE : DATASET_PARTITIONED;
    if (sms_flags & DS1SMSDS && sms_flags & DS1STRP)
        return DATASET_OPAQUE;
    if (organization && organization != DSORG_PS)
        return DATASET_RAW;
    return DATASET_SEQUENTIAL;
}

static bool is_large(const uint8_t *bytes)
{
    return bytes[DS1FLAG1] & DS1LARGE && !(get_be16(bytes + DS1DSORG) & ~DSORG_PS);
}

void format1_decode(const struct dscb *dscb, struct dataset *dataset)
{
    const uint8_t *bytes = dscb->bytes;
    dataset->name = format1_name(dscb);
    memcpy(dataset->first_volume.bytes, bytes + DS1DSSN, sizeof dataset->first_volume.bytes);
    dataset->volume_sequence = get_be16(bytes + DS1VOLSQ);
    dataset->created = get_date(bytes + DS1CREDT);
    dataset->expires = get_date(bytes + DS1EXPDT);
    dataset->referenced = get_date(bytes + DS1REFD);
    dataset->dcb = (struct dcb){
        .dsorg = get_be16(bytes + DS1DSORG),
        .recfm = bytes[DS1RECFM],
        .keylen = bytes[DS1KEYL],
        .lrecl = get_be16(bytes + DS1LRECL),
        .blksize = get_be16(bytes + DS1BLKL),
    };
    dataset->indicators = bytes[DS1DSIND];
    dataset->directory_bytes = bytes[DS1NOBDB];
    dataset->space_flags = bytes[DS1SCALO];
    dataset->secondary = get_be24(bytes + DS1SCAL3);
    dataset->last_block = get_ttr(bytes + DS1LSTAR);
    dataset->track_balance = get_be16(bytes + DS1TRBAL);
    dataset->is_large = is_large(bytes);
    if (dataset->is_large)
        dataset->last_block.track |= (uint32_t)bytes[DS1TTTHI] << 16;
    dataset->kind = kind_of(dataset, bytes[DS1SMSFG]);
}

void format1_encode(struct dscb *dscb, const struct dataset *dataset)
{
    uint8_t *bytes = dscb->bytes;
    memcpy(bytes + DS1DSSN, dataset->first_volume.bytes, sizeof dataset->first_volume.bytes);
    put_be16(bytes + DS1VOLSQ, dataset->volume_sequence);
    put_date(bytes + DS1CREDT, dataset->created);
    put_date(bytes + DS1EXPDT, dataset->expires);
    put_date(bytes + DS1REFD, dataset->referenced);
    put_be16(bytes + DS1DSORG, dataset->dcb.dsorg);
    bytes[DS1RECFM] = dataset->dcb.recfm;
    bytes[DS1KEYL] = dataset->dcb.keylen;
    put_be16(bytes + DS1LRECL, dataset->dcb.lrecl);
    put_be16(bytes + DS1BLKL, dataset->dcb.blksize);
    bytes[DS1DSIND] = dataset->indicators;
    bytes[DS1NOBDB] = dataset->directory_bytes;
    bytes[DS1SCALO] = dataset->space_flags;
    put_be24(bytes + DS1SCAL3, dataset->secondary);
    struct ttr last = {dataset_track_as_recorded(dataset, dataset->last_block.track),
                       dataset->last_block.record};
    put_ttr(bytes + DS1LSTAR, last);
    put_be16(bytes + DS1TRBAL, dataset->track_balance);
    if (is_large(bytes))
        bytes[DS1TTTHI] = (uint8_t)(last.track >> 16);
}

struct dsname format1_name(const struct dscb *dscb)
{
    struct dsname name;
    memcpy(name.bytes, dscb->bytes, sizeof name.bytes);
    return name;
}

void format1_set_name(struct dscb *dscb, const struct dsname *name)
{
    memcpy(dscb->bytes, name->bytes, sizeof name->bytes);
}

size_t format1_extent_count(const struct dscb *dscb)
{
    return dscb->bytes[DS1NOEPV];
}

void format1_set_extent_count(struct dscb *dscb, size_t count)
{
    dscb->bytes[DS1NOEPV] = (uint8_t)count;
}

struct format1_details format1_details(const struct dscb *dscb)
{
    struct format1_details details = {
        .option_codes = dscb->bytes[DS1OPTCD],
        .key_position = get_be16(dscb->bytes + DS1RKP),
    };
    ebcdic_get_field(dscb->bytes + DS1SYSCD, SYSTEM_CODE_SIZE, details.system_code);
    return details;
}

void isam_layout_encode(struct dscb *format1, struct dscb *format2, struct isam_layout layout)
{
    format2->bytes[DS2CYLOV] = layout.cylinder_overflow_tracks;
    if (layout.cylinder_overflow_tracks)
        format1->bytes[DS1OPTCD] |= OPTCD_CYLINDER_OVERFLOW;
    if (layout.has_overflow_area)
        format1->bytes[DS1OPTCD] |= OPTCD_OVERFLOW_AREA;
}

uint8_t format2_cylinder_overflow_tracks(const struct dscb *dscb)
{
    return dscb->bytes[DS2CYLOV];
}

struct format4 format4_decode(const struct dscb *dscb)
{
    const uint8_t *bytes = dscb->bytes;
    return (struct format4){
        .highest_format1 = get_cchhr(bytes + DS4HPCHR),
        .free_dscbs = get_be16(bytes + DS4DSREC),
        .next_alternate = get_cchh(bytes + DS4HCCHH),
        .alternates_left = get_be16(bytes + DS4NOATK),
        .alternates_at_first = bytes[DS4DEVAC],
        .indicators = bytes[DS4VTOCI],
        .cylinders = get_be16(bytes + DS4DSCYL),
        .heads = get_be16(bytes + DS4DSTRK),
        .track_length = get_be16(bytes + DS4DEVTK),
        .constants = {get_be16(bytes + DS4DEVOV), bytes[DS4DEVK], bytes[DS4DEVFG],
                      get_be16(bytes + DS4DEVTL)},
        .dscbs_per_track = bytes[DS4DEVDT],
        .directory_blocks_per_track = bytes[DS4DEVDB],
        .first_format6 = get_cchhr(bytes + DS4F6PTR),
        .extent = get_extent(bytes + DS4VTOCE),
    };
}

void format4_encode(struct dscb *dscb, const struct format4 *format4)
{
    uint8_t *bytes = dscb->bytes;
    put_cchhr(bytes + DS4HPCHR, format4->highest_format1);
    put_be16(bytes + DS4DSREC, format4->free_dscbs);
    put_cchh(bytes + DS4HCCHH, format4->next_alternate);
    put_be16(bytes + DS4NOATK, format4->alternates_left);
    bytes[DS4DEVAC] = format4->alternates_at_first;
    bytes[DS4VTOCI] = format4->indicators;
    put_be16(bytes + DS4DSCYL, format4->cylinders);
    put_be16(bytes + DS4DSTRK, format4->heads);
    put_be16(bytes + DS4DEVTK, format4->track_length);
    put_be16(bytes + DS4DEVOV, format4->constants.keyed_overhead);
    bytes[DS4DEVK] = format4->constants.key_overhead;
    bytes[DS4DEVFG] = format4->constants.flags;
    put_be16(bytes + DS4DEVTL, format4->constants.tolerance);
    bytes[DS4DEVDT] = format4->dscbs_per_track;
    bytes[DS4DEVDB] = format4->directory_blocks_per_track;
    put_cchhr(bytes + DS4F6PTR, format4->first_format6);
    put_extent(bytes + DS4VTOCE, format4->extent);
}

void format4_set_device(struct format4 *format4, const struct device *device)
{
    format4->heads = (uint16_t)device->heads;
    format4->track_length = (uint16_t)device_empty_balance(device);
    format4->constants = device_vtoc_constants(device);
    format4->dscbs_per_track =
        (uint8_t)device_records_per_track(device, DSCB_KEY_SIZE, DSCB_DATA_SIZE);
    format4->directory_blocks_per_track = (uint8_t)device_records_per_track(
        device, DIRECTORY_BLOCK_KEY_SIZE, DIRECTORY_BLOCK_DATA_SIZE);
}

bool format4_has_cut_overhead(const struct format4 *format4, const struct device *device)
{
    return device_vtoc_constants(device).flags & ~format4->constants.flags & DEVFG_WIDE_OVERHEAD;
}

struct space_entry space_entry_of_range(struct track_range range, uint32_t heads)
{
    uint32_t cylinders = range_whole_cylinders(range, heads);
    return (struct space_entry){(uint16_t)range.first.number, (uint16_t)cylinders,
                                (uint8_t)(range.count - cylinders * heads)};
}

struct space_entry dscb_space_entry(const struct dscb *dscb, size_t index)
{
    const uint8_t *at = dscb->bytes + entry_offset(index, SPACE_ENTRY_SIZE);
    return (struct space_entry){get_be16(at), get_be16(at + 2), at[4]};
}

void dscb_set_space_entry(struct dscb *dscb, size_t index, struct space_entry entry)
{
    uint8_t *at = dscb->bytes + entry_offset(index, SPACE_ENTRY_SIZE);
    put_be16(at, entry.first_track);
    put_be16(at + 2, entry.cylinders);
    at[4] = entry.rest;
}

struct track_range format7_entry(const struct dscb *dscb, size_t index)
{
    const uint8_t *at = dscb->bytes + entry_offset(index, FORMAT7_ENTRY_SIZE);
    uint32_t first = get_be32(at);
    uint32_t end = get_be32(at + 4);
    return (struct track_range){{first}, end > first ? end - first : 0};
}
