#include "core/service/ddr/ddr.h"
#include "core/service/ddr/transfer.h"

bool ddr_copy(struct image *source, struct cylinder_ranges *ranges,
              const struct target_request *request, const struct progress *progress,
              struct error *err)
{
    struct target_load load = {
        .device = image_device(source),
        .cylinders = image_cylinders(source),
        .usual_format = image_format(source),
        .ranges = ranges,
        .replaces = ranges->count == 0,
    };
    if (request->image == source && !ranges->count)
        return fail(err, ERR_INVALID, "%s is both source and target; copy it to a new name",
                    request->path);
    struct target *target;
    if (!transfer_prepare(source, ranges, err) ||
        (request->image == source && !cylinder_ranges_check_apart(ranges, err)) ||
        !target_open(request, &load, &target, err))
        return false;
    struct track_sink sink = {target_put, target};
    return target_close(target, transfer_tracks(source, ranges, &sink, progress, err), err);
}
