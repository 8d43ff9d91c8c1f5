#include "core/service/ddr/dump_reader.h"

static void select_all(const struct dump_reader *reader, struct cylinder_ranges *ranges)
{
    for (uint32_t cylinder = 0; cylinder < dump_reader_cylinders(reader); cylinder++) {
        if (!dump_reader_has(reader, (struct cylinder){cylinder}))
            continue;
        if (ranges->count && dump_reader_has(reader, (struct cylinder){cylinder - 1}))
            ranges->items[ranges->count - 1].count++;
        else
            cylinder_ranges_add(ranges, (struct cylinder_range){cylinder, 1, cylinder});
    }
}

static bool check_present(const struct dump_reader *reader, const struct cylinder_ranges *ranges,
                          struct error *err)
{
    for (size_t i = 0; i < ranges->count; i++) {
        const struct cylinder_range *range = &ranges->items[i];
        for (uint32_t cylinder = range->first; cylinder < range->first + range->count; cylinder++)
            if (!dump_reader_has(reader, (struct cylinder){cylinder}))
                return fail(err, ERR_INVALID, "cylinder %u is not in the dump", cylinder);
    }
    return true;
}

static bool move_tracks(struct dump_reader *reader, const struct cylinder_ranges *ranges,
                        struct target *target, const struct progress *progress, struct error *err)
{
    uint32_t heads = dump_reader_device(reader)->heads;
    uint64_t total = (uint64_t)cylinder_ranges_total(ranges) * heads;
    uint64_t done = 0;
    struct track_image contents = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < ranges->count; i++) {
        const struct cylinder_range *range = &ranges->items[i];
        struct track from = track_of_cylinder((struct cylinder){range->first}, heads);
        struct track to = track_of_cylinder((struct cylinder){range->target}, heads);
        for (uint32_t track = 0; ok && track < range->count * heads; track++)
            ok = dump_reader_read(reader, track_after(from, track), &contents, err) &&
                 target_put(target, track_after(to, track), &contents, err) &&
                 progress_report(progress, ++done, total, err);
    }
    track_image_free(&contents);
    return ok;
}

static bool restore(struct dump_reader *reader, struct cylinder_ranges *ranges,
                    const struct target_request *request, const struct progress *progress,
                    struct error *err)
{
    struct target_load load = {
        .device = dump_reader_device(reader),
        .cylinders = dump_reader_cylinders(reader),
        .usual_format = IMAGE_CCKD,
        .ranges = ranges,
    };
    if (!ranges->count) {
        select_all(reader, ranges);
        load.replaces = target_load_is_whole(&load) && (request->has_format || request->cylinders);
    }
    struct target *target;
    return cylinder_ranges_sort(ranges, err) && check_present(reader, ranges, err) &&
           target_open(request, &load, &target, err) &&
           target_close(target, move_tracks(reader, ranges, target, progress, err), err);
}

bool ddr_restore(const struct tape_names *tapes, uint32_t skip, struct cylinder_ranges *ranges,
                 const struct target_request *request, const struct progress *progress,
                 struct error *err)
{
    struct dump_reader *reader;
    bool ok = dump_reader_open(tapes, skip, progress, &reader, err) &&
              restore(reader, ranges, request, progress, err);
    dump_reader_close(reader);
    return ok;
}
