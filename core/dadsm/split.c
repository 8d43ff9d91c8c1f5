/* Split cylinders: data sets that each take the same few heads of a run of cylinders. */
#include "core/dadsm/internal.h"

static bool new_cylinders(struct volume *volume, const struct want *want, struct extent *extent,
                          struct error *err)
{
    struct want whole = *want;
    struct pieces pieces;
    whole.placement = PLACE_CONTIG;
    if (want->alignment == 1)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_BAD_SPLIT,
                             "the first data set of split cylinders needs space=cyl:N");
    if (!place_from_free_space(volume, &whole, &pieces, err))
        return false;
    *extent = extent_of_range(EXTENT_SPLIT, pieces.items[0], volume_device(volume)->heads);
    return true;
}

static bool is_head_taken(const struct dataset *dataset, const struct extent *cylinders,
                          uint32_t head)
{
    for (size_t i = 0; i < dataset->extent_count; i++) {
        const struct extent *extent = &dataset->extents[i];
        if (extent->first.cylinder <= cylinders->last.cylinder &&
            extent->last.cylinder >= cylinders->first.cylinder && extent->first.head <= head &&
            head <= extent->last.head)
            return true;
    }
    return false;
}

/* No device has more than 64 heads. */
static uint64_t taken_heads(const struct volume *volume, const struct extent *cylinders)
{
    uint64_t taken = 0;
    struct dataset dataset;
    for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
        for (uint32_t head = 0; head < dataset.heads; head++)
            taken |= (uint64_t)is_head_taken(&dataset, cylinders, head) << head;
    }
    return taken;
}

static bool shared_cylinders(const struct volume *volume, const struct dsname *name,
                             struct extent *extent, struct error *err)
{
    struct dataset other;
    if (!vtoc_find(volume, name, &other))
        return fail_allocate(err, ERR_NOT_FOUND, ALLOCATE_BAD_SPLIT,
                             "%s, to share cylinders with, is not on volume %s",
                             dsname_text(name).text, volser_text(volume_serial(volume)).text);
    if (!other.extent_count || other.extents[0].type != EXTENT_SPLIT)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_BAD_SPLIT,
                             "%s was not allocated with split=, so its cylinders cannot be shared",
                             dsname_text(name).text);
    *extent = other.extents[0];
    return true;
}

static bool choose_heads(uint64_t taken, uint32_t heads, uint32_t width, struct extent *extent)
{
    for (uint32_t head = 0, run = 0; head < heads; head++) {
        run = taken >> head & 1 ? 0 : run + 1;
        if (run == width) {
            extent->first.head = (uint16_t)(head + 1 - width);
            extent->last.head = (uint16_t)head;
            return true;
        }
    }
    return false;
}

bool place_split(struct volume *volume, const struct attributes *attributes,
                 const struct want *want, struct dataset *dataset, struct error *err)
{
    const struct sharing_request *sharing = &attributes->sharing;
    struct extent *extent = &dataset->extents[0];
    if (sharing->has_other ? !shared_cylinders(volume, &sharing->other, extent, err)
                           : !new_cylinders(volume, want, extent, err))
        return false;
    uint64_t taken = sharing->has_other ? taken_heads(volume, extent) : 0;
    if (!choose_heads(taken, dataset->heads, sharing->split_tracks, extent))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_BAD_SPLIT,
                             "the cylinders have no %u adjacent tracks to spare, of their %u",
                             sharing->split_tracks, dataset->heads);
    extent->sequence = 0;
    dataset->extent_count = 1;
    dataset->space_flags = SCALO_CYLINDERS;
    if (want->alignment == 1)
        dataset->secondary = 0;
    vtoc_claim(volume, extent);
    return true;
}
