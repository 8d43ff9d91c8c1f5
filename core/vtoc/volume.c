#include "core/vtoc/chain.h"
#include "core/vtoc/space.h"
#include "core/vtoc/state.h"

#include <stdlib.h>
#include <string.h>

static bool check_label(const struct label *label, struct error *err)
{
    if (label->kind == LABEL_NONE)
        return fail(err, ERR_UNSUPPORTED,
                    "the disk has no label and no VTOC; format it with dasdfs mkfs");
    if (label->kind == LABEL_FOREIGN)
        return fail(err, ERR_UNSUPPORTED,
                    "the disk has no VOL1 label, and so no VTOC: it is no OS volume");
    if (label->kind == LABEL_CP)
        return fail(err, ERR_UNSUPPORTED,
                    "%s is a CP volume, whose VTOC is a dummy; see its cylinders with dasdfs vm "
                    "allocate, or open a minidisk on it with -o minidisk=",
                    volser_text(&label->serial).text);
    return true;
}

static bool no_vtoc(const struct label *label, struct error *err)
{
    return fail(err, ERR_UNSUPPORTED,
                "volume %s has a label but no VTOC; format it with dasdfs mkfs",
                volser_text(&label->serial).text);
}

static bool decode_format4(const struct label *label, const struct track_image *contents,
                           struct format4 *format4, struct error *err)
{
    struct record record;
    size_t cursor = 0;
    if (!track_image_next(contents, &cursor, &record) || !record.data_length)
        return no_vtoc(label, err);
    struct dscb dscb = {{0}};
    if (track_image_find(contents, label->vtoc.record, &record) &&
        record.key_length == DSCB_KEY_SIZE && record.data_length == DSCB_DATA_SIZE)
        dscb = dscb_of_record(record.key, record.data);
    if (dscb_format(&dscb) != DSCB_VTOC)
        return fail(err, ERR_DAMAGED,
                    "the label puts the VTOC at %s, where there is no format-4 DSCB",
                    cchhr_text(label->vtoc).text);
    *format4 = format4_decode(&dscb);
    return true;
}

static bool is_on_image(const struct image *image, struct cchh address)
{
    return address.cylinder < image_cylinders(image) && address.head < image_device(image)->heads;
}

static bool find_vtoc(struct image *image, const struct label *label, struct track_range *tracks,
                      struct error *err)
{
    if (cchhr_is_none(label->vtoc))
        return no_vtoc(label, err);
    if (!is_on_image(image, label->vtoc.cchh))
        return fail(err, ERR_DAMAGED,
                    "the label puts the VTOC at %s, outside the image, which may be truncated",
                    cchhr_text(label->vtoc).text);
    uint32_t heads = image_device(image)->heads;
    struct track first = track_of_cchh(label->vtoc.cchh, heads);
    struct track_image contents = {0};
    struct format4 format4;
    bool ok = (image_read_track(image, first, &contents, err) ||
               fail_in(err, "the VTOC's first track cannot be read")) &&
              decode_format4(label, &contents, &format4, err);
    track_image_free(&contents);
    if (!ok)
        return false;
    struct track last = track_of_cchh(format4.extent.last, heads);
    if (track_of_cchh(format4.extent.first, heads).number != first.number ||
        last.number < first.number || !is_on_image(image, format4.extent.last))
        return fail(err, ERR_DAMAGED,
                    "the format-4 DSCB at %s gives the VTOC an extent that does not start there, "
                    "or that runs past the end of a truncated image",
                    cchhr_text(label->vtoc).text);
    *tracks = (struct track_range){first, last.number - first.number + 1};
    return true;
}

static bool read_vtoc(struct volume *volume, struct error *err)
{
    struct track_range tracks;
    if (!label_read(volume->image, &volume->label, err) || !check_label(&volume->label, err) ||
        !find_vtoc(volume->image, &volume->label, &tracks, err) ||
        !table_load(&volume->table, volume->image, tracks, err))
        return false;
    if (!table_find(&volume->table, volume->label.vtoc, &volume->format4_slot) ||
        table_format(&volume->table, volume->format4_slot) != DSCB_VTOC)
        return fail(err, ERR_DAMAGED, "the records of the VTOC's first track are out of order");
    survey_make(volume, NULL, &volume->survey);
    return true;
}

bool volume_load(struct volume_set *set, struct image *image, struct volume **volume,
                 struct error *err)
{
    struct volume *loaded = memory_new(1, sizeof *loaded);
    loaded->set = set;
    loaded->image = image;
    if (!read_vtoc(loaded, err)) {
        volume_free(loaded);
        return fail_in(err, "%s", image_path(image));
    }
    *volume = loaded;
    return true;
}

void volume_free(struct volume *volume)
{
    survey_free(&volume->survey);
    table_free(&volume->table);
    free(volume);
}

