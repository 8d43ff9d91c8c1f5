#include "core/service/vm/label.h"

#include "core/base/bytes.h"
#include "core/service/vm/pages.h"
#include "core/vtoc/dscb.h"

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

    DS4_FBA_VTOC_START = 107,
    DS4_FBA_VTOC_END = 111,

    FORMAT4_RECORD = 5,
    FORMAT5_RECORD = 6,
    FBA_VTOC_BLOCK = 2,
    SMALLEST_MAP = 1024,
};

static const uint32_t NO_DIRECTORY = 0x40404040;

/* A disabled wait, for whoever loads from a volume that has no nucleus. */
static const uint8_t IPL_RECORD[24] = {0, 2, 0, 0, 0, 0, 0, 0x0C, 3, 0, 0, 0, 0x20};

/* CP writes these, which describe a 2314, whatever the device. */
static const struct format4 DUMMY_FORMAT4 = {
    .alternates_at_first = 60,
    .cylinders = 20,
    .heads = 20,
    .track_length = 7294,
    .constants = {0x922D, 0x2D, 0x01, 534},
    .dscbs_per_track = 2,
    .directory_blocks_per_track = 2,
};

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
    return ebcdic_starts_with(label->bytes, "VOL1");
}

bool cp_label_is_cp(const struct cp_label *label)
{
    return cp_label_is_vol1(label) && ebcdic_starts_with(label->bytes + LABEL_CP_MARK, "CP370");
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
    if (record->key_length != DSCB_KEY_SIZE || record->data_length != DSCB_DATA_SIZE)
        return false;
    struct dscb dscb = dscb_of_record(record->key, record->data);
    if (dscb_format(&dscb) != DSCB_VTOC)
        return false;
    struct format4 format4 = format4_decode(&dscb);
    *alternates = (struct alternate_tracks){format4.next_alternate, format4.alternates_left};
    return true;
}

static void append_dscb(struct track_image *track, uint8_t number, const struct dscb *dscb)
{
    track_image_append(track, number, dscb->bytes, DSCB_KEY_SIZE, dscb->bytes + DSCB_KEY_SIZE,
                       DSCB_DATA_SIZE);
}

/* A format-4 and a format-5 DSCB that show other systems a volume with no free space. */
static void append_dummy_vtoc(const struct alternate_tracks *alternates, struct track_image *track)
{
    struct format4 fields = DUMMY_FORMAT4;
    struct dscb format4 = dscb_new(DSCB_VTOC);
    struct dscb format5 = dscb_new(DSCB_FREE_SPACE);
    fields.next_alternate = alternates->next;
    fields.alternates_left = alternates->left;
    format4_encode(&format4, &fields);
    dscb_set_space_entry(&format5, 0, (struct space_entry){.first_track = 1}); /* of no tracks */
    append_dscb(track, FORMAT4_RECORD, &format4);
    append_dscb(track, FORMAT5_RECORD, &format5);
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
    memcpy(vtoc, dscb_new(DSCB_VTOC).bytes, DSCB_SIZE);
    memcpy(vtoc + DSCB_SIZE, dscb_new(DSCB_FREE_SPACE).bytes, DSCB_SIZE);
    put_be32(vtoc + DS4_FBA_VTOC_START, FBA_VTOC_BLOCK);
    put_be32(vtoc + DS4_FBA_VTOC_END, FBA_VTOC_BLOCK + 1);
}
