#include "cli/frame/new_image.h"
#include "cli/vm/verbs.h"

#include "core/image/builder.h"
#include "core/service/ddr/ranges.h"
#include "core/service/vm/format.h"

#include <unistd.h>

/* What the flags say of the image. Zero or NULL where they are silent. */
struct shape {
    const struct device *device;
    uint32_t cylinders;
    bool has_format;
    enum image_format format;
    bool is_fba;
    uint32_t device_blocks;
    uint32_t blocks;
};

static bool parse_shape(const struct call *call, struct shape *shape, struct error *err)
{
    const char *path = call->operands[0];
    const char *device = call_device_for(call, path);
    const char *format = call_format_for(call, path);
    *shape = (struct shape){
        .device = device ? device_find(device) : NULL,
        .device_blocks = device ? fba_device_blocks(device) : 0,
        .has_format = format != NULL,
        .format = IMAGE_CCKD,
    };
    if (device && !shape->device && !shape->device_blocks)
        return fail(err, ERR_INVALID,
                    "'%s' is no device; use 2305, 2314, 3330, 3340, 3350, 3375, 3380 or FB-512",
                    device);
    if ((format && !image_format_parse(format, &shape->format, err)) ||
        !call_number(call, "cylinders", 1, UINT16_MAX, &shape->cylinders, err) ||
        !call_number(call, "blocks", 1, FBA_MAX_BLOCKS, &shape->blocks, err))
        return false;
    shape->is_fba = shape->device_blocks || shape->blocks;
    return !shape->is_fba || !(shape->device || shape->cylinders || format) ||
           fail(err, ERR_USAGE, "an FB-512 volume has --blocks, and no --cylinders or --format");
}

static bool has_shape(const struct cp_disk *disk, const struct shape *shape)
{
    const struct image *image = disk->image;
    if (!image)
        return !shape->device && !shape->cylinders && !shape->has_format &&
               (!shape->blocks || shape->blocks == disk->fba->blocks);
    return !shape->is_fba && (!shape->device || shape->device->type == image_device(image)->type) &&
           (!shape->cylinders || shape->cylinders == image_cylinders(image)) &&
           (!shape->has_format || shape->format == image_format(image));
}

static bool format_new(const char *path, const struct shape *shape,
                       const struct cp_format_request *request, struct error *err)
{
    if (shape->is_fba)
        return cp_format_new_fba(path, shape->blocks ? shape->blocks : shape->device_blocks,
                                 request, err);
    const struct device *device = shape->device ? shape->device : device_find("3330");
    return cp_format_new_ckd(path, shape->format, device,
                             shape->cylinders ? shape->cylinders : device->cylinders, request, err);
}

static bool format_existing(struct call *call, const struct shape *shape,
                            const struct cp_format_request *request, struct error *err)
{
    struct open_disk open;
    bool ok = disk_open(call, IMAGE_WRITE, &open, err);
    if (ok && !has_shape(&open.disk, shape))
        ok = fail(err, ERR_INVALID,
                  "%s is of another device type, size or format; to change those, remove it first",
                  call->operands[0]);
    if (ok && call_has(call, "label-only"))
        ok = cp_format_label(&open.disk, request->volser, request->force, err);
    else if (ok)
        ok = cp_format(&open.disk, request, err);
    disk_close(&open);
    return ok;
}

bool run_vm_format(struct call *call, struct error *err)
{
    const char *serial = call_value(call, "volser");
    const char *range = call_value(call, "range");
    bool label_only = call_has(call, "label-only");
    struct volser volser;
    struct shape shape;
    struct cp_format_request request = {
        .volser = serial ? &volser : NULL,
        .has_range = range != NULL,
        .force = call_has(call, "force"),
        .progress = call->progress,
    };
    if (label_only && (!serial || range))
        return fail(err, ERR_USAGE, "--label-only takes --volser, and no --range");
    if (range && !range_bounds_parse(range, FBA_MAX_BLOCKS, &request.first, &request.last, err))
        return fail_in(err, "range '%s' is not FIRST[-LAST]", range);
    if ((serial && !(volser_parse(serial, &volser, err) && volser_check(&volser, err))) ||
        !parse_shape(call, &shape, err))
        return false;
    if (label_only || call_has(call, "options") || access(call->operands[0], F_OK) == 0)
        return format_existing(call, &shape, &request, err);
    return format_new(call->operands[0], &shape, &request, err);
}
