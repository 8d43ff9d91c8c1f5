#include "core/service/xmit/control.h"

#include "core/access/records.h"
#include "core/base/bytes.h"

#include <string.h>

enum { RECORD_NAME_SIZE = 6, FILE_NUMBER_SIZE = 4, WORD_SIZE = 2 };

enum text_unit_key {
    INMDSNAM = 0x0002,
    INMDIR = 0x000C,
    INMTERM = 0x0028,
    INMBLKSZ = 0x0030,
    INMDSORG = 0x003C,
    INMLRECL = 0x0042,
    INMRECFM = 0x0049,
    INMTNODE = 0x1001,
    INMTUID = 0x1002,
    INMFNODE = 0x1011,
    INMFUID = 0x1012,
    INMFTIME = 0x1024,
    INMUTILN = 0x1028,
    INMSIZE = 0x102C,
    INMNUMF = 0x102F,
    INMTYPE = 0x8012,
};

/* INMRECFM's second byte. Its first is the DSCB's. */
enum { RECFM_TRANSMISSION = 0x01, RECFM_NO_DESCRIPTORS = 0x02 };

static const char *const UTILITY_NAMES[] = {
    [UTILITY_INMCOPY] = "INMCOPY", [UTILITY_IEBCOPY] = "IEBCOPY"};
/* RECEIVE shows the sender and the addressee, but needs neither to be real. */
static const char PARTY[] = "DASDFS";

enum control_type control_type(const struct netdata_record *record)
{
    if (!record->is_control || record->length < RECORD_NAME_SIZE)
        return CONTROL_OTHER;
    char name[RECORD_NAME_SIZE + 1] = {0};
    ebcdic_get_field(record->bytes, RECORD_NAME_SIZE, name);
    int number = name[RECORD_NAME_SIZE - 1] - '0';
    if (strncmp(name, "INMR0", RECORD_NAME_SIZE - 1) != 0 ||
        (number != CONTROL_TRAILER && (number < CONTROL_HEADER || number > CONTROL_DATA)))
        return CONTROL_OTHER;
    return (enum control_type)number;
}

struct field {
    const uint8_t *bytes;
    size_t length;
};

static bool take(struct field *rest, size_t length, struct field *taken)
{
    if (length > rest->length)
        return false;
    *taken = (struct field){rest->bytes, length};
    *rest = (struct field){rest->bytes + length, rest->length - length};
    return true;
}

static uint32_t number_of(struct field field, uint32_t limit)
{
    uint64_t number = 0;
    for (size_t i = 0; i < field.length && number <= limit; i++)
        number = number << 8 | field.bytes[i];
    return (uint32_t)MIN_OF(number, limit);
}

static enum utility utility_of(struct field field)
{
    char name[sizeof(struct simple_name) + 1];
    ebcdic_get_field(field.bytes, MIN_OF(field.length, sizeof name - 1), name);
    if (!strcmp(name, UTILITY_NAMES[UTILITY_IEBCOPY]))
        return UTILITY_IEBCOPY;
    return !strcmp(name, UTILITY_NAMES[UTILITY_INMCOPY]) ? UTILITY_INMCOPY : UTILITY_OTHER;
}

/* A name that is too long counts as none. */
static void add_qualifier(struct file_description *file, size_t index, struct field field)
{
    uint8_t *name = file->name.bytes;
    if (index == 0) {
        memset(name, EBCDIC_BLANK, sizeof file->name.bytes);
        file->has_name = true;
    }
    size_t at = ebcdic_trimmed_length(name, sizeof file->name.bytes) + (index > 0);
    file->has_name &= at + field.length <= sizeof file->name.bytes;
    if (!file->has_name)
        return;
    if (index > 0)
        name[at - 1] = EBCDIC_PERIOD;
    memcpy(name + at, field.bytes, field.length);
}

static void apply_field(struct file_description *file, uint32_t key, size_t index,
                        struct field field)
{
    switch (key) {
    case INMDSNAM:
        add_qualifier(file, index, field);
        break;
    case INMUTILN:
        file->utility = utility_of(field);
        break;
    case INMDIR:
        file->directory_blocks = number_of(field, UINT32_MAX);
        break;
    case INMDSORG:
        file->dcb.dsorg = (uint16_t)number_of(field, UINT16_MAX);
        break;
    case INMBLKSZ:
        file->dcb.blksize = (uint16_t)number_of(field, UINT16_MAX);
        break;
    case INMLRECL:
        file->dcb.lrecl = (uint16_t)number_of(field, LRECL_UNLIMITED);
        break;
    case INMRECFM:
        file->dcb.recfm = field.length ? field.bytes[0] : 0;
        file->lacks_descriptors = field.length > 1 && field.bytes[1] & RECFM_NO_DESCRIPTORS;
        break;
    default:
        break;
    }
}

static bool decode_text_unit(struct field *rest, struct file_description *file)
{
    struct field key;
    struct field count;
    if (!take(rest, WORD_SIZE, &key) || !take(rest, WORD_SIZE, &count))
        return false;
    file->is_message |= get_be16(key.bytes) == INMTERM;
    for (size_t i = 0; i < get_be16(count.bytes); i++) {
        struct field field;
        if (!take(rest, WORD_SIZE, &field) || !take(rest, get_be16(field.bytes), &field))
            return false;
        apply_field(file, get_be16(key.bytes), i, field);
    }
    return true;
}

