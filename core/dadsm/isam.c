/* The areas of an indexed sequential data set: index, prime and overflow, in that order. */
#include "core/dadsm/internal.h"

static bool check_areas(const struct attributes *attributes, uint32_t heads, struct error *err)
{
    const struct space_request *space = &attributes->space;
    const struct isam_request *isam = &attributes->isam;
    bool absolute = space->placement == PLACE_ABSTR;
    if ((space->unit != SPACE_CYLINDERS && !absolute) || space->placement == PLACE_MXIG ||
        space->placement == PLACE_ALX)
        return fail_allocate(
            err, ERR_INVALID, ALLOCATE_NOT_CYL_OR_ABSTR,
            "an indexed sequential data set needs space=cyl or abstr, without mxig or alx");
    if (!space->primary && (isam->index || isam->overflow))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_NO_PRIME_AREA,
                             "an index or overflow area needs a prime area");
    if (!space->primary)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_ZERO_PRIMARY,
                             "the prime area may not be empty");
    if (isam->index && space->directory_blocks)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_INDEX_TWICE,
                             "the index is asked for twice: by index= and in space=");
    if (isam->cylinder_overflow_tracks >= heads - 1)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_NO_PRIME_AREA,
                             "cylofl leaves no prime track in a cylinder of %u", heads);
    if (absolute &&
        (space->absolute_track.number % heads || space->primary % heads ||
         space->directory_blocks % heads || isam->index % heads || isam->overflow % heads))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_OFF_CYLINDER_BOUNDARY,
                             "each area must start and end on a cylinder boundary, every %u tracks",
                             heads);
    return true;
}

/* The tracks from `skip` on, counted through the pieces. */
static struct pieces slice(const struct pieces *pieces, uint32_t skip, uint32_t tracks)
{
    struct pieces part = {0};
    for (size_t i = 0; i < pieces->count && tracks; i++) {
        struct track_range piece = pieces->items[i];
        uint32_t passed = MIN_OF(skip, piece.count);
        uint32_t taken = MIN_OF(tracks, piece.count - passed);
        if (taken)
            part.items[part.count++] =
                (struct track_range){track_after(piece.first, passed), taken};
        skip -= passed;
        tracks -= taken;
    }
    return part;
}

/* Moves want->absolute_track on, so that areas asked for by address follow one another. */
static bool find_area(struct volume *volume, struct want *want, uint32_t tracks,
                      struct pieces *pieces, struct error *err)
{
    want->tracks = tracks;
    pieces->count = 0;
    if (tracks && !place_from_free_space(volume, want, pieces, err))
        return false;
    want->absolute_track = track_after(want->absolute_track, tracks);
    return true;
}

static bool place_area(struct volume *volume, struct want *want, uint32_t tracks, uint8_t type,
                       struct dataset *dataset, struct error *err)
{
    struct pieces pieces;
    if (!find_area(volume, want, tracks, &pieces, err))
        return false;
    extents_append(volume, dataset, type, &pieces);
    return true;
}

/* An embedded index lies between the halves of the prime area, but is described first. */
static bool place_around_index(struct volume *volume, struct want *want, uint32_t prime,
                               uint32_t index, struct dataset *dataset, struct error *err)
{
    struct pieces pieces;
    if (!find_area(volume, want, prime + index, &pieces, err))
        return false;
    uint32_t half = (uint32_t)round_up_to(prime / 2, dataset->heads);
    struct pieces index_area = slice(&pieces, half, index);
    struct pieces first_half = slice(&pieces, 0, half);
    struct pieces second_half = slice(&pieces, half + index, prime - half);
    extents_append(volume, dataset, EXTENT_ISAM_INDEX, &index_area);
    extents_append(volume, dataset, EXTENT_DATA, &first_half);
    extents_append(volume, dataset, EXTENT_DATA, &second_half);
    return true;
}

bool place_isam(struct volume *volume, const struct attributes *attributes, const struct want *want,
                struct dataset *dataset, struct error *err)
{
    if (!check_areas(attributes, dataset->heads, err))
        return false;
    struct want area = *want;
    uint32_t unit = want->alignment;
    uint32_t embedded = attributes->space.directory_blocks * unit;
    bool ok = embedded ? place_around_index(volume, &area, want->tracks, embedded, dataset, err)
                       : place_area(volume, &area, attributes->isam.index * unit, EXTENT_ISAM_INDEX,
                                    dataset, err) &&
                             place_area(volume, &area, want->tracks, EXTENT_DATA, dataset, err);
    return ok && place_area(volume, &area, attributes->isam.overflow * unit, EXTENT_ISAM_OVERFLOW,
                            dataset, err);
}
