#include "core/catalog/store.h"

#include "core/base/bytes.h"

#include <stdlib.h>
#include <string.h>

struct store_track {
    struct track_image image;
    struct slot *slots; /* NULL until it is read */
    uint32_t count;
    bool is_full;
};

static bool find_dscb(const struct volume *volume, struct dataset *dataset)
{
    struct dsname name;
    ebcdic_put_field(name.bytes, sizeof name.bytes, "SYSCTLG");
    return vtoc_find(volume, &name, dataset);
}

bool store_is_on(const struct volume *volume)
{
    struct dataset dataset;
    return find_dscb(volume, &dataset);
}

static void drop_track(struct store_track *track)
{
    track_image_free(&track->image);
    free(track->slots);
    *track = (struct store_track){0};
}

void store_drop(struct store *store)
{
    for (uint32_t i = 0; i < store->track_count; i++)
        drop_track(&store->tracks[i]);
    free(store->tracks);
    struct volume *volume = store->volume;
    memset(store, 0, sizeof *store);
    store->volume = volume;
}

static struct track volume_track(const struct store *store, uint32_t relative)
{
    struct track track = {0};
    dataset_locate_track(&store->dataset, relative, &track);
    return track;
}

/* The blocks are the records from the first on that have the right number and shape. */
static void find_slots(struct store_track *track, uint32_t relative)
{
    struct slot slots[UINT8_MAX];
    struct record record;
    size_t cursor = 0;
    while (track->count < UINT8_MAX && track_image_next(&track->image, &cursor, &record) &&
           record.address.record == track->count + 1 && record.key_length == CATALOG_KEY_SIZE &&
           record.data_length == CATALOG_DATA_SIZE)
        slots[track->count++] = (struct slot){
            .key = record.key, .data = record.data, .address = {relative, record.address.record}};
    track->slots = memory_new(track->count + 1, sizeof *slots);
    memcpy(track->slots, slots, track->count * sizeof *slots);
}

static bool load_track(struct store *store, uint32_t relative, struct error *err)
{
    struct store_track *track = &store->tracks[relative];
    if (track->slots)
        return true;
    if (!image_read_track(volume_image(store->volume), volume_track(store, relative), &track->image,
                          err)) {
        drop_track(track);
        return false;
    }
    /* A track of these small blocks fills a fraction of the room that it was read into. */
    struct buffer *buffer = &track->image.buffer;
    buffer->bytes = memory_resize(buffer->bytes, buffer->length, 1);
    buffer->capacity = buffer->length;
    find_slots(track, relative);
    return true;
}

void store_adopt(struct store *store, const struct dataset *dataset, uint32_t first_new_track)
{
    uint32_t count = dataset_tracks(dataset);
    for (uint32_t i = first_new_track; i < store->track_count; i++)
        drop_track(&store->tracks[i]);
    store->tracks = memory_resize(store->tracks, count + 1, sizeof *store->tracks);
    for (uint32_t i = store->track_count; i < count; i++)
        store->tracks[i] = (struct store_track){0};
    store->track_count = count;
    store->dataset = *dataset;
}

static bool load_first_track(struct store *store, const struct dataset *dataset, struct error *err)
{
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s", dataset->damage);
    if (ttr_is_none(dataset->last_block))
        return true;
    if (dataset_tracks(dataset) == 0)
        return fail(err, ERR_DAMAGED, "it is marked as formatted, but has no tracks");
    if (dataset_tracks(dataset) >
        STORE_MAX_BLOCKS / device_records_per_track(volume_device(store->volume), CATALOG_KEY_SIZE,
                                                    CATALOG_DATA_SIZE))
        return fail(err, ERR_TOO_LARGE, "it has more than %d blocks", STORE_MAX_BLOCKS);
    store_adopt(store, dataset, 0);
    if (!load_track(store, 0, err))
        return false;
    struct store_track *track = &store->tracks[0];
    struct control control;
    if (!track->count || !control_decode(track->slots[0].data, &control) ||
        !control.of_volume_index)
        return fail(err, ERR_DAMAGED, "it does not start with a volume index");
    store->first = &track->slots[0];
    store->blocks_per_track = track->count;
    return true;
}

static bool is_same_dscb(const struct dataset *left, const struct dataset *right)
{
    return ttr_compare(left->last_block, right->last_block) == 0 &&
           left->extent_count == right->extent_count &&
           memcmp(left->extents, right->extents, left->extent_count * sizeof *left->extents) == 0;
}

