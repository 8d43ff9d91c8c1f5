#include "core/service/vm/format.h"

#include "core/base/bytes.h"
#include "core/image/builder.h"
#include "core/image/new_file.h"
#include "core/service/vm/allocate.h"

#include <stdlib.h>
#include <string.h>

/* A request, checked and made whole. */
struct job {
    const struct progress *progress;
    struct cp_label label;
    struct alternate_tracks alternates;
    uint32_t units;
    uint32_t first;
    uint32_t last;
};

static bool plan(const struct cp_format_request *request, const char *unit, uint32_t units,
                 struct job *job, struct error *err)
{
    *job = (struct job){.progress = request->progress, .units = units, .last = units - 1};
    if (!request->has_range)
        return true;
    job->first = request->first;
    job->last = request->last;
    return allocation_check_range(unit, 0, units, job->first, job->last, err);
}

static bool plan_new_volume(const struct cp_format_request *request, bool fba, uint32_t units,
                            struct job *job, struct error *err)
{
    if (!request->volser)
        return fail(err, ERR_INVALID, "a new volume needs a serial; give --volser");
    if (!plan(request, fba ? "page" : "cylinder", units, job, err))
        return false;
    job->label = cp_label_new(request->volser, fba);
    return job->first == 0 ||
           fail(err, ERR_INVALID, "a new volume needs its label: start the range at 0");
}

static uint8_t *new_map(const struct job *job)
{
    uint8_t *map = memory_new(job->units, 1);
    memset(map, ALLOCATION_PERM, job->units);
    memset(map + job->first, ALLOCATION_TEMP, job->last - job->first + 1);
    return map;
}

static void build_track(const struct job *job, const struct device *device, struct track number,
                        struct track_image *track)
{
    if (number.number) {
        pages_format_track(device, cchh_of_track(number, device->heads), track);
        return;
    }
    uint8_t *map = new_map(job);
    cp_label_track_build(device, &job->label, map, job->units, &job->alternates, track);
    free(map);
}

/* To the builder if there is one, and otherwise to the image. */
static bool write_tracks(const struct job *job, const struct device *device,
                         struct image_builder *builder, struct image *image, struct error *err)
{
    struct track first = track_of_cylinder((struct cylinder){job->first}, device->heads);
    uint32_t count = (job->last - job->first + 1) * device->heads;
    struct track_image track = {0};
    bool ok = true;
    for (uint32_t done = 0; ok && done < count; done++) {
        struct track number = track_after(first, done);
        build_track(job, device, number, &track);
        ok = progress_report(job->progress, done, count, err) &&
             (builder ? image_builder_add(builder, number, &track, err)
                      : image_write_track(image, number, &track, err));
    }
    track_image_free(&track);
    return ok && progress_report(job->progress, count, count, err);
}

static bool write_system_blocks(const struct job *job, const struct fba_file *file,
                                struct error *err)
{
    uint8_t blocks[FBA_FIRST_PAGE * CP_PAGE_SIZE] = {0};
    uint8_t *map = new_map(job);
    cp_label_blocks_build(&job->label, blocks);
    bool ok = extent_map_encode(map, job->units, blocks + FBA_MAP_BLOCK * FBA_BLOCK_SIZE, err) &&
              fba_file_write(file, 0, blocks, sizeof blocks, err);
    free(map);
    return ok;
}

static bool write_blocks(const struct job *job, const struct fba_file *file, struct error *err)
{
    uint32_t first = MAX_OF(job->first, FBA_FIRST_PAGE);
    /* The label goes first, so that no crash leaves it pointing to a directory of zeros. */
    if (job->first == 0 && !(write_system_blocks(job, file, err) && fba_file_sync(file, err)))
        return false;
    return first > job->last || fba_file_zero(file, first * FBA_BLOCKS_PER_PAGE,
                                              (job->last - first + 1) * FBA_BLOCKS_PER_PAGE, err);
}

bool cp_format_new_ckd(const char *path, enum image_format format, const struct device *device,
                       uint32_t cylinders, const struct cp_format_request *request,
                       struct error *err)
{
    if (cylinders > device->cylinders + device->alternate_cylinders)
        return fail(err, ERR_INVALID, "a %s has %u cylinders, not %u", device->name,
                    device->cylinders, cylinders);
    struct job job;
    struct image_builder *builder = NULL;
    bool ok = pages_check_device(device, err) &&
              plan_new_volume(request, false, MIN_OF(cylinders, device->cylinders), &job, err) &&
              image_builder_start(path, format, device, cylinders, false, &builder, err) &&
              write_tracks(&job, device, builder, NULL, err) && image_builder_finish(builder, err);
    image_builder_free(builder);
    return ok;
}

