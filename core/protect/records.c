#include "core/protect/records.h"

#include "core/base/bytes.h"
#include "core/dadsm/dadsm.h"

#include <stdlib.h>
#include <string.h>

enum { KEY_NAME = 0, KEY_PASSWORD = 44, KEY_SIZE = 52 };
enum { DATA_COUNTER = 0, DATA_MODE = 2, DATA_LOGGING_FIELD = 3, DATA_SIZE = 80 };
enum { MODE_CONTROL = 0x80, MODE_WRITE = 0x01, DELETED_KEY = 0xFF };
/* It can never have a second extent, so a new one is roomy: but at most this share of the space. */
enum { NEW_RECORDS = 1000, FREE_SPACE_SHARE = 20 };

static void decode(const uint8_t *key, const uint8_t *data, struct password_record *record)
{
    memcpy(record->name.bytes, key + KEY_NAME, sizeof record->name);
    memcpy(record->password.bytes, key + KEY_PASSWORD, sizeof record->password);
    record->is_deleted = bytes_all(key, KEY_SIZE, DELETED_KEY);
    record->use_count = get_be16(data + DATA_COUNTER);
    record->is_control = data[DATA_MODE] & MODE_CONTROL;
    record->may_write = data[DATA_MODE] & MODE_WRITE;
    memcpy(record->note, data + DATA_LOGGING_FIELD, sizeof record->note);
}

static void encode(const struct password_record *record, uint8_t *key, uint8_t *data)
{
    if (record->is_deleted) {
        memset(key, DELETED_KEY, KEY_SIZE);
        memset(data, 0, DATA_SIZE);
        return;
    }
    memcpy(key + KEY_NAME, record->name.bytes, sizeof record->name);
    memcpy(key + KEY_PASSWORD, record->password.bytes, sizeof record->password);
    put_be16(data + DATA_COUNTER, record->use_count);
    data[DATA_MODE] =
        (uint8_t)((record->is_control ? MODE_CONTROL : 0) | (record->may_write ? MODE_WRITE : 0));
    memcpy(data + DATA_LOGGING_FIELD, record->note, sizeof record->note);
}

static bool fail_records(const struct password_records *records, enum protect_code code,
                         struct error *err)
{
    return fail_code(err, err->kind, "PROTECT", code, "PASSWORD on %s: %s",
                     volser_text(volume_serial(records->volume)).text, err->message);
}

static struct track volume_track(const struct password_records *records, uint32_t relative)
{
    struct track track = {0};
    dataset_locate_track(&records->dataset, relative, &track);
    return track;
}

static bool read_track(const struct password_records *records, uint32_t relative,
                       struct track_image *image, struct error *err)
{
    return image_read_track(volume_image(records->volume), volume_track(records, relative), image,
                            err);
}

static bool write_track(const struct password_records *records, uint32_t relative,
                        const struct track_image *image, struct error *err)
{
    return image_write_track(volume_image(records->volume), volume_track(records, relative), image,
                             err);
}

static struct password_record *new_item(struct password_records *records)
{
    records->items = array_reserve(records->items, &records->capacity, records->count + 1,
                                   sizeof *records->items);
    return &records->items[records->count++];
}

static bool take_track(struct password_records *records, uint32_t relative,
                       const struct track_image *image, bool *ended, struct error *err)
{
    struct record record;
    uint8_t number = 0;
    *ended = true;
    for (size_t cursor = 0; track_image_next(image, &cursor, &record);) {
        *ended = record.data_length == 0;
        if (*ended)
            break;
        if (record.key_length != KEY_SIZE || record.data_length != DATA_SIZE ||
            number == UINT8_MAX || record.address.record != ++number)
            return fail(err, ERR_DAMAGED, "record %u of relative track %u is no password record",
                        record.address.record, relative);
        if (records->count == PASSWORD_MAX_RECORDS)
            return fail(err, ERR_TOO_LARGE, "it has more than %d records", PASSWORD_MAX_RECORDS);
        struct password_record *item = new_item(records);
        decode(record.key, record.data, item);
        item->address = (struct ttr){relative, number};
    }
    return true;
}

static struct dsname own_name(void)
{
    struct dsname name;
    ebcdic_put_field(name.bytes, sizeof name.bytes, "PASSWORD");
    return name;
}

bool records_read(struct volume *volume, struct password_records *records, struct error *err)
{
    struct dsname name = own_name();
    *records = (struct password_records){.volume = volume};
    records->exists = vtoc_find(volume, &name, &records->dataset);
    if (!records->exists)
        return true;
    bool ok = !records->dataset.damage || fail(err, ERR_DAMAGED, "%s", records->dataset.damage);
    bool ended = ttr_is_none(records->dataset.last_block);
    struct track_image image = {0};
    for (uint32_t i = 0; ok && !ended && i < dataset_tracks(&records->dataset); i++)
        ok = read_track(records, i, &image, err) && take_track(records, i, &image, &ended, err);
    track_image_free(&image);
    return ok || fail_records(records, PROTECT_IO_ERROR, err);
}

void records_free(struct password_records *records)
{
    free(records->items);
    *records = (struct password_records){0};
}

struct password_record *records_next(const struct password_records *records,
                                     const struct dsname *name, size_t *cursor)
{
    while (*cursor < records->count) {
        struct password_record *record = &records->items[(*cursor)++];
        if (!record->is_deleted && (!name || dsname_equal(&record->name, name)))
            return record;
    }
    return NULL;
}

