#include "core/image/device_header.h"

#include "core/base/bytes.h"
#include "core/image/builder.h"
#include "core/image/track_layout.h"

#include <string.h>
#include <strings.h>

enum {
    DH_DEVID = 0,
    DH_HEADS = 8,
    DH_TRKSIZE = 12,
    DH_DEVTYP = 16,
    DH_FILESEQ = 17,
    DH_HIGHCYL = 18,
    DEVID_SIZE = 8,
};
enum { MAX_HEADS = 255, MIN_TRACK_SIZE = 512 };

static const struct {
    const char *id;
    enum image_format format;
    bool shadow;
} KINDS[] = {
    {"CKD_P370", IMAGE_CKD, false},    {"CKD_P064", IMAGE_CKD, false},
    {"CKD_C370", IMAGE_CCKD, false},   {"CKD_S370", IMAGE_CCKD, true},
    {"CKD_C064", IMAGE_CCKD64, false}, {"CKD_S064", IMAGE_CCKD64, true},
};

static const char *const FORMAT_NAMES[] = {
    [IMAGE_CKD] = "ckd", [IMAGE_CCKD] = "cckd", [IMAGE_CCKD64] = "cckd64"};

static bool fail_unknown(const char *name, const uint8_t *bytes, struct error *err)
{
    if (memcmp(bytes, "FBA_", 4) == 0)
        return fail(err, ERR_UNSUPPORTED, "%s is an FBA image, and has no tracks", name);
    if (memcmp(bytes, "\x1f\x8b", 2) == 0 || memcmp(bytes, "PK\3\4", 4) == 0)
        return fail(err, ERR_INVALID, "%s is not a Hercules CKD image but an archive; unpack it",
                    name);
    return fail(err, ERR_INVALID, "%s is not a Hercules CKD image: it has no device header", name);
}

bool device_header_read(const struct host_file *file, struct device_header *header,
                        struct error *err)
{
    uint8_t bytes[DEVICE_HEADER_SIZE];
    size_t got;
    if (!host_file_read(file, 0, bytes, sizeof bytes, &got, err))
        return false;
    size_t kind = 0;
    while (kind < COUNT_OF(KINDS) && memcmp(bytes + DH_DEVID, KINDS[kind].id, DEVID_SIZE) != 0)
        kind++;
    if (kind == COUNT_OF(KINDS))
        return fail_unknown(file->name, bytes, err);
    if (got < sizeof bytes)
        return fail(err, ERR_DAMAGED, "%s is truncated within its header", file->name);
    *header = (struct device_header){
        .format = KINDS[kind].format,
        .shadow = KINDS[kind].shadow,
        .heads = get_le32(bytes + DH_HEADS),
        .track_size = get_le32(bytes + DH_TRKSIZE),
        .device_type = bytes[DH_DEVTYP],
        .sequence = bytes[DH_FILESEQ],
        .high_cylinder = get_le16(bytes + DH_HIGHCYL),
    };
    if (header->heads == 0 || header->heads > MAX_HEADS || header->track_size < MIN_TRACK_SIZE ||
        header->track_size > MAX_TRACK_SIZE)
        return fail(err, ERR_DAMAGED, "%s: the header claims %u heads and tracks of %u bytes",
                    file->name, header->heads, header->track_size);
    return true;
}

void device_header_encode(const struct device_header *header, uint8_t *bytes)
{
    for (size_t kind = COUNT_OF(KINDS); kind-- > 0;)
        if (KINDS[kind].format == header->format && KINDS[kind].shadow == header->shadow)
            memcpy(bytes + DH_DEVID, KINDS[kind].id, DEVID_SIZE);
    put_le32(bytes + DH_HEADS, header->heads);
    put_le32(bytes + DH_TRKSIZE, header->track_size);
    bytes[DH_DEVTYP] = header->device_type;
    bytes[DH_FILESEQ] = header->sequence;
    put_le16(bytes + DH_HIGHCYL, header->high_cylinder);
}

bool device_header_same_geometry(const struct device_header *left,
                                 const struct device_header *right)
{
    return left->format == right->format && left->heads == right->heads &&
           left->track_size == right->track_size && left->device_type == right->device_type;
}

bool image_format_parse(const char *name, enum image_format *format, struct error *err)
{
    for (size_t i = 0; i < COUNT_OF(FORMAT_NAMES); i++) {
        if (strcasecmp(name, FORMAT_NAMES[i]) == 0) {
            *format = (enum image_format)i;
            return true;
        }
    }
    return fail(err, ERR_INVALID, "'%s' is no image format; use ckd, cckd or cckd64", name);
}

const char *image_format_name(enum image_format format)
{
    return FORMAT_NAMES[format];
}