bool control_decode_file(const struct netdata_record *record, struct file_description *file,
                         struct error *err)
{
    struct field rest = {record->bytes, record->length};
    struct field field;
    *file = (struct file_description){0};
    bool ok = take(&rest, RECORD_NAME_SIZE, &field) && take(&rest, FILE_NUMBER_SIZE, &field);
    if (ok)
        file->number = get_be32(field.bytes);
    while (ok && rest.length)
        ok = decode_text_unit(&rest, file);
    return ok || fail(err, ERR_DAMAGED, "a text unit runs past the end of an INMR02 record");
}

static void add_value(struct buffer *record, uint32_t value, size_t size)
{
    uint8_t bytes[sizeof value];
    put_be32(bytes, value);
    buffer_append(record, bytes + sizeof bytes - size, size);
}

static void add_ebcdic(struct buffer *record, const char *text)
{
    ebcdic_put_field(buffer_reserve(record, strlen(text)), strlen(text), text);
    record->length += strlen(text);
}

static void begin_unit(struct buffer *record, enum text_unit_key key, size_t length)
{
    add_value(record, key, WORD_SIZE);
    add_value(record, 1, WORD_SIZE);
    add_value(record, (uint32_t)length, WORD_SIZE);
}

static void add_number(struct buffer *record, enum text_unit_key key, uint64_t value, size_t size)
{
    begin_unit(record, key, size);
    add_value(record, (uint32_t)MIN_OF(value, INT32_MAX), size);
}

static void add_text(struct buffer *record, enum text_unit_key key, const char *text)
{
    begin_unit(record, key, strlen(text));
    add_ebcdic(record, text);
}

static void add_name(struct buffer *record, const struct dsname *name)
{
    size_t length = ebcdic_trimmed_length(name->bytes, sizeof name->bytes);
    uint32_t qualifiers = 1;
    for (size_t i = 0; i < length; i++)
        qualifiers += name->bytes[i] == EBCDIC_PERIOD;
    add_value(record, INMDSNAM, WORD_SIZE);
    add_value(record, qualifiers, WORD_SIZE);
    for (size_t start = 0, i = 0; i <= length; i++) {
        if (i < length && name->bytes[i] != EBCDIC_PERIOD)
            continue;
        add_value(record, (uint32_t)(i - start), WORD_SIZE);
        buffer_append(record, name->bytes + start, i - start);
        start = i + 1;
    }
}

static struct buffer begin_record(enum control_type type)
{
    struct buffer record = {0};
    add_ebcdic(&record, "INMR0");
    add_ebcdic(&record, (char[]){(char)('0' + type), '\0'});
    return record;
}

static bool end_record(struct netdata_writer *writer, struct buffer *record, struct error *err)
{
    bool ok =
        netdata_write(writer, &(struct netdata_record){record->bytes, record->length, true}, err);
    buffer_free(record);
    return ok;
}

static bool write_header(struct netdata_writer *writer, struct error *err)
{
    char stamp[sizeof "YYYYMMDDHHMMSS"] = "";
    struct tm now;
    strftime(stamp, sizeof stamp, "%Y%m%d%H%M%S", gmtime_r(&(time_t){time(NULL)}, &now));
    struct buffer record = begin_record(CONTROL_HEADER);
    add_number(&record, INMLRECL, NETDATA_CARD_SIZE, 1);
    add_text(&record, INMFNODE, PARTY);
    add_text(&record, INMFUID, PARTY);
    add_text(&record, INMTNODE, PARTY);
    add_text(&record, INMTUID, PARTY);
    add_text(&record, INMFTIME, stamp);
    add_number(&record, INMNUMF, 1, 1);
    return end_record(writer, &record, err);
}

static bool write_file(struct netdata_writer *writer, const struct file_description *file,
                       struct error *err)
{
    struct buffer record = begin_record(CONTROL_FILE);
    add_value(&record, file->number, FILE_NUMBER_SIZE);
    add_text(&record, INMUTILN, UTILITY_NAMES[file->utility]);
    add_number(&record, INMSIZE, file->size, 4);
    add_number(&record, INMDSORG, file->dcb.dsorg, 2);
    if (file->utility == UTILITY_IEBCOPY)
        add_number(&record, INMTYPE, 0, 1);
    add_number(&record, INMLRECL, file->dcb.lrecl, 4);
    add_number(&record, INMBLKSZ, file->dcb.blksize, 4);
    add_number(
        &record, INMRECFM,
        (uint32_t)file->dcb.recfm << 8 | (file->lacks_descriptors ? RECFM_NO_DESCRIPTORS : 0), 2);
    if (file->utility == UTILITY_IEBCOPY)
        add_number(&record, INMDIR, file->directory_blocks, 3);
    if (file->has_name)
        add_name(&record, &file->name);
    return end_record(writer, &record, err);
}

bool control_write_opening(struct netdata_writer *writer, const struct file_description *steps,
                           size_t step_count, struct error *err)
{
    bool ok = write_header(writer, err);
    for (size_t i = 0; ok && i < step_count; i++)
        ok = write_file(writer, &steps[i], err);
    if (!ok)
        return false;
    struct buffer record = begin_record(CONTROL_DATA);
    add_number(&record, INMSIZE, steps[0].size, 4);
    add_number(&record, INMDSORG, DSORG_PS, 2);
    add_number(&record, INMLRECL, NETDATA_CARD_SIZE, 2);
    add_number(&record, INMRECFM, RECFM_TRANSMISSION, 2);
    return end_record(writer, &record, err);
}

bool control_write_trailer(struct netdata_writer *writer, struct error *err)
{
    struct buffer record = begin_record(CONTROL_TRAILER);
    return end_record(writer, &record, err) && netdata_finish(writer, err);
}
