#include "core/catalog/space.h"

#include "core/base/bytes.h"
#include "core/catalog/index.h"
#include "core/dadsm/dadsm.h"

enum { FORMAT_SWITCH = 0xFF };
/* A new SYSCTLG takes this share of its volume, within these bounds. */
enum { VOLUME_SHARE = 250, FEWEST_TRACKS = 2, MOST_TRACKS = 30 };

static uint32_t device_blocks_per_track(const struct volume *volume)
{
    return device_records_per_track(volume_device(volume), CATALOG_KEY_SIZE, CATALOG_DATA_SIZE);
}

/* `first_data` NULL: every block is free. */
static bool format_track(struct volume *volume, const struct dataset *dataset, uint32_t relative,
                         uint32_t blocks, const uint8_t *first_data, struct error *err)
{
    struct track track = {0};
    struct track_image image = {0};
    uint8_t first_key[CATALOG_KEY_SIZE];
    put_be64(first_key, first_data ? LINK_NAME : FREE_KEY);
    dataset_locate_track(dataset, relative, &track);
    track_image_format(&image, cchh_of_track(track, dataset->heads));
    for (uint32_t i = 0; i < blocks; i++)
        track_image_append(&image, (uint8_t)(i + 1), i ? NULL : first_key, CATALOG_KEY_SIZE,
                           i ? NULL : first_data, CATALOG_DATA_SIZE);
    bool ok = image_write_track(volume_image(volume), track, &image, err);
    track_image_free(&image);
    return ok;
}

bool space_is_marked(const struct dataset *dataset)
{
    return dataset->last_block.record == FORMAT_SWITCH;
}

bool space_mark(struct volume *volume, struct dataset *dataset, struct error *err)
{
    dataset->last_block.record = FORMAT_SWITCH;
    return vtoc_update(volume, dataset, err) && vtoc_flush(volume, err);
}

static bool format_dataset(struct volume *volume, struct dataset *dataset, struct error *err)
{
    uint32_t tracks = dataset_tracks(dataset);
    uint32_t blocks = device_blocks_per_track(volume);
    if (tracks == 0 || tracks > STORE_MAX_BLOCKS / blocks)
        return fail(err, tracks ? ERR_TOO_LARGE : ERR_NO_SPACE,
                    "SYSCTLG has %u tracks, and must have 1 to %u", tracks,
                    STORE_MAX_BLOCKS / blocks);
    struct control control = {
        .of_volume_index = true,
        .last_block = {0, 1},
        .upper_limit = {tracks - 1, (uint8_t)blocks},
        .first_free = {0, 2},
    };
    uint8_t volume_index[CATALOG_DATA_SIZE];
    empty_index_encode(&control, volume_index);
    for (uint32_t i = 0; i < tracks; i++)
        if (!format_track(volume, dataset, i, blocks, i ? NULL : volume_index, err))
            return false;
    return space_mark(volume, dataset, err);
}

bool catalog_format(struct volume *volume, struct error *err)
{
    uint32_t tracks = volume_tracks(volume) / VOLUME_SHARE;
    tracks = MIN_OF(MAX_OF(tracks, FEWEST_TRACKS), MOST_TRACKS);
    uint32_t room = MAX_OF(dadsm_lspace(volume).total_tracks / 2, 1);
    struct attributes attributes = {
        .space = {.unit = SPACE_TRACKS, .primary = MIN_OF(tracks, room), .secondary = tracks}};
    struct dsname name;
    struct dataset dataset;
    ebcdic_put_field(name.bytes, sizeof name.bytes, "SYSCTLG");
    if (dadsm_allocate(volume, &name, &attributes, &dataset, err) &&
        format_dataset(volume, &dataset, err))
        return true;
    return fail_in(err, "cannot make a catalog on %s", volser_text(volume_serial(volume)).text);
}

bool space_prepare(struct store *store, struct error *err)
{
    if (!volume_check_writable(store->volume, err))
        return false;
    if (store->first)
        return true;
    struct dataset dataset = store->dataset;
    if (store->exists ? !format_dataset(store->volume, &dataset, err)
                      : !catalog_format(store->volume, err))
        return false;
    return store_reopen(store, err);
}

