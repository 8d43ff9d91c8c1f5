#include "core/service/volume/mkfs.h"

#include "core/catalog/catalog.h"
#include "core/image/builder.h"
#include "core/service/volume/blank.h"
#include "core/vtoc/label.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_DEVICE "3330"
#define DEFAULT_SERIAL "WORK01"

struct plan {
    struct volume_layout layout;
    enum image_format format;
};

/* `image` is the one that is there already, or NULL. */
static bool make_plan(const struct mkfs_request *request, struct image *image, struct plan *plan,
                      struct error *err)
{
    struct volume_layout *layout = &plan->layout;
    *plan = (struct plan){
        .layout = {.device = device_find(DEFAULT_DEVICE), .vtoc_tracks = request->vtoc_tracks}};
    ebcdic_put_field(layout->serial.bytes, sizeof layout->serial.bytes, DEFAULT_SERIAL);
    if (image) {
        struct label label;
        struct error ignored;
        layout->device = image_device(image);
        layout->cylinders = image_cylinders(image);
        plan->format = image_format(image);
        if (label_read(image, &label, &ignored) && label.kind == LABEL_STANDARD &&
            volser_check(&label.serial, &ignored))
            layout->serial = label.serial;
    }
    if (request->device && request->device != layout->device) {
        layout->device = request->device;
        layout->cylinders = 0;
    }
    if (request->cylinders || !layout->cylinders)
        layout->cylinders = request->cylinders ? request->cylinders : layout->device->cylinders;
    if (request->volser)
        layout->serial = *request->volser;
    if (request->has_format)
        plan->format = request->format;

    /* An image's header has no model: Hercules, too, tells it by the size. */
    const struct device *asked = layout->device;
    layout->device = device_match((uint8_t)asked->type, asked->heads, layout->cylinders);
    if (layout->device->formula != asked->formula)
        return fail(err, ERR_INVALID, "an image of %u cylinders would be taken for a %s, not a %s",
                    layout->cylinders, layout->device->name, asked->name);
    return volume_layout_complete(layout, err);
}

static bool keeps_geometry(const struct plan *plan, const struct image *image)
{
    return plan->layout.device == image_device(image) &&
           plan->layout.cylinders == image_cylinders(image) && plan->format == image_format(image);
}

static bool is_empty_track(struct image *image, struct track track, struct track_image *contents)
{
    struct error ignored;
    struct record record;
    size_t cursor = 0;
    if (!image_read_track(image, track, contents, &ignored))
        return false;
    return !track_image_next(contents, &cursor, &record) ||
           (!record.data_length && !track_image_next(contents, &cursor, &record));
}

/* Words for what formatting would destroy; NULL for a blank image. */
static const char *occupant(struct image *image, const struct volume_layout *layout)
{
    struct label label;
    struct error ignored;
    if (!label_read(image, &label, &ignored) || label.kind == LABEL_FOREIGN)
        return "holds something other than an OS volume";
    if (label.kind == LABEL_CP)
        return "is a CP volume";
    struct track_image contents = {0};
    const char *found = NULL;
    if (!cchhr_is_none(label.vtoc) &&
        !is_empty_track(image, track_of_cchh(label.vtoc.cchh, image_device(image)->heads),
                        &contents))
        found = "already has a VTOC";
    uint32_t tracks = image_cylinders(image) * image_device(image)->heads;
    for (struct track track = {1};
         !found && track.number <= layout->vtoc_tracks && track.number < tracks; track.number++) {
        if (!is_empty_track(image, track, &contents))
            found = "holds data where the VTOC would go";
    }
    track_image_free(&contents);
    return found;
}

static bool refuse(const char *path, const char *reason, struct error *err)
{
    return fail(err, ERR_EXISTS, "%s %s; --force overwrites it, and all that it holds is lost",
                path, reason);
}

static bool add_catalog(struct volume_set *set, struct image *image,
                        const struct mkfs_request *request, struct error *err)
{
    struct volume *volume;
    if (!volume_set_add(set, image, &volume, err))
        return false;
    if (!request->no_catalog &&
        !(volume_set_begin(set, err) && volume_set_end(set, catalog_format(volume, err), err)))
        return fail_in(err, "no catalog could be made (--no-catalog leaves it out)");
    return image_set_sync(volume_set_images(set), err);
}