void volume_commit(struct volume *volume)
{
    table_commit(&volume->table);
    volume->changed = false;
}

void volume_undo(struct volume *volume)
{
    volume->stand_in.count = 0;
    if (!volume->changed)
        return;
    table_undo(&volume->table);
    survey_free(&volume->survey);
    survey_make(volume, NULL, &volume->survey);
    volume->changed = volume->layout_changed = volume->has_fresh_frees = false;
}

struct format4 volume_format4(const struct volume *volume)
{
    return format4_decode(table_dscb(&volume->table, volume->format4_slot));
}

struct volume_set *volume_owner(const struct volume *volume)
{
    return volume->set;
}

struct image *volume_image(const struct volume *volume)
{
    return volume->image;
}

const struct device *volume_device(const struct volume *volume)
{
    return image_device(volume->image);
}

const struct volser *volume_serial(const struct volume *volume)
{
    return &volume->label.serial;
}

uint32_t volume_tracks(const struct volume *volume)
{
    return volume->survey.usable_tracks;
}

struct track_range volume_vtoc_tracks(const struct volume *volume)
{
    return volume->table.extent;
}

bool volume_check_writable(const struct volume *volume, struct error *err)
{
    const char *reason = volume->survey.read_only;
    if (!reason && volume->survey.truncated)
        reason = "the image is truncated: its VTOC describes more cylinders; restore it, or accept "
                 "the size with dasdfs fsck --repair";
    if (!reason)
        reason = image_read_only_reason(volume->image);
    return !reason || fail(err, ERR_READ_ONLY, "volume %s is read-only: %s",
                           volser_text(&volume->label.serial).text, reason);
}

bool volume_find_slot(const struct volume *volume, const struct dsname *name, size_t *slot)
{
    const struct table_entry *entry =
        map_get(&volume->survey.names, name->bytes, sizeof name->bytes);
    if (entry)
        *slot = (size_t)(entry - volume->table.entries);
    return entry != NULL;
}

bool vtoc_find(const struct volume *volume, const struct dsname *name, struct dataset *dataset)
{
    size_t slot;
    struct chain chain;
    if (!volume_find_slot(volume, name, &slot))
        return false;
    chain_read(&volume->table, slot, dataset, &chain);
    return true;
}

bool vtoc_require(const struct volume *volume, const struct dsname *name, struct dataset *dataset,
                  struct error *err)
{
    return vtoc_find(volume, name, dataset) ||
           fail(err, ERR_NOT_FOUND, "%s is not on volume %s", dsname_text(name).text,
                volser_text(volume_serial(volume)).text);
}

/* Only a damaged VTOC has a name twice, and the system finds the first. */
static bool is_hidden_twin(const struct volume *volume, size_t slot)
{
    if (!volume->survey.read_only)
        return false;
    struct dsname name = format1_name(table_dscb(&volume->table, slot));
    size_t first;
    return volume_find_slot(volume, &name, &first) && first != slot;
}

bool vtoc_next(const struct volume *volume, size_t *cursor, struct dataset *dataset)
{
    while (*cursor < volume->table.count) {
        size_t slot = (*cursor)++;
        if (dscb_format_is_dataset(table_format(&volume->table, slot)) &&
            !is_hidden_twin(volume, slot)) {
            struct chain chain;
            chain_read(&volume->table, slot, dataset, &chain);
            return true;
        }
    }
    return false;
}

size_t vtoc_dataset_count(const struct volume *volume)
{
    return volume->survey.names.count;
}

bool vtoc_dscb_at(const struct volume *volume, struct cchhr address, struct dscb *dscb)
{
    size_t slot;
    if (!table_find(&volume->table, address, &slot))
        return false;
    *dscb = *table_dscb(&volume->table, slot);
    return true;
}

struct cchhr vtoc_format4_address(const struct volume *volume)
{
    return volume->label.vtoc;
}

const struct range_list *volume_free_extents(const struct volume *volume)
{
    return &volume->survey.free;
}

struct free_space volume_free_space(const struct volume *volume)
{
    const struct range_list *list = &volume->survey.free;
    uint32_t heads = volume->table.heads;
    struct track_range largest = {{0}, 0};
    struct free_space space = {
        .extents = (uint32_t)list->count,
        .free_dscbs = (uint32_t)volume->table.free_count,
        .total_dscbs = (uint32_t)volume->table.count,
    };
    for (size_t i = 0; i < list->count; i++) {
        space.total_tracks += list->items[i].count;
        space.cylinders += range_whole_cylinders(list->items[i], heads);
        if (list->items[i].count > largest.count)
            largest = list->items[i];
    }
    space.tracks = space.total_tracks - space.cylinders * heads;
    space.largest_extent = largest.count;
    space.largest_cylinders = range_whole_cylinders(largest, heads);
    space.largest_tracks = largest.count - space.largest_cylinders * heads;
    return space;
}
