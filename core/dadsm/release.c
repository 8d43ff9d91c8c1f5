#include "core/dadsm/internal.h"

enum { RELEASE_NO_SUCH_EXTENT = 2, RELEASE_IO_ERROR = 16, RELEASE_VTOC_FULL = 32 };

enum track_ending { TRACK_HAS_NO_DATA, TRACK_ENDS_DATA, TRACK_GOES_ON };

static enum track_ending ending_of(const struct track_image *contents, uint8_t from_record)
{
    enum track_ending ending = TRACK_HAS_NO_DATA;
    struct record record;
    for (size_t cursor = 0; track_image_next(contents, &cursor, &record);) {
        if (!record.data_length && record.address.record >= from_record)
            return ending == TRACK_GOES_ON ? TRACK_ENDS_DATA : TRACK_HAS_NO_DATA;
        ending = TRACK_GOES_ON;
    }
    return ending;
}

/* DS1LSTAR lags if the last writer never closed, so the tracks are read on to the file mark. */
static bool tracks_with_data(struct volume *volume, const struct dataset *dataset, uint32_t *tracks,
                             struct error *err)
{
    struct track_image contents = {0};
    struct ttr at = dataset->last_block;
    enum track_ending ending = TRACK_GOES_ON;
    bool ok = true;
    struct track track;
    *tracks = at.track + 1;
    for (; ok && ending == TRACK_GOES_ON && dataset_locate_track(dataset, at.track, &track);
         at = (struct ttr){at.track + 1, 0}) {
        ok = image_read_track(volume_image(volume), track, &contents, err);
        ending = ok ? ending_of(&contents, at.record) : TRACK_HAS_NO_DATA;
        if (ending != TRACK_HAS_NO_DATA)
            *tracks = at.track + 1;
    }
    track_image_free(&contents);
    return ok || fail_code(err, err->kind, "Release", RELEASE_IO_ERROR, "%s", err->message);
}

static bool tracks_to_keep(struct volume *volume, const struct dataset *dataset, uint32_t *tracks,
                           struct error *err)
{
    bool unwritten = ttr_is_none(dataset->last_block);
    if (dataset->kind != DATASET_SEQUENTIAL && dataset->kind != DATASET_PARTITIONED)
        return fail(
            err, ERR_NOT_PERMITTED,
            "only sequential and partitioned data sets say which of their tracks are unused");
    if (!unwritten && dataset->last_block.track >= dataset_tracks(dataset))
        return fail_code(err, ERR_DAMAGED, "Release", RELEASE_NO_SUCH_EXTENT,
                         "DS1LSTAR lies past the last extent; run dasdfs fsck");
    if (dataset->kind == DATASET_SEQUENTIAL && !unwritten)
        return tracks_with_data(volume, dataset, tracks, err);
    bool unknown = unwritten && dataset->kind == DATASET_PARTITIONED;
    *tracks = unknown ? dataset_tracks(dataset) : dataset->last_block.track + 1;
    return true;
}

/* Shared cylinders stay whole. */
static void cut_extent(struct volume *volume, const struct dataset *dataset, struct extent *extent,
                       uint32_t keep)
{
    struct track_range span = extent_span(extent, dataset->heads);
    uint32_t end = span.first.number + keep;
    if (extent->type == EXTENT_CYLINDERS || dataset_keeps_to_cylinders(dataset))
        end = (uint32_t)round_up_to(end, dataset->heads);
    if (extent->type == EXTENT_SPLIT || end >= range_end(span))
        return;
    struct extent tail = extent_of_range(
        extent->type, (struct track_range){{end}, range_end(span) - end}, dataset->heads);
    vtoc_unclaim(volume, &tail);
    extent->last = cchh_of_track((struct track){end - 1}, dataset->heads);
}

static void cut_to(struct volume *volume, struct dataset *dataset, uint32_t keep)
{
    size_t count = dataset->extent_count;
    dataset->extent_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct extent *extent = &dataset->extents[i];
        if (!keep) {
            vtoc_unclaim(volume, extent);
            continue;
        }
        uint32_t tracks = extent_tracks(extent, dataset->heads);
        if (keep < tracks)
            cut_extent(volume, dataset, extent, keep);
        keep -= MIN_OF(keep, tracks);
        dataset->extent_count++;
    }
}

static bool release(struct volume *volume, struct dataset *dataset, struct error *err)
{
    uint32_t keep;
    if (!extents_refresh(volume, dataset, err) ||
        ownership_status(dataset, err) != VOLUME_STATUS_DONE ||
        !tracks_to_keep(volume, dataset, &keep, err))
        return false;
    uint32_t before = dataset_tracks(dataset);
    cut_to(volume, dataset, keep);
    if (dataset_tracks(dataset) == before)
        return true;
    vtoc_store_fields(volume, dataset);
    if (!vtoc_store_extents(volume, dataset)) {
        explain_full_vtoc(volume, err);
        return fail_code(err, ERR_NO_SPACE, "Release", RELEASE_VTOC_FULL, "%s", err->message);
    }
    audit_dataset(volume, "release", dataset);
    return true;
}

bool dadsm_release(struct volume *volume, struct dataset *dataset, struct error *err)
{
    return release(volume, dataset, err) || fail_in(err, "%s", dsname_text(&dataset->name).text);
}
