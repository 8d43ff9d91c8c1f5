#include "core/service/vm/volume.h"

#include "core/base/bytes.h"

#include <stdlib.h>
#include <string.h>

enum {
    EXTENT_TYPE = 0,
    EXTENT_START = 4,
    EXTENT_END = 8,
    EXTENT_SIZE = 12,
    MAX_EXTENTS = FBA_MAP_SIZE / EXTENT_SIZE,
};

const char *cp_disk_path(const struct cp_disk *disk)
{
    return disk->image ? image_path(disk->image) : disk->fba->path;
}

const char *cp_disk_unit_name(const struct cp_disk *disk)
{
    return disk->image ? "cylinder" : "page";
}

uint32_t cp_disk_units(const struct cp_disk *disk)
{
    if (!disk->image)
        return disk->fba->blocks / FBA_BLOCKS_PER_PAGE;
    return MIN_OF(image_cylinders(disk->image), image_device(disk->image)->cylinders);
}

uint32_t cp_disk_first_unit(const struct cp_disk *disk)
{
    return disk->image ? 0 : FBA_FIRST_PAGE;
}

bool cp_disk_read_label(const struct cp_disk *disk, struct cp_label *label, struct error *err)
{
    struct track_image track = {0};
    bool ok = disk->image
                  ? image_read_track(disk->image, (struct track){0}, &track, err)
                  : fba_file_read(disk->fba, FBA_LABEL_BLOCK, label->bytes, CP_LABEL_SIZE, err);
    if (!ok || !(disk->image ? cp_label_find(&track, label) : cp_label_is_vol1(label)))
        *label = (struct cp_label){0};
    track_image_free(&track);
    return ok;
}

bool cp_disk_begin(const struct cp_disk *disk, struct error *err)
{
    return !disk->image || image_set_begin(disk->set, err);
}

bool cp_disk_end(const struct cp_disk *disk, bool ok, struct error *err)
{
    if (!disk->image)
        return ok && fba_file_sync(disk->fba, err);
    if (!ok)
        image_set_abort(disk->set);
    return ok && image_set_commit(disk->set, err) && image_set_sync(disk->set, err);
}

bool cp_disk_barrier(const struct cp_disk *disk, struct error *err)
{
    return disk->image ? image_set_barrier(disk->set, err) : fba_file_sync(disk->fba, err);
}

static bool read_map_record(struct image *image, struct track_image *track, struct record *record,
                            struct error *err)
{
    return image_read_track(image, (struct track){0}, track, err) &&
           ((track_image_find(track, CP_MAP_RECORD, record) && record->data_length > 1) ||
            fail(err, ERR_DAMAGED, "%s has a CP label but no allocation map; use `vm format`",
                 image_path(image)));
}

static bool load_byte_map(struct cp_volume *volume, struct error *err)
{
    struct track_image track = {0};
    struct record record;
    bool ok = pages_check_device(image_device(volume->disk.image), err) &&
              read_map_record(volume->disk.image, &track, &record, err);
    if (ok) {
        const uint8_t *end = memchr(record.data, CP_MAP_END, record.data_length);
        uint32_t mapped = end ? (uint32_t)(end - record.data) : record.data_length - 1U;
        volume->units = MIN_OF(volume->units, record.data_length - 1U);
        memcpy(volume->map, record.data, MIN_OF(mapped, volume->units));
    }
    track_image_free(&track);
    return ok;
}

static bool load_extent_map(struct cp_volume *volume, struct error *err)
{
    uint8_t entries[FBA_MAP_SIZE];
    if (!fba_file_read(volume->disk.fba, FBA_MAP_BLOCK, entries, sizeof entries, err))
        return false;
    if (bytes_all(entries, sizeof entries, 0))
        return true;
    uint32_t next = 0;
    for (size_t index = 0; entries[index * EXTENT_SIZE + EXTENT_TYPE] != CP_MAP_END; index++) {
        if (index == MAX_EXTENTS)
            return fail(err, ERR_DAMAGED, "the allocation map has no end; use `vm format`");
        const uint8_t *entry = entries + index * EXTENT_SIZE;
        uint32_t start = get_be32(entry + EXTENT_START);
        uint32_t end = get_be32(entry + EXTENT_END);
        if (start < next || end < start || end >= volume->units)
            return fail(err, ERR_DAMAGED,
                        "extent %zu of the allocation map (pages %u to %u) is out of order or off "
                        "the volume; use `vm format`",
                        index + 1, start, end);
        memset(volume->map + start, entry[EXTENT_TYPE], end - start + 1);
        next = end + 1;
    }
    return true;
}

