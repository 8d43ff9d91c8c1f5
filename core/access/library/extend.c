#include "core/access/library/layout.h"

#include "core/dadsm/dadsm.h"

enum { LEAST_GROWTH_PERCENT = 25, MOST_GROWTH_PERCENT = 400 };

static bool reaches(uint64_t tracks, uint32_t percent, size_t steps, uint32_t goal)
{
    for (size_t i = 0; i < steps && tracks < goal; i++)
        tracks += (tracks * percent + 99) / 100;
    return tracks >= goal;
}

/* The least share of its size by which the extents that are left would reach the whole volume. */
static uint32_t growth(const struct library *library, size_t extents_left)
{
    uint32_t tracks = MAX_OF(dataset_tracks(&library->part.dataset), 1);
    uint32_t goal = MIN_OF(volume_tracks(library->part.volume), LIBRARY_MAX_TRACKS);
    uint32_t percent = LEAST_GROWTH_PERCENT;
    while (percent < MOST_GROWTH_PERCENT && !reaches(tracks, percent, extents_left, goal))
        percent += LEAST_GROWTH_PERCENT;
    return (tracks * percent + 99) / 100;
}

/* Beyond what it needs, a library takes at most half of what would be left for others. */
static uint32_t with_reserve(uint32_t needed, uint32_t wanted, uint32_t available)
{
    return MAX_OF(needed, MIN_OF(wanted, needed + (available - needed) / 2));
}

bool library_try_extend(struct library *library, uint32_t tracks, bool *done, struct error *err)
{
    struct dataset *dataset = &library->part.dataset;
    uint32_t present = dataset_tracks(dataset);
    *done = tracks <= MIN_OF(present, LIBRARY_MAX_TRACKS);
    if (*done || tracks > LIBRARY_MAX_TRACKS || dataset->extent_count >= DATASET_MAX_NEW_EXTENTS)
        return true;
    struct free_space space = dadsm_lspace(library->part.volume);
    uint32_t needed = tracks - present;
    if (needed > space.total_tracks)
        return true;

    uint32_t wanted = growth(library, DATASET_MAX_NEW_EXTENTS - dataset->extent_count);
    wanted = MIN_OF(wanted, MIN_OF(space.largest_extent, LIBRARY_MAX_TRACKS - present));
    *done = dadsm_extend(library->part.volume, dataset,
                         with_reserve(needed, wanted, space.total_tracks), err);
    /* A refusal that came after tracks were taken has to undo the transaction. */
    return *done || (err->kind == ERR_NO_SPACE && dataset_tracks(dataset) == present);
}

bool library_lacks_space(const struct library *library, uint32_t tracks, struct error *err)
{
    const struct dataset *dataset = &library->part.dataset;
    if (tracks > LIBRARY_MAX_TRACKS)
        return fail(err, ERR_NO_SPACE, "the library would need %u tracks, and a PDS has at most %d",
                    tracks, LIBRARY_MAX_TRACKS);
    return fail(err, ERR_NO_SPACE,
                "no space: the library needs %u tracks and has %u in %zu extents, and volume %s "
                "has %u free",
                tracks, dataset_tracks(dataset), dataset->extent_count,
                volser_text(volume_serial(library->part.volume)).text,
                dadsm_lspace(library->part.volume).total_tracks);
}

bool library_reallocate(struct library *library, uint32_t tracks, struct error *err)
{
    struct dataset *dataset = &library->part.dataset;
    struct free_space space = dadsm_lspace(library->part.volume);
    uint32_t available = MIN_OF(dataset_tracks(dataset) + space.total_tracks, LIBRARY_MAX_TRACKS);
    if (tracks > available)
        return library_lacks_space(library, tracks, err);
    uint32_t wanted = MIN_OF(tracks + tracks * LEAST_GROWTH_PERCENT / 100, space.largest_extent);
    return dadsm_reallocate(library->part.volume, dataset, with_reserve(tracks, wanted, available),
                            err);
}
