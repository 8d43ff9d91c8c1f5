#include "core/image/track.h"

#include "core/base/bytes.h"
#include "core/image/track_layout.h"

#include <string.h>

enum { HOME_FLAG = 0, HOME_CCHH = 1 };
enum { END_MARKER_BYTE = 0xFF, RECORD_ZERO_LENGTH = 8, OVERFLOW_FLAG = 0x8000 };
enum { LINUX_RECORDS = 12, LINUX_RECORD_LENGTH = 4096, TRACK_SIZE_UNIT = 512 };

static bool is_end_marker(const uint8_t *count)
{
    return get_be64(count) == UINT64_MAX;
}

static size_t record_size(const uint8_t *count)
{
    return (size_t)COUNT_SIZE + count[COUNT_KL] + get_be16(count + COUNT_DL);
}

static void append_end_marker(struct track_image *image)
{
    memset(buffer_reserve(&image->buffer, COUNT_SIZE), END_MARKER_BYTE, COUNT_SIZE);
    image->buffer.length += COUNT_SIZE;
}

static void copy_or_clear(uint8_t *to, const uint8_t *from, size_t length)
{
    if (from)
        memcpy(to, from, length);
    else
        memset(to, 0, length);
}

void track_image_free(struct track_image *image)
{
    buffer_free(&image->buffer);
}

void track_image_format(struct track_image *image, struct cchh address)
{
    image->buffer.length = 0;
    track_set_home(buffer_reserve(&image->buffer, EMPTY_TRACK_SIZE), address);
    image->buffer.length = HOME_ADDRESS_SIZE;
    append_end_marker(image);
    track_image_append(image, 0, NULL, 0, NULL, RECORD_ZERO_LENGTH);
}

static bool take_record(const struct track_image *image, size_t *cursor, struct record *record)
{
    if (*cursor + COUNT_SIZE > image->buffer.length)
        return false;
    uint8_t *count = image->buffer.bytes + *cursor;
    if (is_end_marker(count) || *cursor + record_size(count) > image->buffer.length)
        return false;
    record->address = get_cchhr(count + COUNT_CCHHR);
    /* Past cylinder 32,767 the flag's bit is part of the cylinder number. */
    record->overflows = (record->address.cchh.cylinder & OVERFLOW_FLAG) &&
                        get_cchh(image->buffer.bytes + HOME_CCHH).cylinder < OVERFLOW_FLAG;
    if (record->overflows)
        record->address.cchh.cylinder -= OVERFLOW_FLAG;
    record->key_length = count[COUNT_KL];
    record->data_length = get_be16(count + COUNT_DL);
    record->key = count + COUNT_SIZE;
    record->data = record->key + record->key_length;
    *cursor += record_size(count);
    return true;
}

void track_image_move(struct track_image *image, struct cchh address)
{
    struct record record;
    for (size_t cursor = HOME_ADDRESS_SIZE; take_record(image, &cursor, &record);) {
        struct cchh flagged = address;
        flagged.cylinder |= record.overflows ? OVERFLOW_FLAG : 0;
        put_cchh(record.key - COUNT_SIZE + COUNT_CCHHR, flagged);
    }
    track_set_home(image->buffer.bytes, address);
}

static bool pass_record_zero(const struct track_image *image, size_t *cursor)
{
    struct record zero;
    *cursor = HOME_ADDRESS_SIZE;
    return take_record(image, cursor, &zero);
}

bool track_image_next(const struct track_image *image, size_t *cursor, struct record *record)
{
    return (*cursor || pass_record_zero(image, cursor)) && take_record(image, cursor, record);
}

static bool seek_record(const struct track_image *image, uint8_t number, size_t *cursor,
                        struct record *record)
{
    while (track_image_next(image, cursor, record))
        if (record->address.record == number)
            return true;
    return false;
}

bool track_image_find(const struct track_image *image, uint8_t number, struct record *record)
{
    size_t cursor = 0;
    return seek_record(image, number, &cursor, record);
}

