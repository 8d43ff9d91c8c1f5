#include "core/service/volume/mkfs.h"
#include "cli/frame/call.h"
#include "cli/frame/new_image.h"
#include "cli/space/commands.h"
#include "core/image/builder.h"

#include <unistd.h>

bool run_mkfs(struct call *call, struct error *err)
{
    const char *device = call_device_for(call, call->operands[0]);
    const char *serial = call_value(call, "volser");
    const char *format = call_format_for(call, call->operands[0]);
    struct volser volser;
    struct mkfs_request request = {
        .volser = serial ? &volser : NULL,
        .has_format = format != NULL,
        .no_catalog = call_has(call, "no-catalog"),
        .force = call_has(call, "force"),
    };
    if ((device && !parse_device(device, &request.device, err)) ||
        (serial && !volser_parse(serial, &volser, err)) ||
        (format && !image_format_parse(format, &request.format, err)) ||
        !call_number(call, "cylinders", 1, UINT16_MAX, &request.cylinders, err) ||
        !call_number(call, "vtoc-tracks", 1, UINT16_MAX, &request.vtoc_tracks, err))
        return false;
    /* Options say how to open an image that is there: its minidisk, its shadows. */
    if (!call_has(call, OPTIONS_FLAG.name) ||
        (!call->state->options.minidisk && access(call->operands[0], F_OK) != 0))
        return mkfs(call->operands[0], &request, err);

    struct volume_set *volumes;
    struct image *image;
    return call_open_image(call, call->operands[0], IMAGE_WRITE, &volumes, &image, err) &&
           mkfs_image(volumes, image, &request, err);
}
