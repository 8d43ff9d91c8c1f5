#include "core/vtoc/label.h"

#include "core/base/bytes.h"

#include <string.h>

enum { IPL1_RECORD = 1, IPL2_RECORD = 2, LABEL_RECORD = 3, IPL_TEXT_RECORD = 4 };
enum { KEY_SIZE = 4, IPL1_SIZE = 24, IPL2_SIZE = 144, LABEL_SIZE = 80 };
enum { VOLLABI = 0, VOLSERNO = 4, VOLSEC = 10, VOLVTOC = 11, VOLOWNER = 37, OWNER_SIZE = 14 };
enum { OS_OWNER = 41, CP_MARK = 46 };
enum { IPL1_FIRST_CCW = 8, CCW_READ_DATA = 0x06 };

static void decode_owner(const uint8_t *field, char *owner)
{
    size_t start = 0;
    while (start < OWNER_SIZE && (field[start] == 0 || field[start] == EBCDIC_BLANK))
        start++;
    ebcdic_get_field(field + start, OWNER_SIZE - start, owner);
}

static bool ipl_text_follows(const struct track_image *contents, const struct device *device)
{
    struct record record;
    return (device->type == 0x2311 || device->type == 0x2314) &&
           !track_image_find(contents, IPL_TEXT_RECORD, &record) &&
           track_image_find(contents, IPL1_RECORD, &record) && record.data_length >= IPL1_SIZE &&
           record.data[IPL1_FIRST_CCW] == CCW_READ_DATA;
}

static struct label decode_label(const struct track_image *contents, const struct device *device)
{
    struct record record;
    size_t cursor = 0;
    if (!track_image_next(contents, &cursor, &record) || !record.data_length)
        return (struct label){.kind = LABEL_NONE};
    if (!track_image_find(contents, LABEL_RECORD, &record) || record.data_length < LABEL_SIZE ||
        !ebcdic_starts_with(record.data + VOLLABI, "VOL1"))
        return (struct label){.kind = LABEL_FOREIGN};
    struct label label = {
        .kind = ebcdic_starts_with(record.data + CP_MARK, "CP370") ? LABEL_CP : LABEL_STANDARD,
        .vtoc = get_cchhr(record.data + VOLVTOC),
        .ipl_text_follows = ipl_text_follows(contents, device),
    };
    /* Later CPs sign otherwise, but all keep their dummy VTOC on track zero, as record 5. */
    if (track_of_cchh(label.vtoc.cchh, device->heads).number == 0 && label.vtoc.record == 5)
        label.kind = LABEL_CP;
    memcpy(label.serial.bytes, record.data + VOLSERNO, sizeof label.serial.bytes);
    decode_owner(record.data + VOLOWNER, label.owner);
    return label;
}

bool label_read(struct image *image, struct label *label, struct error *err)
{
    struct track_image contents = {0};
    bool ok = image_read_track(image, (struct track){0}, &contents, err);
    if (ok)
        *label = decode_label(&contents, image_device(image));
    track_image_free(&contents);
    return ok || fail_in(err, "the volume label cannot be read");
}

static void append_record(struct track_image *contents, uint8_t number, const char *key_text,
                          const uint8_t *data, uint16_t length)
{
    uint8_t key[KEY_SIZE];
    ebcdic_put_field(key, sizeof key, key_text);
    track_image_append(contents, number, key, sizeof key, data, length);
}

void label_format(struct track_image *contents, const struct volser *serial, struct cchhr vtoc)
{
    /* A disabled-wait PSW, then a no-operation CCW. */
    static const uint8_t IPL1[IPL1_SIZE] = {0, 6, 0, 0, 0, 0, 0, 0x0F, 3, 0, 0, 0, 0, 0, 0, 1};
    uint8_t label[LABEL_SIZE];
    ebcdic_put_field(label + VOLLABI, sizeof label, "VOL1");
    memcpy(label + VOLSERNO, serial->bytes, sizeof serial->bytes);
    label[VOLSEC] = ebcdic_from_latin1('0');
    put_cchhr(label + VOLVTOC, vtoc);
    ebcdic_put_field(label + OS_OWNER, LABEL_SIZE - OS_OWNER, "DASDFS");

    track_image_format(contents, (struct cchh){0, 0});
    append_record(contents, IPL1_RECORD, "IPL1", IPL1, IPL1_SIZE);
    append_record(contents, IPL2_RECORD, "IPL2", NULL, IPL2_SIZE);
    append_record(contents, LABEL_RECORD, "VOL1", label, LABEL_SIZE);
}
