#include "core/vtoc/dataset.h"

#include "core/base/memory.h"

static uint32_t split_width(const struct extent *extent)
{
    return extent->last.head - extent->first.head + 1U;
}

static uint32_t extent_cylinders(const struct extent *extent)
{
    return extent->last.cylinder - extent->first.cylinder + 1U;
}

struct track_range extent_span(const struct extent *extent, uint32_t heads)
{
    if (extent->type == EXTENT_SPLIT)
        return (struct track_range){{extent->first.cylinder * heads},
                                    extent_cylinders(extent) * heads};
    struct track first = track_of_cchh(extent->first, heads);
    return (struct track_range){first,
                                track_of_cchh(extent->last, heads).number - first.number + 1};
}

struct extent extent_of_range(uint8_t type, struct track_range range, uint32_t heads)
{
    return (struct extent){
        .type = type,
        .first = cchh_of_track(range.first, heads),
        .last = cchh_of_track(track_after(range.first, range.count - 1), heads),
    };
}

uint32_t extent_tracks(const struct extent *extent, uint32_t heads)
{
    if (extent->type == EXTENT_SPLIT)
        return extent_cylinders(extent) * split_width(extent);
    return extent_span(extent, heads).count;
}

uint32_t dataset_tracks(const struct dataset *dataset)
{
    uint32_t tracks = 0;
    for (size_t i = 0; i < dataset->extent_count; i++)
        tracks += extent_tracks(&dataset->extents[i], dataset->heads);
    return tracks;
}

uint32_t dataset_used_tracks(const struct dataset *dataset)
{
    if (ttr_is_none(dataset->last_block))
        return 0;
    uint32_t tracks = dataset_tracks(dataset);
    return MIN_OF(dataset->last_block.track + 1, tracks);
}

/* How far the extent's track `index` lies from its first. */
static uint32_t offset_within(const struct extent *extent, uint32_t heads, uint32_t index)
{
    if (extent->type != EXTENT_SPLIT)
        return index;
    return index / split_width(extent) * heads + index % split_width(extent);
}

bool dataset_locate_track(const struct dataset *dataset, uint32_t relative, struct track *track)
{
    for (size_t i = 0; i < dataset->extent_count; i++) {
        const struct extent *extent = &dataset->extents[i];
        uint32_t tracks = extent_tracks(extent, dataset->heads);
        if (relative >= tracks) {
            relative -= tracks;
            continue;
        }
        *track = track_after(track_of_cchh(extent->first, dataset->heads),
                             offset_within(extent, dataset->heads, relative));
        return true;
    }
    return false;
}

static uint32_t recorded_tracks(const struct extent *extent, uint32_t heads)
{
    return track_of_cchh(extent->last, heads).number - track_of_cchh(extent->first, heads).number +
           1;
}

uint32_t dataset_track_as_recorded(const struct dataset *dataset, uint32_t relative)
{
    uint32_t passed = 0;
    for (size_t i = 0; i < dataset->extent_count; i++) {
        const struct extent *extent = &dataset->extents[i];
        if (relative < extent_tracks(extent, dataset->heads))
            return passed + offset_within(extent, dataset->heads, relative);
        relative -= extent_tracks(extent, dataset->heads);
        passed += recorded_tracks(extent, dataset->heads);
    }
    return passed + relative;
}

uint32_t dataset_track_from_recorded(const struct dataset *dataset, uint32_t recorded)
{
    uint32_t heads = dataset->heads;
    uint32_t passed = 0;
    for (size_t i = 0; i < dataset->extent_count; i++) {
        const struct extent *extent = &dataset->extents[i];
        if (recorded < recorded_tracks(extent, heads)) {
            uint32_t width = extent->type == EXTENT_SPLIT ? split_width(extent) : heads;
            return passed + recorded / heads * width + MIN_OF(recorded % heads, width - 1);
        }
        recorded -= recorded_tracks(extent, heads);
        passed += extent_tracks(extent, heads);
    }
    return passed + recorded;
}

/* Every DSCB that is read comes here, so names of more than one qualifier's length leave early. */
bool dsname_is_systems_own(const struct dsname *name)
{
    return name->bytes[sizeof(struct simple_name)] == EBCDIC_BLANK &&
           (dsname_is(name, "SYSCTLG") || dsname_is(name, "PASSWORD"));
}

bool dataset_is_unmovable(const struct dataset *dataset)
{
    return dataset->dcb.dsorg & DSORG_UNMOVABLE || dsname_is(&dataset->name, "SYS1.NUCLEUS") ||
           dsname_is(&dataset->name, "SYS1.SVCLIB");
}

bool dataset_keeps_to_cylinders(const struct dataset *dataset)
{
    int unit = dataset->space_flags & SCALO_UNIT;
    return unit == SCALO_CYLINDERS || (unit == SCALO_BLOCKS && dataset->space_flags & SCALO_ROUND);
}

uint32_t dataset_secondary_tracks(const struct dataset *dataset)
{
    int unit = dataset->space_flags & SCALO_UNIT;
    if (unit == SCALO_CYLINDERS)
        return dataset->secondary * dataset->heads;
    if (unit != SCALO_BLOCKS || !dataset->dcb.blksize)
        return dataset->secondary;
    uint32_t per_track =
        device_records_per_track(dataset->device, dataset->dcb.keylen, dataset->dcb.blksize);
    return per_track ? (dataset->secondary + per_track - 1) / per_track : dataset->secondary;
}