static bool check_fba_size(uint32_t blocks, struct error *err)
{
    return blocks / FBA_BLOCKS_PER_PAGE > FBA_FIRST_PAGE ||
           fail(err, ERR_INVALID, "a CP volume needs at least %d blocks, not %u",
                (FBA_FIRST_PAGE + 1) * FBA_BLOCKS_PER_PAGE, blocks);
}

bool cp_format_new_fba(const char *path, uint32_t blocks, const struct cp_format_request *request,
                       struct error *err)
{
    struct job job;
    struct new_file output = {0};
    bool ok = check_fba_size(blocks, err) &&
              plan_new_volume(request, true, blocks / FBA_BLOCKS_PER_PAGE, &job, err) &&
              new_file_start(&output, path, NULL, err) &&
              host_file_resize(&output.file, (uint64_t)blocks * FBA_BLOCK_SIZE, err) &&
              write_system_blocks(&job, &(struct fba_file){output.file, path, blocks}, err) &&
              new_file_publish(&output, false, err);
    new_file_close(&output);
    return ok;
}

/* Also tells whether the label leads to a VTOC at all. */
static bool read_alternates(struct image *image, const struct cp_label *label,
                            struct alternate_tracks *alternates)
{
    struct cchhr vtoc = cp_label_vtoc(label);
    struct track number = track_of_cchh(vtoc.cchh, image_device(image)->heads);
    struct track_image track = {0};
    struct record record;
    struct error ignored;
    bool found = cp_label_is_vol1(label) && vtoc.cchh.cylinder < image_cylinders(image) &&
                 vtoc.cchh.head < image_device(image)->heads &&
                 image_read_track(image, number, &track, &ignored) &&
                 track_image_find(&track, vtoc.record, &record) &&
                 alternate_tracks_of(&record, alternates);
    track_image_free(&track);
    return found;
}

static bool refuse_data(const char *unit, uint32_t number, struct error *err)
{
    return fail(err, ERR_EXISTS, "%s %u holds data; `dasdfs vm format --force` erases it", unit,
                number);
}

/* A label that leads nowhere, as dasdinit writes, is not data. */
static bool check_tracks_blank(struct image *image, uint32_t first, uint32_t last,
                               struct error *err)
{
    uint32_t heads = image_device(image)->heads;
    struct track_image track = {0};
    struct cp_label label;
    bool ok = true;
    for (uint32_t number = first * heads; ok && number < (last + 1) * heads; number++) {
        ok = image_read_track(image, (struct track){number}, &track, err);
        if (ok && track_holds_data(&track) && !(number == 0 && cp_label_find(&track, &label)))
            ok = refuse_data("cylinder", number / heads, err);
    }
    track_image_free(&track);
    return ok;
}

static bool check_pages_blank(const struct cp_disk *disk, const struct job *job, bool has_label,
                              struct error *err)
{
    uint8_t page[CP_PAGE_SIZE];
    for (uint32_t number = job->first; number <= job->last; number++) {
        if (!cp_page_read(disk, cp_page_address(disk, number, 0), page, err))
            return false;
        if (number == 0 && has_label)
            memset(page + FBA_LABEL_BLOCK * FBA_BLOCK_SIZE, 0, FBA_BLOCK_SIZE);
        if (!bytes_all(page, sizeof page, 0))
            return refuse_data("page", number, err);
    }
    return true;
}

static bool check_nothing_lost(const struct cp_disk *disk, const struct job *job,
                               const struct cp_label *old, bool has_vtoc, struct error *err)
{
    bool is_cp = cp_label_is_cp(old);
    if (is_cp && job->first == 0 && (disk->image || cp_label_directory(old)))
        return fail(err, ERR_EXISTS, "it is a CP volume already; --force formats it again");
    if (has_vtoc && !is_cp)
        return fail(err, ERR_EXISTS, "it has a VTOC; --force formats it all the same");
    return disk->image ? check_tracks_blank(disk->image, job->first, job->last, err)
                       : check_pages_blank(disk, job, cp_label_is_vol1(old), err);
}