bool store_is_stale(const struct store *store)
{
    struct dataset dataset;
    if (store->changed && store->undo_count != volume_set_undo_count(volume_owner(store->volume)))
        return true;
    if (!find_dscb(store->volume, &dataset))
        return store->exists;
    return !store->exists || !is_same_dscb(&dataset, &store->dataset);
}

bool store_reopen(struct store *store, struct error *err)
{
    struct dataset dataset;
    store_drop(store);
    if (!find_dscb(store->volume, &dataset))
        return true;
    if (!load_first_track(store, &dataset, err)) {
        store_drop(store);
        return fail_in(err, "SYSCTLG on %s", volser_text(volume_serial(store->volume)).text);
    }
    store->exists = true;
    store->dataset = dataset;
    return true;
}

bool store_get(struct store *store, struct ttr address, struct slot **slot, struct error *err)
{
    *slot = NULL;
    if (address.track >= store->track_count || address.record == 0)
        return true;
    if (!load_track(store, address.track, err))
        return false;
    struct store_track *track = &store->tracks[address.track];
    if (address.record <= track->count)
        *slot = &track->slots[address.record - 1];
    return true;
}

struct slot *store_next_loaded(const struct store *store, struct ttr *cursor)
{
    for (; cursor->track < store->track_count; *cursor = (struct ttr){cursor->track + 1, 0}) {
        struct store_track *track = &store->tracks[cursor->track];
        if (cursor->record < track->count)
            return &track->slots[cursor->record++];
    }
    return NULL;
}

struct ttr store_after(const struct store *store, struct ttr address)
{
    if (address.record >= MAX_OF(store->blocks_per_track, store->tracks[address.track].count))
        return (struct ttr){address.track + 1, 1};
    return (struct ttr){address.track, (uint8_t)(address.record + 1)};
}

struct cchhr store_cchhr(const struct store *store, struct ttr address)
{
    struct track track = volume_track(store, address.track);
    return (struct cchhr){cchh_of_track(track, volume_device(store->volume)->heads),
                          address.record};
}

struct control store_control(const struct store *store)
{
    struct control control;
    control_decode(store->first->data, &control);
    return control;
}

bool store_flush(struct store *store, struct error *err)
{
    if (!store->has_pending)
        return true;
    store->has_pending = false;
    return image_write_track(volume_image(store->volume), volume_track(store, store->touched_track),
                             &store->tracks[store->touched_track].image, err);
}

bool store_touch(struct store *store, const struct slot *slot, struct error *err)
{
    struct volume_set *set = volume_owner(store->volume);
    if (store->changed && store->touched_track != slot->address.track &&
        !(store_flush(store, err) && image_set_barrier(volume_set_images(set), err)))
        return false;
    store->changed = true;
    store->undo_count = volume_set_undo_count(set);
    store->has_pending = true;
    store->touched_track = slot->address.track;
    return true;
}

bool store_set_control(struct store *store, struct slot *first, const struct control *control,
                       struct error *err)
{
    uint8_t data[CATALOG_DATA_SIZE];
    memcpy(data, first->data, sizeof data);
    control_encode(control, data);
    if (memcmp(data, first->data, sizeof data) == 0)
        return true;
    if (!store_touch(store, first, err))
        return false;
    memcpy(first->data, data, sizeof data);
    return true;
}

bool slot_is_free(const struct slot *slot)
{
    return !slot->owner && get_be64(slot->key) == FREE_KEY;
}

struct slot *store_find_free(struct store *store, struct ttr from)
{
    struct ttr limit = store_control(store).upper_limit;
    for (uint32_t i = from.track; i < store->track_count && i <= limit.track; i++) {
        struct store_track *track = &store->tracks[i];
        struct error unreadable;
        if (track->is_full)
            continue;
        if (load_track(store, i, &unreadable))
            for (uint32_t at = 0; at < track->count; at++)
                if (slot_is_free(&track->slots[at]))
                    return ttr_compare(track->slots[at].address, limit) <= 0 ? &track->slots[at]
                                                                             : NULL;
        track->is_full = true;
    }
    return NULL;
}

bool store_release(struct store *store, struct slot *slot, struct error *err)
{
    if (!store_touch(store, slot, err))
        return false;
    put_be64(slot->key, FREE_KEY);
    memset(slot->data, 0, CATALOG_DATA_SIZE);
    slot->owner = NULL;
    store->tracks[slot->address.track].is_full = false;

    struct control control = store_control(store);
    if (ttr_compare(slot->address, control.first_free) < 0)
        control.first_free = slot->address;
    return store_set_control(store, store->first, &control, err);
}
