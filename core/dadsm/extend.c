/* More space for a data set: further extents, or a new allocation in place of the old. */
#include "core/dadsm/internal.h"

enum { EXTEND_NOT_AVAILABLE = 8 };

#define fail_extend(err, kind, ...) \
    fail_code(err, kind, "Extend", EXTEND_NOT_AVAILABLE, __VA_ARGS__)

static bool check_extensible(const struct dataset *dataset, struct error *err)
{
    if (ownership_status(dataset, err) != VOLUME_STATUS_DONE)
        return false;
    if (dataset->dcb.dsorg & DSORG_IS || dataset->kind == DATASET_OPAQUE)
        return fail_extend(err, ERR_NOT_PERMITTED,
                           "a data set of this organization cannot be extended");
    if (!(dataset->space_flags & SCALO_UNIT) && dataset->extent_count)
        return fail_extend(err, ERR_NO_SPACE,
                           "it was allocated by absolute track, which allows no more space");
    return true;
}

static uint32_t track_limit(const struct dataset *dataset)
{
    return dataset->is_large ? 0xFFFFFF : DATASET_MAX_TRACKS;
}

static bool take_adjacent(const struct range_list *free, const struct dataset *dataset,
                          const struct want *want, struct pieces *pieces)
{
    if (!dataset->extent_count)
        return false;
    struct track next = {
        range_end(extent_span(&dataset->extents[dataset->extent_count - 1], dataset->heads))};
    *pieces = (struct pieces){1, {{next, want->tracks}}};
    return next.number % want->alignment == 0 && range_list_holds(free, pieces->items[0]);
}

static bool try_adding(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                       uint32_t alignment, size_t max_pieces)
{
    const struct range_list *free = volume_free_extents(volume);
    uint64_t rounded = round_up_to(tracks, alignment);
    struct want want = {
        .tracks = (uint32_t)rounded, .alignment = alignment, .max_pieces = max_pieces};
    struct pieces pieces;
    if (dataset_tracks(dataset) + rounded > track_limit(dataset) ||
        (!take_adjacent(free, dataset, &want, &pieces) && !placement_choose(free, &want, &pieces)))
        return false;
    extents_append(volume, dataset, extent_type_for(&want), &pieces);
    return true;
}

/* On a volume that is nearly full, settles for less than `wished`, and for parts of cylinders. */
static bool add_tracks(struct volume *volume, struct dataset *dataset, uint32_t wished,
                       uint32_t needed, size_t max_pieces, struct error *err)
{
    uint32_t alignment = dataset_keeps_to_cylinders(dataset) ? dataset->heads : 1;
    size_t old_count = dataset->extent_count;
    if ((uint64_t)dataset_tracks(dataset) + needed > track_limit(dataset))
        return fail_extend(
            err, ERR_NO_SPACE,
            "there is no room for %u more tracks: a data set has at most %u on a volume", needed,
            track_limit(dataset));
    if (!try_adding(volume, dataset, wished, alignment, max_pieces) &&
        !try_adding(volume, dataset, needed, alignment, max_pieces) &&
        !try_adding(volume, dataset, needed, 1, max_pieces)) {
        explain_no_space(volume,
                         &(struct want){.tracks = needed, .alignment = 1, .max_pieces = max_pieces},
                         err);
        /* A failed write gives these back, so the volume then shows more room than this says. */
        if (dataset->extent_count)
            error_append(err, ", beside the %u that it has taken", dataset_tracks(dataset));
        return fail_extend(err, ERR_NO_SPACE, "%s", err->message);
    }
    if (vtoc_store_extents(volume, dataset))
        return true;
    /* Back to the old extents, so that the caller can go on to another volume. */
    while (dataset->extent_count > old_count)
        vtoc_unclaim(volume, &dataset->extents[--dataset->extent_count]);
    vtoc_store_extents(volume, dataset);
    explain_full_vtoc(volume, err);
    return fail_extend(err, ERR_NO_SPACE, "%s", err->message);
}

/* Data that ran to the end of the last extent had no file mark, and now needs one. */
static bool mark_end(struct volume *volume, const struct dataset *dataset, uint32_t old_tracks,
                     struct error *err)
{
    bool was_full = dataset_used_tracks(dataset) >= old_tracks;
    return dataset->kind != DATASET_SEQUENTIAL || !was_full ||
           dadsm_write_file_mark(volume, dataset, old_tracks, err);
}

static bool extend(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                   struct error *err)
{
    if (!extents_refresh(volume, dataset, err) || !check_extensible(dataset, err))
        return false;
    uint32_t secondary = dataset_secondary_tracks(dataset);
    uint32_t old_tracks = dataset_tracks(dataset);
    size_t room = extents_room(dataset);
    if (!tracks && !secondary)
        return fail_extend(err, ERR_INVALID,
                           "it has no secondary quantity, so say how many tracks to add");
    if (!room)
        return fail_extend(err, ERR_NO_SPACE, "it has all the %d extents that a volume allows",
                           DATASET_MAX_NEW_EXTENTS);
    return add_tracks(volume, dataset, MAX_OF(tracks, secondary), tracks ? tracks : secondary,
                      MIN_OF(room, REQUEST_MAX_EXTENTS), err) &&
           mark_end(volume, dataset, old_tracks, err);
}

bool dadsm_extend(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                  struct error *err)
{
    if (!extend(volume, dataset, tracks, err))
        return fail_in(err, "%s", dsname_text(&dataset->name).text);
    audit_dataset(volume, "extend", dataset);
    return true;
}

/* Beside the new extents, the old contents last until one write of the format 1 switches over. */
static bool replace_extents(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                            struct error *err)
{
    struct dataset old = *dataset;
    struct want aside = {.tracks = tracks,
                         .alignment = 1,
                         .max_pieces = dscb_extent_capacity(DSCB_DATASET) - old.has_user_labels};
    struct pieces pieces;
    dataset->extent_count = 0;
    if (!placement_choose(volume_free_extents(volume), &aside, &pieces)) {
        extents_unclaim(volume, &old);
        return add_tracks(volume, dataset, tracks, tracks, extents_room(dataset), err);
    }
    if (!add_tracks(volume, dataset, tracks, tracks, aside.max_pieces, err))
        return false;
    extents_unclaim(volume, &old);
    if (vtoc_store_extents(volume, dataset))
        return true;
    explain_full_vtoc(volume, err);
    return fail_extend(err, ERR_NO_SPACE, "%s", err->message);
}

static bool reallocate(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                       struct error *err)
{
    if (!extents_refresh(volume, dataset, err) || !check_extensible(dataset, err))
        return false;
    if (dataset_is_unmovable(dataset) ||
        (dataset->extent_count && dataset->extents[0].type == EXTENT_SPLIT))
        return fail_extend(err, ERR_NO_SPACE,
                           "it needs more room, but is unmovable or shares its cylinders");
    if (!replace_extents(volume, dataset, MAX_OF(tracks, 1), err) ||
        !write_empty_contents(volume, dataset, dataset->kind == DATASET_PARTITIONED, err))
        return false;
    vtoc_store_fields(volume, dataset);
    return true;
}

bool dadsm_reallocate(struct volume *volume, struct dataset *dataset, uint32_t tracks,
                      struct error *err)
{
    if (!reallocate(volume, dataset, tracks, err))
        return fail_in(err, "%s", dsname_text(&dataset->name).text);
    audit_dataset(volume, "reallocate", dataset);
    return true;
}