static bool empty_track(struct image *image, struct track track, struct track_image *contents,
                        struct error *err)
{
    track_image_format(contents, cchh_of_track(track, image_device(image)->heads));
    return image_write_track(image, track, contents, err);
}

/* The label goes last, so that it never points at half a VTOC. */
static bool write_layout(struct volume_set *set, struct image *image,
                         const struct volume_layout *layout, bool empty_rest, struct error *err)
{
    struct track_image contents = {0};
    uint32_t end = empty_rest ? layout->cylinders * layout->device->heads : layout->vtoc_tracks + 1;
    bool ok = true;
    for (struct track track = {end - 1}; ok && track.number > layout->vtoc_tracks; track.number--)
        ok = empty_track(image, track, &contents, err);
    for (uint32_t left = layout->vtoc_tracks + 1; ok && left > 0; left--) {
        struct track track = {left - 1};
        volume_layout_track(layout, track, &contents);
        ok = (track.number > 1 || image_set_barrier(volume_set_images(set), err)) &&
             image_write_track(image, track, &contents, err);
    }
    track_image_free(&contents);
    return ok;
}

static bool format_in_place(struct volume_set *set, struct image *image, const struct plan *plan,
                            const struct mkfs_request *request, bool empty_rest, struct error *err)
{
    return volume_set_begin(set, err) &&
           volume_set_end(set, write_layout(set, image, &plan->layout, empty_rest, err), err) &&
           add_catalog(set, image, request, err);
}

bool mkfs_image(struct volume_set *set, struct image *image, const struct mkfs_request *request,
                struct error *err)
{
    struct plan plan;
    if (!make_plan(request, image, &plan, err))
        return false;
    if (!keeps_geometry(&plan, image))
        return fail(err, ERR_INVALID,
                    "%s is formatted in place, so its device, size and format cannot change",
                    image_path(image));
    const char *reason = request->force ? NULL : occupant(image, &plan.layout);
    if (reason)
        return refuse(image_path(image), reason, err);
    return format_in_place(set, image, &plan, request, true, err);
}

static bool open_for_writing(struct volume_set *set, const char *path, struct image **image,
                             struct error *err)
{
    return image_open(volume_set_images(set), path, &(struct image_options){.access = IMAGE_WRITE},
                      image, err);
}

/* Formats a blank image, and sets *done. Otherwise it only plans a file to take this one's place.
 */
static bool look_at_existing(struct volume_set *set, const char *path,
                             const struct mkfs_request *request, struct plan *plan, bool *done,
                             struct error *err)
{
    struct image *image;
    if (!open_for_writing(set, path, &image, err)) {
        if (err->kind != ERR_DAMAGED && err->kind != ERR_UNSUPPORTED && err->kind != ERR_INVALID)
            return false;
        if (!request->force)
            return fail(err, ERR_EXISTS, "%s; --force overwrites the file", err->message);
        return make_plan(request, NULL, plan, err);
    }
    if (!make_plan(request, image, plan, err))
        return false;
    const char *reason = occupant(image, &plan->layout);
    if (!reason && !keeps_geometry(plan, image))
        reason = "is an image of another device, size or format";
    if (reason)
        return request->force || refuse(path, reason, err);
    *done = true;
    return format_in_place(set, image, plan, request, false, err);
}

static bool create(const char *path, const struct plan *plan, const struct mkfs_request *request,
                   bool replace, struct error *err)
{
    if (!blank_volume_create(path, plan->format, &plan->layout, replace, err))
        return false;
    if (request->no_catalog)
        return true;
    struct volume_set *set = volume_set_new(NULL, NULL);
    struct image *image;
    bool ok = open_for_writing(set, path, &image, err) && add_catalog(set, image, request, err);
    volume_set_free(set);
    if (!ok && !replace)
        unlink(path);
    return ok;
}

bool mkfs(const char *path, const struct mkfs_request *request, struct error *err)
{
    struct plan plan;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return fail(err, ERR_INVALID, "%s is not a regular file", path);
    if (!exists || status.st_size == 0)
        return make_plan(request, NULL, &plan, err) && create(path, &plan, request, exists, err);

    bool done = false;
    struct volume_set *set = volume_set_new(NULL, NULL);
    bool ok = look_at_existing(set, path, request, &plan, &done, err);
    volume_set_free(set);
    return ok && (done || create(path, &plan, request, true, err));
}
