#include "core/service/lifecycle/entries.h"

#include "core/access/library/library.h"
#include "core/access/sequential.h"
#include "core/protect/maintain.h"

#include <stdlib.h>

/* Of a directory block's 256 bytes, so many are sure to hold entries. */
enum { DIRECTORY_ENTRY_SIZE = 12, DIRECTORY_BLOCK_FILL = 180 };

/* The data blocks of all parts, one after another. */
struct scan {
    const struct part *parts;
    size_t part_count;
    size_t next_part;
    struct block_reader *reader;
};

static void scan_rewind(struct scan *scan)
{
    if (scan->reader)
        block_reader_free(scan->reader);
    scan->reader = NULL;
    scan->next_part = 0;
}

static bool scan_next(struct scan *scan, struct block *block, bool *end, struct error *err)
{
    for (;;) {
        if (scan->reader) {
            const struct dataset *dataset = &scan->parts[scan->next_part - 1].dataset;
            if (!block_reader_next(scan->reader, block, end, err))
                return false;
            if (!*end && block->data_length && !ttr_is_none(dataset->last_block))
                return true;
            block_reader_free(scan->reader);
            scan->reader = NULL;
        }
        *end = scan->next_part == scan->part_count;
        if (*end)
            return true;
        scan->reader = block_reader_new(&scan->parts[scan->next_part++], (struct ttr){0, 1});
    }
}

static bool give_block(void *context, struct block *block, struct error *err)
{
    bool end;
    return scan_next(context, block, &end, err) &&
           (!end || fail(err, ERR_IO, "the data set changed while it was copied"));
}

static bool measure(struct scan *scan, struct run_list *runs, struct error *err)
{
    struct block block;
    bool end = false;
    while (scan_next(scan, &block, &end, err) && !end) {
        if (block.data_length > UINT16_MAX)
            return fail(err, ERR_BAD_RECORD, "a block of %u bytes fits no track",
                        block.data_length);
        if (!run_list_add(runs, block.key_length, (uint16_t)block.data_length, 1, err))
            return false;
    }
    scan_rewind(scan);
    return end;
}

static bool allocate_copy(const struct dataset *original, struct part *copy,
                          struct attributes *attributes, struct error *err)
{
    struct dsname name = copy->dataset.name;
    attributes->user_labels = original->has_user_labels;
    /* Blocks are written whole, so none overflows a track. */
    attributes->dcb.recfm &= (uint8_t)~RECFM_OVERFLOW;
    return dadsm_allocate(copy->volume, &name, attributes, &copy->dataset, err);
}

static bool copy_user_labels(const struct part *from, const struct part *to, struct error *err)
{
    if (!from->dataset.has_user_labels)
        return true;
    struct track_image labels = {0};
    struct track_image copy = {0};
    struct record record;
    struct cchh source = from->dataset.user_labels.first;
    struct cchh target = to->dataset.user_labels.first;
    uint32_t balance = device_empty_balance(volume_device(to->volume));
    bool ok = image_read_track(volume_image(from->volume),
                               track_of_cchh(source, from->dataset.heads), &labels, err);
    track_image_format(&copy, target);
    for (size_t cursor = 0; ok && track_image_next(&labels, &cursor, &record);) {
        ok = device_add_record(volume_device(to->volume), &balance, record.key_length,
                               record.data_length) ||
             fail(err, ERR_BAD_RECORD, "its user labels do not fit one track");
        track_image_append(&copy, record.address.record, record.key, record.key_length, record.data,
                           record.data_length);
    }
    ok = ok && image_write_track(volume_image(to->volume), track_of_cchh(target, to->dataset.heads),
                                 &copy, err);
    track_image_free(&labels);
    track_image_free(&copy);
    return ok;
}

static bool write_copy(struct scan *scan, const struct run_list *runs, struct part *copy,
                       struct error *err)
{
    const struct part *first = &scan->parts[0];
    struct block_source source = {runs->runs, runs->count, give_block, scan};
    struct sequential_target target = {copy->dataset.name, &copy->volume, 1};
    struct attributes attributes = attributes_of_dataset(&first->dataset);
    return allocate_copy(&first->dataset, copy, &attributes, err) &&
           copy_user_labels(first, copy, err) &&
           (runs->count == 0 || sequential_write(&target, attributes.dcb, &source, err));
}

