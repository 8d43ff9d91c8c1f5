#include "core/vtoc/table.h"

#include <stdlib.h>
#include <string.h>

static bool is_dscb(const struct record *record)
{
    return record->key_length == DSCB_KEY_SIZE && record->data_length == DSCB_DATA_SIZE;
}

static void add_entry(struct table *table, size_t *capacity, struct cchh track,
                      const struct record *record)
{
    table->entries =
        array_reserve(table->entries, capacity, table->count + 1, sizeof *table->entries);
    table->entries[table->count++] = (struct table_entry){
        .dscb = dscb_of_record(record->key, record->data),
        .address = {track, record->address.record},
    };
}

/* Returns words for what is wrong with the track, or NULL. */
static char *load_track(struct table *table, size_t *capacity, struct track track,
                        struct track_image *contents)
{
    struct error err;
    if (!image_read_track(table->image, track, contents, &err))
        return string_format("a VTOC track cannot be read: %s", err.message);
    char *damage = NULL;
    uint8_t previous = 0;
    struct record record;
    for (size_t cursor = 0; track_image_next(contents, &cursor, &record);) {
        if (is_dscb(&record) && record.address.record > previous) {
            previous = record.address.record;
            add_entry(table, capacity, cchh_of_track(track, table->heads), &record);
        } else if (record.data_length && !damage) {
            damage = string_format("record %u of a VTOC track is out of order or is no DSCB",
                                   record.address.record);
        }
    }
    return damage;
}

bool table_load(struct table *table, struct image *image, struct track_range extent,
                struct error *err)
{
    const struct device *device = image_device(image);
    *table = (struct table){.image = image, .heads = device->heads};
    if (extent.count > VTOC_MAX_TRACKS)
        return fail(err, ERR_TOO_LARGE, "the VTOC claims %u tracks; the limit is %d", extent.count,
                    VTOC_MAX_TRACKS);
    table->extent = extent;
    table->tracks = memory_new(extent.count + 1, sizeof *table->tracks);
    size_t capacity =
        (size_t)extent.count * device_records_per_track(device, DSCB_KEY_SIZE, DSCB_DATA_SIZE);
    table->entries = memory_new(capacity, sizeof *table->entries);

    struct track_image contents = {0};
    for (uint32_t i = 0; i < extent.count && table->count <= VTOC_MAX_DSCBS; i++) {
        table->tracks[i].damage =
            load_track(table, &capacity, track_after(extent.first, i), &contents);
        table->tracks[i + 1].first_slot = table->count;
    }
    track_image_free(&contents);
    if (table->count > VTOC_MAX_DSCBS)
        return fail(err, ERR_TOO_LARGE, "the VTOC holds more than %d DSCBs", VTOC_MAX_DSCBS);

    table->formats = memory_new(table->count + 1, 1);
    for (size_t slot = 0; slot < table->count; slot++) {
        table->formats[slot] = (uint8_t)dscb_format(table_dscb(table, slot));
        table->free_count += table->formats[slot] == DSCB_FREE;
    }
    return true;
}

void table_free(struct table *table)
{
    for (uint32_t i = 0; i < table->extent.count; i++)
        free(table->tracks[i].damage);
    free(table->tracks);
    free(table->entries);
    free(table->formats);
    free(table->undo.items);
    free(table->pending.items);
}

bool table_find(const struct table *table, struct cchhr address, size_t *slot)
{
    uint32_t relative =
        track_of_cchh(address.cchh, table->heads).number - table->extent.first.number;
    if (address.cchh.head >= table->heads || relative >= table->extent.count)
        return false;
    const struct table_track *track = &table->tracks[relative];
    for (size_t at = track[0].first_slot; at < track[1].first_slot; at++) {
        if (table->entries[at].address.record == address.record) {
            *slot = at;
            return true;
        }
    }
    return false;
}

bool table_find_free(const struct table *table, size_t *slot)
{
    const uint8_t *found = memchr(table->formats, DSCB_FREE, table->count);
    if (found)
        *slot = (size_t)(found - table->formats);
    return found != NULL;
}

static void save(struct saved_list *list, size_t slot, const struct dscb *dscb)
{
    list->items = array_reserve(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] = (struct saved_dscb){slot, *dscb};
}

static void store(struct table *table, size_t slot, const struct dscb *dscb)
{
    table->free_count -= table->formats[slot] == DSCB_FREE;
    table->entries[slot].dscb = *dscb;
    table->formats[slot] = (uint8_t)dscb_format(dscb);
    table->free_count += table->formats[slot] == DSCB_FREE;
}

bool table_put(struct table *table, size_t slot, const struct dscb *dscb)
{
    struct table_entry *entry = &table->entries[slot];
    if (memcmp(entry->dscb.bytes, dscb->bytes, DSCB_SIZE) == 0)
        return false;
    if (!entry->in_undo)
        save(&table->undo, slot, &entry->dscb);
    if (!entry->in_pending)
        save(&table->pending, slot, &entry->dscb);
    entry->in_undo = entry->in_pending = true;
    store(table, slot, dscb);
    return true;
}

void table_erase(struct table *table, size_t slot)
{
    table_put(table, slot, &(struct dscb){{0}});
}

static struct track track_of_slot(const struct table *table, size_t slot)
{
    return track_of_cchh(table_address(table, slot).cchh, table->heads);
}

static bool patch(const struct table *table, struct track_image *contents,
                  const struct saved_dscb *saved, struct error *err)
{
    struct cchhr address = table_address(table, saved->slot);
    struct record record;
    if (!track_image_find(contents, address.record, &record) || !is_dscb(&record))
        return fail(err, ERR_DAMAGED, "the DSCB at %s is no longer on the image",
                    cchhr_text(address).text);
    memcpy(record.key, saved->dscb.bytes, DSCB_KEY_SIZE);
    memcpy(record.data, saved->dscb.bytes + DSCB_KEY_SIZE, DSCB_DATA_SIZE);
    return true;
}

bool table_write(const struct table *table, const struct saved_dscb *dscbs, size_t count,
                 struct error *err)
{
    struct track_image contents = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count;) {
        struct track track = track_of_slot(table, dscbs[i].slot);
        ok = image_read_track(table->image, track, &contents, err);
        for (; ok && i < count && track_of_slot(table, dscbs[i].slot).number == track.number; i++)
            ok = patch(table, &contents, &dscbs[i], err);
        ok = ok && image_write_track(table->image, track, &contents, err);
    }
    track_image_free(&contents);
    return ok;
}

void table_clear_pending(struct table *table)
{
    for (size_t i = 0; i < table->pending.count; i++)
        table->entries[table->pending.items[i].slot].in_pending = false;
    table->pending.count = 0;
}

void table_commit(struct table *table)
{
    for (size_t i = 0; i < table->undo.count; i++)
        table->entries[table->undo.items[i].slot].in_undo = false;
    table->undo.count = 0;
}

void table_undo(struct table *table)
{
    for (size_t i = 0; i < table->undo.count; i++)
        store(table, table->undo.items[i].slot, &table->undo.items[i].dscb);
    table_clear_pending(table);
    table_commit(table);
}