/* Doubles it where there is room, so that sixteen extents reach any size. */
static bool extend(struct store *store, struct dataset *dataset, struct error *err)
{
    uint32_t allowed = STORE_MAX_BLOCKS / device_blocks_per_track(store->volume);
    uint32_t wanted = MIN_OF(store->track_count, (allowed - store->track_count) / 2);
    if (wanted == 0)
        return fail(err, ERR_NO_SPACE, "it has reached its limit of %d blocks", STORE_MAX_BLOCKS);
    uint32_t room = (dadsm_lspace(store->volume).largest_extent + 1) / 2;
    if (!dadsm_extend(store->volume, dataset, MAX_OF(MIN_OF(wanted, room), 1), err))
        return false;
    if (dataset_tracks(dataset) > allowed)
        return fail(err, ERR_TOO_LARGE, "its secondary quantity takes it past %d blocks",
                    STORE_MAX_BLOCKS);
    return true;
}

/* Tracks past the upper limit are kept if they hold blocks: the limit may be what is wrong. */
static bool first_unformatted_track(struct store *store, uint32_t *track, struct error *err)
{
    *track = store->track_count;
    for (uint32_t limit = store_control(store).upper_limit.track; *track > limit + 1; --*track) {
        struct slot *slot;
        if (!store_get(store, (struct ttr){*track - 1, 1}, &slot, err))
            return false;
        if (slot)
            break;
    }
    return true;
}

static bool grow(struct store *store, struct error *err)
{
    struct dataset dataset;
    struct control control = store_control(store);
    uint32_t first_new;
    if (!vtoc_find(store->volume, &store->dataset.name, &dataset))
        return fail(err, ERR_DAMAGED, "its DSCB is gone");
    if (!first_unformatted_track(store, &first_new, err))
        return false;
    if (control.upper_limit.track + 1 >= store->track_count && !extend(store, &dataset, err))
        return false;
    store_adopt(store, &dataset, first_new);
    for (uint32_t i = first_new; i < store->track_count; i++)
        if (!format_track(store->volume, &dataset, i, store->blocks_per_track, NULL, err))
            return false;
    control.upper_limit = (struct ttr){store->track_count - 1, (uint8_t)store->blocks_per_track};
    return vtoc_flush(store->volume, err) && store_set_control(store, store->first, &control, err);
}

/*
 * A zero key on a block that still has data is how OS/360 frees one, and also how a block in use
 * looks after damage. Only the chains can tell the two apart.
 */
static struct slot *find_free(struct store *store, struct ttr from)
{
    struct slot *slot = store_find_free(store, from);
    if (!slot || store->surveyed || bytes_all(slot->data, CATALOG_DATA_SIZE, 0))
        return slot;
    index_survey(store);
    return store_find_free(store, from);
}

static bool find_or_grow(struct store *store, struct ttr from, struct slot **slot,
                         struct error *err)
{
    *slot = find_free(store, from);
    if (!*slot)
        *slot = find_free(store, (struct ttr){0});
    if (*slot)
        return true;
    if (grow(store, err)) {
        *slot = find_free(store, (struct ttr){0});
        if (*slot)
            return true;
        error_set(err, ERR_DAMAGED, "the tracks past its upper limit are in use");
    }
    return fail_in(err, "SYSCTLG on %s is full and cannot be extended",
                   volser_text(volume_serial(store->volume)).text);
}

bool space_take(struct store *store, const struct slot *owner, struct slot **slot,
                struct error *err)
{
    if (!find_or_grow(store, store_control(store).first_free, slot, err))
        return false;
    (*slot)->owner = owner ? owner : *slot;

    /* Like the system, extend as the last block goes; if that cannot be, the next taker fails. */
    struct slot *next = find_free(store, (*slot)->address);
    /* Extend may stop halfway for want of a DSCB, and that failure could not be passed over. */
    if (!next && dadsm_lspace(store->volume).free_dscbs &&
        !find_or_grow(store, (*slot)->address, &next, err) && err->kind != ERR_NO_SPACE)
        return false;
    struct control control = store_control(store);
    control.first_free = next ? next->address : CATALOG_FULL;
    return store_set_control(store, store->first, &control, err);
}
