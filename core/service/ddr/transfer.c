#include "core/service/ddr/transfer.h"

#include "core/base/parallel.h"

#include <stdlib.h>

/* Large enough that starting threads costs little, even for empty tracks. */
enum { BATCH_BYTES = 8 << 20, MAX_BATCH_TRACKS = 512 };

struct slot {
    struct track_image contents;
    bool ok;
    struct error err;
};

struct batch {
    struct image *source;
    struct track first;
    struct slot *slots;
    uint32_t capacity;
};

bool transfer_prepare(const struct image *source, struct cylinder_ranges *ranges, struct error *err)
{
    if (!ranges->count)
        cylinder_ranges_add(ranges, (struct cylinder_range){.count = image_cylinders(source)});
    return cylinder_ranges_check_sources(ranges, image_cylinders(source), image_path(source),
                                         err) &&
           cylinder_ranges_sort(ranges, err);
}

static void read_slot(void *context, size_t index, size_t worker)
{
    (void)worker;
    struct batch *batch = context;
    struct slot *slot = &batch->slots[index];
    slot->ok = image_read_track(batch->source, track_after(batch->first, (uint32_t)index),
                                &slot->contents, &slot->err);
}

static bool move_batch(struct batch *batch, uint32_t count, struct track target,
                       const struct track_sink *sink, struct error *err)
{
    parallel_for(count, read_slot, batch);
    for (uint32_t i = 0; i < count; i++) {
        struct slot *slot = &batch->slots[i];
        if (!slot->ok) {
            *err = slot->err;
            return false;
        }
        if (!sink->put(sink->context, track_after(target, i), &slot->contents, err))
            return false;
    }
    return true;
}

bool transfer_tracks(struct image *source, const struct cylinder_ranges *ranges,
                     const struct track_sink *sink, const struct progress *progress,
                     struct error *err)
{
    const struct device *device = image_device(source);
    struct batch batch = {
        source, .capacity = MIN_OF(BATCH_BYTES / device->max_data_length, MAX_BATCH_TRACKS)};
    batch.slots = memory_new(batch.capacity, sizeof *batch.slots);
    uint64_t total = (uint64_t)cylinder_ranges_total(ranges) * device->heads;
    uint64_t done = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < ranges->count; i++) {
        const struct cylinder_range *range = &ranges->items[i];
        struct track target = track_of_cylinder((struct cylinder){range->target}, device->heads);
        batch.first = track_of_cylinder((struct cylinder){range->first}, device->heads);
        for (uint32_t left = range->count * device->heads; ok && left;) {
            uint32_t count = MIN_OF(left, batch.capacity);
            done += count;
            ok = move_batch(&batch, count, target, sink, err) &&
                 progress_report(progress, done, total, err);
            batch.first = track_after(batch.first, count);
            target = track_after(target, count);
            left -= count;
        }
    }
    for (uint32_t i = 0; i < batch.capacity; i++)
        track_image_free(&batch.slots[i].contents);
    free(batch.slots);
    return ok;
}
