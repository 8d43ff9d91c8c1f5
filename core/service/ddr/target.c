#include "core/service/ddr/target.h"

#include "core/image/builder.h"
#include "core/image/track_layout.h"

#include <stdlib.h>
#include <unistd.h>

struct target {
    uint32_t heads;
    struct image_builder *builder; /* or else these: */
    struct image_set *set;
    struct image *image;
    bool owns_set;
    bool in_transaction;
};

bool target_load_is_whole(const struct target_load *load)
{
    return cylinder_ranges_total(load->ranges) >= MIN_OF(load->cylinders, load->device->cylinders);
}

static bool check_device(const struct image *image, const struct device *device, struct error *err)
{
    const struct device *own = image_device(image);
    return (own->type == device->type && own->max_data_length == device->max_data_length) ||
           fail(err, ERR_INVALID, "wrong device type: %s is a %s, and the source is a %s",
                image_path(image), own->name, device->name);
}

static void release_image(struct target *target)
{
    if (target->owns_set)
        image_set_free(target->set);
    target->owns_set = false;
    target->image = NULL;
}

/* Leaves no image open if the file is none, and may be replaced. */
static bool open_old(struct target *target, const struct target_request *request, bool may_replace,
                     struct error *err)
{
    target->set = image_set_new(NULL, request->log);
    target->owns_set = true;
    struct image_options options = {.access = IMAGE_WRITE};
    if (image_open(target->set, request->path, &options, &target->image, err))
        return true;
    release_image(target);
    return may_replace &&
           (err->kind == ERR_INVALID || err->kind == ERR_DAMAGED || err->kind == ERR_UNSUPPORTED);
}

static bool start_in_place(struct target *target, const struct target_request *request,
                           const struct target_load *load, struct error *err)
{
    struct image *image = target->image;
    if ((request->has_format && request->format != image_format(image)) ||
        (request->cylinders && request->cylinders != image_cylinders(image)))
        return fail(err, ERR_INVALID,
                    "%s is written in place, so it stays a %s image of %u cylinders", request->path,
                    image_format_name(image_format(image)), image_cylinders(image));
    target->in_transaction =
        cylinder_ranges_check_targets(load->ranges, image_cylinders(image), request->path, err) &&
        image_set_begin(target->set, err);
    return target->in_transaction;
}

static uint32_t most_cylinders(const struct device *model)
{
    uint32_t most = 0;
    const struct device *device;
    for (size_t i = 0; (device = device_at(i)); i++)
        if (device->type == model->type && device->max_data_length == model->max_data_length)
            most = MAX_OF(most, device->cylinders + device->alternate_cylinders);
    return most;
}

static bool start_new(struct target *target, const struct target_request *request,
                      const struct target_load *load, enum image_format format, struct error *err)
{
    uint32_t cylinders = request->cylinders ? request->cylinders : load->cylinders;
    if (request->cylinders > most_cylinders(load->device))
        return fail(err, ERR_INVALID, "a %04X has at most %u cylinders", load->device->type,
                    most_cylinders(load->device));
    if (!cylinder_ranges_check_targets(load->ranges, cylinders, request->path, err))
        return false;
    const struct device *model =
        device_match((uint8_t)load->device->type, load->device->heads, cylinders);
    if (!model || model->max_data_length != load->device->max_data_length)
        model = load->device;
    return image_builder_start(request->path, request->has_format ? request->format : format, model,
                               cylinders, request->force, &target->builder, err);
}

static bool start(struct target *target, const struct target_request *request,
                  const struct target_load *load, struct error *err)
{
    if (!target->image && access(request->path, F_OK) != 0)
        return start_new(target, request, load, load->usual_format, err);
    if (!request->force)
        return fail(err, ERR_EXISTS, "%s exists; --force writes over it", request->path);
    if (!target->image && !open_old(target, request, target_load_is_whole(load), err))
        return false;
    if (!target->image)
        return start_new(target, request, load, load->usual_format, err);
    if (!check_device(target->image, load->device, err))
        return false;
    if (!load->replaces || request->image)
        return start_in_place(target, request, load, err);
    enum image_format format = image_format(target->image);
    release_image(target);
    return start_new(target, request, load, format, err);
}

bool target_open(const struct target_request *request, const struct target_load *load,
                 struct target **target, struct error *err)
{
    *target = memory_new(1, sizeof **target);
    **target = (struct target){load->device->heads, .set = request->set, .image = request->image};
    if (start(*target, request, load, err))
        return true;
    target_close(*target, false, err);
    *target = NULL;
    return false;
}

bool target_put(void *context, struct track track, struct track_image *contents, struct error *err)
{
    struct target *target = context;
    track_set_home(contents->buffer.bytes, cchh_of_track(track, target->heads));
    return target->builder ? image_builder_add(target->builder, track, contents, err)
                           : image_write_track(target->image, track, contents, err);
}

bool target_close(struct target *target, bool ok, struct error *err)
{
    if (target->builder)
        ok = ok && image_builder_finish(target->builder, err);
    else if (ok)
        ok = image_set_commit(target->set, err) && image_set_sync(target->set, err);
    else if (target->in_transaction)
        image_set_abort(target->set);
    image_builder_free(target->builder);
    release_image(target);
    free(target);
    return ok;
}
