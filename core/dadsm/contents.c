/* What newly allocated tracks are given, so that nobody reads their last owner's data. */
#include "core/base/bytes.h"
#include "core/dadsm/internal.h"

#include <string.h>

enum { LABEL_KEY_SIZE = 4, EMPTY_DIRECTORY_BYTES = 14, DIRECTORY_COUNT_SIZE = 2 };

static bool start_track(const struct dataset *dataset, uint32_t relative, struct track *track,
                        struct track_image *contents, struct error *err)
{
    if (!dataset_locate_track(dataset, relative, track))
        return fail(err, ERR_NO_SPACE, "%s has no track %u", dsname_text(&dataset->name).text,
                    relative);
    track_image_format(contents, cchh_of_track(*track, dataset->heads));
    return true;
}

bool dadsm_write_file_mark(struct volume *volume, const struct dataset *dataset,
                           uint32_t relative_track, struct error *err)
{
    struct track track;
    struct track_image contents = {0};
    if (!start_track(dataset, relative_track, &track, &contents, err))
        return false;
    track_image_append(&contents, 1, NULL, 0, NULL, 0);
    bool ok = image_write_track(volume_image(volume), track, &contents, err);
    track_image_free(&contents);
    return ok;
}

/* Two keyed file marks end the header labels and the trailer labels, as OPEN leaves them. */
bool write_empty_user_labels(struct volume *volume, const struct dataset *dataset,
                             struct error *err)
{
    struct track_image contents = {0};
    uint8_t key[LABEL_KEY_SIZE];
    track_image_format(&contents, dataset->user_labels.first);
    ebcdic_put_field(key, sizeof key, "UHL1");
    track_image_append(&contents, 1, key, sizeof key, NULL, 0);
    ebcdic_put_field(key, sizeof key, "UTL0");
    track_image_append(&contents, 2, key, sizeof key, NULL, 0);
    struct track track = track_of_cchh(dataset->user_labels.first, dataset->heads);
    bool ok = image_write_track(volume_image(volume), track, &contents, err);
    track_image_free(&contents);
    return ok;
}

static bool fits_directory_block(const struct device *device, uint32_t *balance)
{
    return device_add_record(device, balance, DIRECTORY_BLOCK_KEY_SIZE, DIRECTORY_BLOCK_DATA_SIZE);
}

uint32_t directory_tracks(const struct device *device, uint32_t blocks)
{
    if (!blocks)
        return 0;
    uint32_t per_track =
        device_records_per_track(device, DIRECTORY_BLOCK_KEY_SIZE, DIRECTORY_BLOCK_DATA_SIZE);
    uint32_t full_tracks = (blocks - 1) / per_track;
    uint32_t balance = device_empty_balance(device);
    for (uint32_t i = full_tracks * per_track; i < blocks; i++)
        fits_directory_block(device, &balance);
    return full_tracks + (device_add_record(device, &balance, 0, 0) ? 1 : 2);
}

static void append_directory_block(struct track_image *contents, uint8_t number, bool is_first)
{
    uint8_t key[DIRECTORY_BLOCK_KEY_SIZE] = {0};
    uint8_t data[DIRECTORY_BLOCK_DATA_SIZE] = {0};
    if (is_first) { /* it holds only the entry that ends a directory */
        memset(key, 0xFF, sizeof key);
        put_be16(data, EMPTY_DIRECTORY_BYTES);
        memcpy(data + DIRECTORY_COUNT_SIZE, key, sizeof key);
    }
    track_image_append(contents, number, key, sizeof key, data, sizeof data);
}

static bool write_directory(struct volume *volume, struct dataset *dataset, uint32_t blocks,
                            struct track_image *contents, struct error *err)
{
    const struct device *device = volume_device(volume);
    uint32_t written = 0;
    for (uint32_t relative = 0; ttr_is_none(dataset->last_block); relative++) {
        struct track track;
        if (!start_track(dataset, relative, &track, contents, err))
            return false;
        uint32_t balance = device_empty_balance(device);
        uint8_t number = 1;
        for (; written < blocks && fits_directory_block(device, &balance); written++)
            append_directory_block(contents, number++, written == 0);
        if (written == blocks && device_add_record(device, &balance, 0, 0)) {
            track_image_append(contents, number, NULL, 0, NULL, 0);
            dataset->last_block = (struct ttr){relative, number};
            dataset->track_balance = (uint16_t)balance;
        }
        if (!image_write_track(volume_image(volume), track, contents, err))
            return false;
    }
    return true;
}

bool write_empty_contents(struct volume *volume, struct dataset *dataset, uint32_t directory_blocks,
                          struct error *err)
{
    dataset->last_block = (struct ttr){0};
    dataset->track_balance = (uint16_t)device_empty_balance(volume_device(volume));
    if (!dataset->extent_count)
        return true;
    if (!directory_blocks)
        return dadsm_write_file_mark(volume, dataset, 0, err);
    struct track_image contents = {0};
    bool ok = write_directory(volume, dataset, directory_blocks, &contents, err);
    track_image_free(&contents);
    return ok;
}