static bool copy_sequential(const struct whereabouts *where, struct part *copy, struct error *err)
{
    struct sequential_target original = {where->name, where->volumes, where->count};
    struct part *parts;
    struct scan scan = {0};
    struct run_list runs = {0};
    if (!sequential_find_parts(&original, &parts, &scan.part_count, err))
        return false;
    scan.parts = parts;
    bool ok = measure(&scan, &runs, err) && write_copy(&scan, &runs, copy, err);
    scan_rewind(&scan);
    free(runs.runs);
    free(parts);
    return ok;
}

static uint32_t directory_blocks_for(const struct library *library)
{
    size_t bytes = 0;
    for (size_t i = 0; i < library_count(library); i++)
        bytes += DIRECTORY_ENTRY_SIZE + (size_t)library_at(library, i)->user_data_length;
    return (uint32_t)(bytes / DIRECTORY_BLOCK_FILL + 1);
}

static bool copy_library(const struct part *original, struct part *copy, struct error *err)
{
    struct library *from;
    struct library *to;
    if (!library_open(original->volume, &original->dataset.name, &from, err))
        return false;
    struct attributes attributes = attributes_of_dataset(&original->dataset);
    attributes.space.directory_blocks = directory_blocks_for(from);
    bool ok = allocate_copy(&original->dataset, copy, &attributes, err) &&
              library_open(copy->volume, &copy->dataset.name, &to, err);
    if (ok) {
        ok = library_copy_all(from, to, err);
        library_free(to);
    }
    library_free(from);
    return ok;
}

static bool check_movable(const struct system *system, const struct dataset *dataset,
                          struct error *err)
{
    struct name_text name = dsname_text(&dataset->name);
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s: %s", name.text, dataset->damage);
    if (dataset->kind == DATASET_RAW || dataset->kind == DATASET_OPAQUE ||
        dataset_is_unmovable(dataset))
        return fail(err, ERR_NOT_PERMITTED, "%s cannot be moved: it may hold disk addresses",
                    name.text);
    return dadsm_check_destroyable(dataset, system->scratch.purge, err);
}

static bool keep_label_fields(const struct dataset *original, struct part *copy, struct error *err)
{
    struct dsname name = copy->dataset.name;
    vtoc_find(copy->volume, &name, &copy->dataset);
    copy->dataset.created = original->created;
    copy->dataset.expires = original->expires;
    copy->dataset.referenced = original->referenced;
    copy->dataset.indicators |= original->indicators & DSIND_PROTECTION;
    return vtoc_update(copy->volume, &copy->dataset, err) && vtoc_flush(copy->volume, err);
}

/* The entry may have listed the target as a volume to go on to, where the copy now has the name. */
static bool scratch_original(struct system *system, struct whereabouts *where,
                             const struct part *copy, struct error *err)
{
    size_t kept = 0;
    for (size_t i = 0; i < where->count; i++)
        if (where->volumes[i] != copy->volume || !dsname_equal(&where->name, &copy->dataset.name))
            where->volumes[kept++] = where->volumes[i];
    where->count = kept;
    return whereabouts_scratch(system, where, err);
}

bool lifecycle_move(struct system *system, struct volume *from_volume, const struct dsname *from,
                    struct volume *to_volume, const struct dsname *to, struct error *err)
{
    if (from_volume == to_volume)
        return lifecycle_rename(system, from_volume, from, to, CATALOG_IF_ABLE, err);
    struct whereabouts where;
    struct part original = {.volume = from_volume};
    struct part copy = {.volume = to_volume, .dataset.name = *to};
    if (!whereabouts_claim(system, from_volume, from, BY_SCRATCH, &where, err) ||
        !check_not_system_name(system, to, err))
        return false;
    vtoc_find(from_volume, from, &original.dataset);
    if (!check_movable(system, &original.dataset, err))
        return false;

    bool renames_passwords = whereabouts_is_protected(&where) && !dsname_equal(from, to);
    if (renames_passwords && !protect_begin_rename(system->volumes, system->keyring, from, to, err))
        return false;
    if (original.dataset.kind == DATASET_PARTITIONED ? !copy_library(&original, &copy, err)
                                                     : !copy_sequential(&where, &copy, err))
        return fail_in(err, "cannot move %s to %s", dsname_text(from).text,
                       volser_text(volume_serial(to_volume)).text);
    struct volume_list volumes;
    volume_list_of_one(to_volume, &volumes);
    return keep_label_fields(&original.dataset, &copy, err) &&
           whereabouts_uncatalog(system, &where, err) &&
           entry_follow(system, &where, to, &volumes, CATALOG_IF_ABLE, err) &&
           scratch_original(system, &where, &copy, err) &&
           (!renames_passwords || protect_finish_rename(system->volumes, from, err));
}