bool cp_volume_load(const struct cp_disk *disk, struct cp_volume *volume, struct error *err)
{
    *volume = (struct cp_volume){.disk = *disk, .units = cp_disk_units(disk)};
    if (!cp_disk_read_label(disk, &volume->label, err))
        return false;
    if (!cp_label_is_cp(&volume->label))
        return fail(err, ERR_UNSUPPORTED, "%s is not a CP volume; `dasdfs vm format` makes one",
                    cp_disk_path(disk));
    /* CP keeps off space that the map does not reach, as it keeps off PERM. */
    volume->map = memory_new(volume->units + 1, 1);
    memset(volume->map, ALLOCATION_PERM, volume->units);
    return disk->image ? load_byte_map(volume, err) : load_extent_map(volume, err);
}

void cp_volume_free(struct cp_volume *volume)
{
    free(volume->map);
    volume->map = NULL;
}

bool extent_map_encode(const uint8_t *map, uint32_t pages, uint8_t *entries, struct error *err)
{
    memset(entries, 0, FBA_MAP_SIZE);
    uint8_t *entry = entries;
    for (uint32_t start = FBA_FIRST_PAGE, end; start < pages; start = end + 1) {
        for (end = start; end + 1 < pages && map[end + 1] == map[start];)
            end++;
        if (entry == entries + MAX_EXTENTS * EXTENT_SIZE)
            return fail(err, ERR_TOO_LARGE, "an FB-512 allocation map holds at most %d extents",
                        MAX_EXTENTS);
        entry[EXTENT_TYPE] = map[start];
        put_be32(entry + EXTENT_START, start);
        put_be32(entry + EXTENT_END, end);
        entry += EXTENT_SIZE;
    }
    entry[EXTENT_TYPE] = CP_MAP_END;
    return true;
}

static bool store_on_track(const struct cp_volume *volume, struct error *err)
{
    struct image *image = volume->disk.image;
    struct track_image track = {0};
    struct record record;
    bool ok = read_map_record(image, &track, &record, err);
    if (ok) {
        uint32_t units = MIN_OF(volume->units, record.data_length - 1U);
        memcpy(record.data, volume->map, units);
        record.data[units] = CP_MAP_END;
        if (track_image_find(&track, CP_LABEL_RECORD, &record))
            memcpy(record.data, volume->label.bytes, MIN_OF(record.data_length, CP_LABEL_SIZE));
        ok = image_write_track(image, (struct track){0}, &track, err);
    }
    track_image_free(&track);
    return ok;
}

bool cp_volume_store(const struct cp_volume *volume, struct error *err)
{
    if (volume->disk.image)
        return store_on_track(volume, err);
    const struct fba_file *file = volume->disk.fba;
    uint8_t entries[FBA_MAP_SIZE];
    return extent_map_encode(volume->map, volume->units, entries, err) &&
           fba_file_write(file, FBA_MAP_BLOCK, entries, sizeof entries, err) &&
           fba_file_sync(file, err) &&
           fba_file_write(file, FBA_LABEL_BLOCK, volume->label.bytes, CP_LABEL_SIZE, err);
}

uint32_t cp_page_address(const struct cp_disk *disk, uint32_t unit, uint32_t page)
{
    return disk->image ? unit << 16 | page << 8 : unit << 8;
}

uint32_t cp_page_unit(const struct cp_disk *disk, uint32_t address)
{
    return address >> (disk->image ? 16 : 8);
}

static uint32_t page_in_cylinder(uint32_t address)
{
    return address >> 8 & 0xFF;
}

bool cp_page_read(const struct cp_disk *disk, uint32_t address, uint8_t *bytes, struct error *err)
{
    uint32_t unit = cp_page_unit(disk, address);
    if (!disk->image)
        return fba_file_read(disk->fba, unit * FBA_BLOCKS_PER_PAGE, bytes, CP_PAGE_SIZE, err);
    return page_read(disk->image, (struct cylinder){unit}, page_in_cylinder(address), bytes, err);
}

bool cp_page_write(const struct cp_disk *disk, uint32_t address, const uint8_t *bytes,
                   struct error *err)
{
    uint32_t unit = cp_page_unit(disk, address);
    if (!disk->image)
        return fba_file_write(disk->fba, unit * FBA_BLOCKS_PER_PAGE, bytes, CP_PAGE_SIZE, err);
    return page_write(disk->image, (struct cylinder){unit}, page_in_cylinder(address), bytes, err);
}