/* The label stays, so it must be the one meant, and must not come to point at zeros. */
static bool check_kept_label(const struct cp_disk *disk, const struct job *job,
                             const struct cp_label *old, const struct volser *wanted,
                             struct error *err)
{
    struct volser serial = cp_label_serial(old);
    if (!cp_label_is_vol1(old))
        return fail(err, ERR_INVALID, "it has no label; start the range at 0");
    if (wanted && !volser_equal(wanted, &serial))
        return fail(err, ERR_INVALID, "the volume is %s, not %s", volser_text(&serial).text,
                    volser_text(wanted).text);
    if (job->first < cp_disk_first_unit(disk))
        return fail(err, ERR_INVALID, "pages 0 and 1 can only be formatted together");
    if (!cp_label_is_cp(old))
        return true;
    struct cp_volume volume;
    bool ok = cp_volume_load(disk, &volume, err);
    for (uint32_t unit = job->first; ok && unit <= job->last && unit < volume.units; unit++)
        if (allocation_in_use(volume.map[unit]))
            ok = fail(err, ERR_BUSY, "%s %u is %s space in use; give it up with `vm allocate`",
                      cp_disk_unit_name(disk), unit, allocation_type_name(volume.map[unit]));
    cp_volume_free(&volume);
    return ok;
}

static bool plan_existing(const struct cp_disk *disk, const struct cp_format_request *request,
                          struct job *job, struct error *err)
{
    struct image *image = disk->image;
    struct cp_label old;
    if (!(image ? pages_check_device(image_device(image), err)
                : check_fba_size(disk->fba->blocks, err)) ||
        !plan(request, cp_disk_unit_name(disk), cp_disk_units(disk), job, err))
        return false;
    /* A damaged label track is no obstacle to one who means to overwrite it. */
    if (!cp_disk_read_label(disk, &old, err) && !(request->force && job->first == 0))
        return false;
    if (job->first && !check_kept_label(disk, job, &old, request->volser, err))
        return false;
    if (!request->volser && !cp_label_is_vol1(&old))
        return fail(err, ERR_INVALID, "it has no serial; give --volser");
    struct volser serial = request->volser ? *request->volser : cp_label_serial(&old);
    job->label = cp_label_new(&serial, !image);
    bool has_vtoc = image && read_alternates(image, &old, &job->alternates);
    return request->force || check_nothing_lost(disk, job, &old, has_vtoc, err);
}

bool cp_format(const struct cp_disk *disk, const struct cp_format_request *request,
               struct error *err)
{
    struct job job;
    if (!plan_existing(disk, request, &job, err))
        return fail_in(err, "%s", cp_disk_path(disk));
    if (!cp_disk_begin(disk, err))
        return false;
    bool ok = disk->image ? write_tracks(&job, image_device(disk->image), NULL, disk->image, err)
                          : write_blocks(&job, disk->fba, err);
    return cp_disk_end(disk, ok, err);
}

static bool label_unformatted_fba(const struct cp_disk *disk, const struct volser *volser,
                                  bool force, struct error *err)
{
    uint8_t block[FBA_BLOCK_SIZE];
    if (!fba_file_read(disk->fba, FBA_LABEL_BLOCK, block, sizeof block, err))
        return false;
    if (!force && !bytes_all(block, sizeof block, 0))
        return fail(err, ERR_EXISTS, "block 1 of %s holds another label; --force replaces it",
                    cp_disk_path(disk));
    memset(block, 0, sizeof block);
    struct cp_label label = cp_label_new(volser, true);
    memcpy(block, label.bytes, CP_LABEL_SIZE);
    return cp_disk_end(disk, fba_file_write(disk->fba, FBA_LABEL_BLOCK, block, sizeof block, err),
                       err);
}

bool cp_format_label(const struct cp_disk *disk, const struct volser *volser, bool force,
                     struct error *err)
{
    struct cp_label old;
    if (!cp_disk_read_label(disk, &old, err))
        return false;
    if (!disk->image && !cp_label_is_cp(&old))
        return label_unformatted_fba(disk, volser, force, err);
    cp_label_set_serial(&old, volser);
    if (!disk->image)
        return cp_disk_end(
            disk, fba_file_write(disk->fba, FBA_LABEL_BLOCK, old.bytes, CP_LABEL_SIZE, err), err);
    struct cp_volume volume;
    bool ok = cp_volume_load(disk, &volume, err);
    volume.label = old;
    ok = ok && cp_disk_begin(disk, err) && cp_disk_end(disk, cp_volume_store(&volume, err), err);
    cp_volume_free(&volume);
    return ok;
}

bool cp_format_if_blank(struct image *image, struct cylinder cylinder, struct error *err)
{
    const struct device *device = image_device(image);
    uint8_t page[CP_PAGE_SIZE];
    if (page_read(image, cylinder, pages_per_cylinder(device), page, err))
        return true;
    struct job job = {.first = cylinder.number, .last = cylinder.number};
    return cylinder.number != 0 && check_tracks_blank(image, job.first, job.last, err) &&
           write_tracks(&job, device, NULL, image, err);
}