bool records_update(const struct password_records *records, const struct password_record *record,
                    struct error *err)
{
    struct track_image image = {0};
    struct record stored;
    bool ok = volume_check_writable(records->volume, err) &&
              read_track(records, record->address.track, &image, err) &&
              (track_image_find(&image, record->address.record, &stored) ||
               fail(err, ERR_DAMAGED, "a record is gone"));
    if (ok) {
        encode(record, stored.key, stored.data);
        ok = write_track(records, record->address.track, &image, err);
    }
    track_image_free(&image);
    return ok || fail_records(records, PROTECT_IO_ERROR, err);
}

static uint32_t records_per_track(const struct password_records *records)
{
    return device_records_per_track(volume_device(records->volume), KEY_SIZE, DATA_SIZE);
}

static bool allocate(struct password_records *records, struct error *err)
{
    struct dsname name = own_name();
    struct free_space space = dadsm_lspace(records->volume);
    uint32_t room = MAX_OF(MIN_OF(space.largest_extent, space.total_tracks / FREE_SPACE_SHARE), 1);
    struct attributes attributes = {
        .dcb = {DSORG_PS, RECFM_F, KEY_SIZE, DATA_SIZE, DATA_SIZE},
        .space = {.unit = SPACE_TRACKS,
                  .primary = MIN_OF(NEW_RECORDS / records_per_track(records) + 1, room),
                  .placement = PLACE_CONTIG},
    };
    records->exists = dadsm_allocate(records->volume, &name, &attributes, &records->dataset, err);
    return records->exists || fail_records(records, PROTECT_NO_PASSWORD_DATA_SET, err);
}

/* The system counts the file mark as one more record. */
static struct ttr address_after(const struct password_records *records, struct ttr address)
{
    if (address.record >= records_per_track(records))
        return (struct ttr){address.track + 1, 1};
    return (struct ttr){address.track, (uint8_t)(address.record + 1)};
}

/* Leaves the track in `image`, ready for the record at `address`. */
static bool open_track(const struct password_records *records, struct ttr address,
                       struct track_image *image, struct error *err)
{
    if (address.record == 1) {
        track_image_format(
            image, cchh_of_track(volume_track(records, address.track), records->dataset.heads));
        return true;
    }
    return read_track(records, address.track, image, err) &&
           (track_image_cut_after(image, (uint8_t)(address.record - 1)) ||
            fail(err, ERR_DAMAGED, "a record is gone"));
}

static bool write_last(const struct password_records *records, const struct password_record *record,
                       struct ttr mark, struct track_image *image, struct error *err)
{
    uint8_t key[KEY_SIZE];
    uint8_t data[DATA_SIZE];
    encode(record, key, data);
    /* A new mark on the next track goes first, while the old one still ends the data. */
    if (mark.record == 1) {
        if (!open_track(records, mark, image, err))
            return false;
        track_image_append(image, 1, NULL, 0, NULL, 0);
        if (!write_track(records, mark.track, image, err) ||
            !image_set_barrier(volume_set_images(volume_owner(records->volume)), err))
            return false;
    }
    if (!open_track(records, record->address, image, err))
        return false;
    track_image_append(image, record->address.record, key, KEY_SIZE, data, DATA_SIZE);
    if (mark.record > 1)
        track_image_append(image, mark.record, NULL, 0, NULL, 0);
    return write_track(records, record->address.track, image, err);
}

static bool close_at(struct password_records *records, struct ttr last, struct error *err)
{
    const struct device *device = volume_device(records->volume);
    uint32_t balance = device_empty_balance(device);
    for (unsigned i = 0; i < last.record; i++)
        device_add_record(device, &balance, KEY_SIZE, DATA_SIZE);
    /* Its own protection bits may have changed since it was read. */
    struct dsname name = own_name();
    vtoc_find(records->volume, &name, &records->dataset);
    records->dataset.dcb = (struct dcb){DSORG_PS, RECFM_F, KEY_SIZE, DATA_SIZE, DATA_SIZE};
    records->dataset.last_block = last;
    records->dataset.track_balance = (uint16_t)balance;
    records->dataset.indicators |= DSIND_LAST_VOLUME;
    return vtoc_update(records->volume, &records->dataset, err) && vtoc_flush(records->volume, err);
}

static bool append(struct password_records *records, const struct password_record *record,
                   struct error *err)
{
    struct ttr last = records->count ? records->items[records->count - 1].address : (struct ttr){0};
    struct ttr address = address_after(records, last);
    struct ttr mark = address_after(records, address);
    /* The system searches the first extent alone. */
    uint32_t tracks = records->dataset.extent_count
                          ? extent_tracks(&records->dataset.extents[0], records->dataset.heads)
                          : 0;
    if (mark.track >= tracks || records->count == PASSWORD_MAX_RECORDS) {
        error_set(err, ERR_NO_SPACE, "it is full, with %zu records", records->count);
        return fail_records(records, PROTECT_FULL, err);
    }
    struct password_record *item = new_item(records);
    *item = *record;
    item->address = address;
    struct track_image image = {0};
    bool ok = volume_check_writable(records->volume, err) &&
              write_last(records, item, mark, &image, err) && close_at(records, address, err);
    track_image_free(&image);
    return ok || fail_records(records, PROTECT_IO_ERROR, err);
}

bool records_add(struct password_records *records, const struct password_record *record,
                 struct error *err)
{
    struct password_record added = *record; /* it may be one of `items` */
    if (!records->exists && !allocate(records, err))
        return false;
    for (size_t i = 0; i < records->count; i++) {
        if (!records->items[i].is_deleted)
            continue;
        added.address = records->items[i].address;
        records->items[i] = added;
        return records_update(records, &added, err);
    }
    return append(records, &added, err);
}