void track_image_append(struct track_image *image, uint8_t number, const uint8_t *key,
                        uint8_t key_length, const uint8_t *data, uint16_t data_length)
{
    size_t size = (size_t)COUNT_SIZE + key_length + data_length;
    uint8_t *count = buffer_reserve(&image->buffer, size) - COUNT_SIZE;
    put_cchhr(count + COUNT_CCHHR,
              (struct cchhr){get_cchh(image->buffer.bytes + HOME_CCHH), number});
    count[COUNT_KL] = key_length;
    put_be16(count + COUNT_DL, data_length);
    copy_or_clear(count + COUNT_SIZE, key, key_length);
    copy_or_clear(count + COUNT_SIZE + key_length, data, data_length);
    image->buffer.length += size - COUNT_SIZE;
    append_end_marker(image);
}

bool track_image_cut_after(struct track_image *image, uint8_t number)
{
    size_t cursor = 0;
    struct record record;
    if (!(number ? seek_record(image, number, &cursor, &record) : pass_record_zero(image, &cursor)))
        return false;
    image->buffer.length = cursor;
    append_end_marker(image);
    return true;
}

size_t track_measure(const uint8_t *bytes, size_t size)
{
    for (size_t at = HOME_ADDRESS_SIZE; at + COUNT_SIZE <= size; at += record_size(bytes + at))
        if (is_end_marker(bytes + at))
            return at + COUNT_SIZE;
    return 0;
}

uint32_t track_size_for(uint32_t max_data_length)
{
    uint32_t needed = EMPTY_TRACK_SIZE + COUNT_SIZE + max_data_length;
    return (needed + TRACK_SIZE_UNIT - 1) / TRACK_SIZE_UNIT * TRACK_SIZE_UNIT;
}

void track_format_null(struct track_image *image, struct cchh address, enum null_form form)
{
    track_image_format(image, address);
    if (form == NULL_WITH_FILE_MARK)
        track_image_append(image, 1, NULL, 0, NULL, 0);
    for (unsigned number = 1; form == NULL_LINUX && number <= LINUX_RECORDS; number++)
        track_image_append(image, (uint8_t)number, NULL, 0, NULL, LINUX_RECORD_LENGTH);
}

enum null_form track_null_form(const struct track_image *image)
{
    if (image->buffer.length > EMPTY_TRACK_SIZE + COUNT_SIZE)
        return NULL_FORMS;
    enum null_form form =
        image->buffer.length == EMPTY_TRACK_SIZE ? NULL_EMPTY : NULL_WITH_FILE_MARK;
    struct track_image model = {0};
    track_format_null(&model, get_cchh(image->buffer.bytes + HOME_CCHH), form);
    bool same = track_equal(image, &model);
    track_image_free(&model);
    return same ? form : NULL_FORMS;
}

bool track_has_home(const uint8_t *bytes, struct cchh address)
{
    struct cchh home = get_cchh(bytes + HOME_CCHH);
    return home.cylinder == address.cylinder && home.head == address.head;
}

void track_set_home(uint8_t *bytes, struct cchh address)
{
    bytes[HOME_FLAG] = 0;
    put_cchh(bytes + HOME_CCHH, address);
}

bool track_copy_to(struct track_image *copy, const struct track_image *contents,
                   struct cchh address, uint32_t size, struct error *err)
{
    size_t length = track_measure(contents->buffer.bytes, contents->buffer.length);
    if (!length)
        return fail(err, ERR_INVALID, "cylinder %u head %u: the new track has no end marker",
                    address.cylinder, address.head);
    if (length > size)
        return fail(err, ERR_INVALID, "cylinder %u head %u: %zu bytes do not fit a track of %u",
                    address.cylinder, address.head, length, size);
    copy->buffer.length = 0;
    buffer_append(&copy->buffer, contents->buffer.bytes, length);
    track_set_home(copy->buffer.bytes, address);
    return true;
}

bool track_equal(const struct track_image *left, const struct track_image *right)
{
    return left->buffer.length == right->buffer.length &&
           memcmp(left->buffer.bytes, right->buffer.bytes, left->buffer.length) == 0;
}
