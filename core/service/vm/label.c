#include "core/service/vm/label.h"

#include "core/base/bytes.h"
#include "core/service/vm/pages.h"

#include <string.h>

enum {
    LABEL_ID_SIZE = 4,
    LABEL_SERIAL = 4,
    LABEL_SECURITY = 10,
    LABEL_VTOC = 11,
    LABEL_VTOC_AND_RESERVED_SIZE = 10,
    LABEL_CI_SIZE = 21,
    LABEL_BLOCKS_PER_CI = 25,
    LABEL_LABELS_PER_CI = 29,
    LABEL_OWNER = 41,
    LABEL_CP_MARK = 46,
    LABEL_CP_MARK_SIZE = 5,
    LABEL_DIRECTORY = 52,

    DSCB_KEY_SIZE = 44,
    DSCB_DATA_SIZE = 96,
    DSCB_SIZE = DSCB_KEY_SIZE + DSCB_DATA_SIZE,
    DS4IDFMT = 44,
    DS4HCCHH = 52,
    DS4NOEXT = 59,
    DS4_FBA_VTOC_START = 107,
    DS4_FBA_VTOC_END = 111,
    DS5KEYID_SIZE = 4,
    DS5AVEXT = 4,
    DS5FMTID = 44,

    FORMAT4_RECORD = 5,
    FORMAT5_RECORD = 6,
    FBA_VTOC_BLOCK = 2,
    SMALLEST_MAP = 1024,
};

static const uint32_t NO_DIRECTORY = 0x40404040;

/* A disabled wait, for whoever loads from a volume that has no nucleus. */
static const uint8_t IPL_RECORD[24] = {0, 2, 0, 0, 0, 0, 0, 0x0C, 3, 0, 0, 0, 0x20};

/* Follow DS4NOEXT. CP writes these, which describe a 2314, whatever the device. */
static const uint8_t DUMMY_DEVICE_CONSTANTS[] = {0x00, 0x3C, 0x00, 0x14, 0x00, 0x14, 0x1C, 0x7E,
                                                 0x92, 0x2D, 0x2D, 0x01, 0x02, 0x16, 0x02, 0x02};

static bool field_is(const uint8_t *field, const char *text)
{
    for (; *text; text++)
        if (*field++ != ebcdic_from_latin1(*text))
            return false;
    return true;
}

struct cp_label cp_label_new(const struct volser *volser, bool fba)
{
    struct cp_label label;
    uint8_t *bytes = label.bytes;
    ebcdic_put_field(bytes, CP_LABEL_SIZE, "VOL1");
    cp_label_set_serial(&label, volser);
    bytes[LABEL_SECURITY] = ebcdic_from_latin1('0');
    memset(bytes + LABEL_VTOC, 0, LABEL_VTOC_AND_RESERVED_SIZE);
    memset(bytes + LABEL_OWNER, 0, LABEL_CP_MARK - LABEL_OWNER);
    ebcdic_put_field(bytes + LABEL_CP_MARK, LABEL_CP_MARK_SIZE, "CP370");
    put_cchhr(bytes + LABEL_VTOC, (struct cchhr){.record = fba ? FBA_VTOC_BLOCK : FORMAT4_RECORD});
    if (fba) {
        put_be32(bytes + LABEL_CI_SIZE, FBA_BLOCK_SIZE);
        put_be32(bytes + LABEL_BLOCKS_PER_CI, 1);
        put_be32(bytes + LABEL_LABELS_PER_CI, FBA_BLOCK_SIZE / DSCB_SIZE);
    }
    return label;
}

bool cp_label_find(const struct track_image *track, struct cp_label *label)
{
    struct record record;
    if (!track_image_find(track, CP_LABEL_RECORD, &record) || record.data_length < CP_LABEL_SIZE)
        return false;
    memcpy(label->bytes, record.data, CP_LABEL_SIZE);
    return cp_label_is_vol1(label);
}

bool cp_label_is_vol1(const struct cp_label *label)
{
    return field_is(label->bytes, "VOL1");
}

bool cp_label_is_cp(const struct cp_label *label)
{
    return cp_label_is_vol1(label) && field_is(label->bytes + LABEL_CP_MARK, "CP370");
}

struct volser cp_label_serial(const struct cp_label *label)
{
    struct volser volser;
    memcpy(volser.bytes, label->bytes + LABEL_SERIAL, sizeof volser.bytes);
    return volser;
}

void cp_label_set_serial(struct cp_label *label, const struct volser *volser)
{
    memcpy(label->bytes + LABEL_SERIAL, volser->bytes, sizeof volser->bytes);
}

struct cchhr cp_label_vtoc(const struct cp_label *label)
{
    return get_cchhr(label->bytes + LABEL_VTOC);
}

uint32_t cp_label_directory(const struct cp_label *label)
{
    uint32_t address = get_be32(label->bytes + LABEL_DIRECTORY);
    return address == NO_DIRECTORY ? 0 : address;
}

void cp_label_set_directory(struct cp_label *label, uint32_t address)
{
    put_be32(label->bytes + LABEL_DIRECTORY, address ? address : NO_DIRECTORY);
}

bool alternate_tracks_of(const struct record *record, struct alternate_tracks *alternates)
{
    if (record->key_length != DSCB_KEY_SIZE || record->data_length != DSCB_DATA_SIZE ||
        record->data[DS4IDFMT - DSCB_KEY_SIZE] != ebcdic_from_latin1('4'))
        return false;
    memcpy(alternates->bytes, record->data + DS4HCCHH - DSCB_KEY_SIZE, sizeof alternates->bytes);
    return true;
}

/* A format-4 and a format-5 DSCB that show other systems a volume with no free space. */
static void build_dummy_vtoc(uint8_t *format4, uint8_t *format5)
{
    memset(format4, 4, DSCB_KEY_SIZE);
    format4[DS4IDFMT] = ebcdic_from_latin1('4');
    format4[DS4NOEXT] = 1;
    memset(format5, 5, DS5KEYID_SIZE);
    format5[DS5FMTID] = ebcdic_from_latin1('5');
}

static void append_dummy_vtoc(const struct alternate_tracks *alternates, struct track_image *track)
{
    uint8_t format4[DSCB_SIZE] = {0};
    uint8_t format5[DSCB_SIZE] = {0};
    build_dummy_vtoc(format4, format5);
    memcpy(format4 + DS4HCCHH, alternates->bytes, sizeof alternates->bytes);
    memcpy(format4 + DS4NOEXT + 1, DUMMY_DEVICE_CONSTANTS, sizeof DUMMY_DEVICE_CONSTANTS);
    put_be16(format5 + DS5AVEXT, 1); /* an extent of no tracks */
    track_image_append(track, FORMAT4_RECORD, format4, DSCB_KEY_SIZE, format4 + DSCB_KEY_SIZE,
                       DSCB_DATA_SIZE);
    track_image_append(track, FORMAT5_RECORD, format5, DSCB_KEY_SIZE, format5 + DSCB_KEY_SIZE,
                       DSCB_DATA_SIZE);
}

void cp_label_track_build(const struct device *device, const struct cp_label *label,
                          const uint8_t *map, uint32_t cylinders,
                          const struct alternate_tracks *alternates, struct track_image *track)
{
    uint8_t record[CP_PAGE_SIZE] = {0};
    uint16_t map_size = SMALLEST_MAP;
    while (map_size <= cylinders && map_size < sizeof record)
        map_size *= 2;
    cylinders = MIN_OF(cylinders, map_size - 1U);
    memcpy(record, map, cylinders);
    record[cylinders] = CP_MAP_END;

    track_image_format(track, (struct cchh){0, 0});
    track_image_append(track, 1, NULL, 0, IPL_RECORD, sizeof IPL_RECORD);
    track_image_append(track, 2, NULL, 0, NULL, CP_PAGE_SIZE); /* for the checkpoint program */
    track_image_append(track, CP_LABEL_RECORD, label->bytes, LABEL_ID_SIZE, label->bytes,
                       CP_LABEL_SIZE);
    track_image_append(track, CP_MAP_RECORD, NULL, 0, record, map_size);
    append_dummy_vtoc(alternates, track);
    pages_finish_label_track(device, track);
}

void cp_label_blocks_build(const struct cp_label *label, uint8_t *blocks)
{
    uint8_t *vtoc = blocks + FBA_VTOC_BLOCK * FBA_BLOCK_SIZE;
    memcpy(blocks, IPL_RECORD, sizeof IPL_RECORD);
    memcpy(blocks + FBA_LABEL_BLOCK * FBA_BLOCK_SIZE, label->bytes, CP_LABEL_SIZE);
    build_dummy_vtoc(vtoc, vtoc + DSCB_SIZE);
    put_be32(vtoc + DS4_FBA_VTOC_START, FBA_VTOC_BLOCK);
    put_be32(vtoc + DS4_FBA_VTOC_END, FBA_VTOC_BLOCK + 1);
}
