#include "core/service/map/map.h"

#include <stdlib.h>
#include <string.h>

/* Bounds the work on a damaged VTOC. */
enum { MAX_CLAIMS_PER_TRACK = 64 };

struct claim {
    uint32_t owner : 31;
    uint32_t unused : 1;
};

struct survey {
    struct volume_map *map;
    size_t owner_capacity;
    struct claim *claims; /* one for each track */
    uint64_t claim_count;
};

static uint32_t add_owner(struct survey *survey, struct owner owner)
{
    struct volume_map *map = survey->map;
    map->owners =
        array_reserve(map->owners, &survey->owner_capacity, map->owner_count + 1, sizeof owner);
    map->owners[map->owner_count] = owner;
    return (uint32_t)map->owner_count++;
}

static void claim_track(struct survey *survey, struct track track, uint32_t owner, bool unused)
{
    survey->claim_count++;
    if (track.number >= survey->map->tracks)
        return;
    struct claim *claim = &survey->claims[track.number];
    if (claim->owner == OWNER_FREE)
        *claim = (struct claim){owner & INT32_MAX, unused};
    else
        *claim = (struct claim){OWNER_SHARED, false};
}

static void claim_dataset(struct survey *survey, const struct dataset *dataset)
{
    uint32_t tracks = dataset_tracks(dataset);
    /* DS1LSTAR says nothing of other organisations. */
    bool has_end = dataset->kind == DATASET_SEQUENTIAL || dataset->kind == DATASET_PARTITIONED;
    uint32_t used = has_end ? MIN_OF(dataset_used_tracks(dataset), tracks) : tracks;
    uint32_t labels = dataset->has_user_labels;
    uint32_t owner = add_owner(survey, (struct owner){
                                           .name = dsname_text(&dataset->name),
                                           .dsorg = dataset->dcb.dsorg,
                                           .extents = (uint32_t)dataset->extent_count + labels,
                                           .tracks = tracks + labels,
                                           .used_tracks = used + labels,
                                       });
    struct track track;
    for (uint32_t at = 0; dataset_locate_track(dataset, at, &track); at++)
        claim_track(survey, track, owner, at >= used);
    if (labels)
        claim_track(survey, track_of_cchh(dataset->user_labels.first, dataset->heads), owner,
                    false);
}

static bool claim_all(struct survey *survey, const struct volume *volume, struct error *err)
{
    struct track_range vtoc = volume_vtoc_tracks(volume);
    /* The VTOC may start on the label's track. */
    if (vtoc.first.number)
        claim_track(survey, (struct track){0}, OWNER_LABEL, false);
    for (uint32_t at = 0; at < vtoc.count; at++)
        claim_track(survey, track_after(vtoc.first, at), OWNER_VTOC, false);

    struct dataset dataset;
    for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
        if (survey->claim_count + dataset_tracks(&dataset) >
            (uint64_t)survey->map->tracks * MAX_CLAIMS_PER_TRACK)
            return fail(err, ERR_TOO_LARGE,
                        "%s: the extents claim the volume over %d times; run dasdfs fsck",
                        survey->map->volser.text, MAX_CLAIMS_PER_TRACK);
        claim_dataset(survey, &dataset);
    }
    return true;
}

static void gather_areas(struct volume_map *map, const struct claim *claims)
{
    size_t capacity = 0;
    for (struct track track = {0}; track.number < map->tracks; track.number++) {
        struct claim claim = claims[track.number];
        struct area *last = map->area_count ? &map->areas[map->area_count - 1] : NULL;
        bool starts = !last || last->owner != claim.owner || last->unused != claim.unused;
        if (starts) {
            map->areas = array_reserve(map->areas, &capacity, map->area_count + 1, sizeof *last);
            last = &map->areas[map->area_count++];
            *last = (struct area){{track, 0}, claim.owner, claim.unused};
        }
        last->tracks.count++;
        if (claim.owner < OWNER_FIRST_DATASET) {
            struct owner *owner = &map->owners[claim.owner];
            owner->extents += starts;
            owner->tracks++;
            owner->used_tracks += claim.owner != OWNER_FREE;
        }
    }
}

/* Data sets with no track of their own come last. */
static void order_by_place(struct volume_map *map)
{
    struct owner *ordered = memory_new(map->owner_count, sizeof *ordered);
    uint32_t *new_index = memory_new(map->owner_count, sizeof *new_index);
    uint32_t next = OWNER_FIRST_DATASET;
    memcpy(ordered, map->owners, OWNER_FIRST_DATASET * sizeof *ordered);
    for (struct area *area = map->areas; area < map->areas + map->area_count; area++) {
        if (area->owner < OWNER_FIRST_DATASET)
            continue;
        if (!new_index[area->owner])
            new_index[area->owner] = next++;
        area->owner = new_index[area->owner];
    }
    for (size_t old = OWNER_FIRST_DATASET; old < map->owner_count; old++)
        ordered[new_index[old] ? new_index[old] : next++] = map->owners[old];
    free(new_index);
    free(map->owners);
    map->owners = ordered;
}

static int compare_sizes(const void *left_item, const void *right_item)
{
    const struct owner *left = *(struct owner *const *)left_item;
    const struct owner *right = *(struct owner *const *)right_item;
    if (left->tracks != right->tracks)
        return left->tracks > right->tracks ? -1 : 1;
    return (left > right) - (left < right);
}

static void rank_by_size(struct volume_map *map)
{
    size_t count = map->owner_count - OWNER_FIRST_DATASET;
    struct owner **ranked = memory_new(count, sizeof *ranked);
    for (size_t i = 0; i < count; i++)
        ranked[i] = &map->owners[OWNER_FIRST_DATASET + i];
    qsort(ranked, count, sizeof *ranked, compare_sizes);
    for (uint32_t i = 0; i < count; i++)
        ranked[i]->size_rank = i;
    free(ranked);
}

bool volume_map_read(const struct volume *volume, struct volume_map *map, struct error *err)
{
    static const struct name_text FIXED_NAMES[OWNER_FIRST_DATASET] = {
        [OWNER_FREE] = {"free"},
        [OWNER_LABEL] = {"label"},
        [OWNER_VTOC] = {"VTOC"},
        [OWNER_SHARED] = {"overlap"},
    };
    *map = (struct volume_map){volser_text(volume_serial(volume)), volume_device(volume),
                               volume_tracks(volume)};
    struct survey survey = {.map = map, .claims = memory_new(map->tracks, sizeof *survey.claims)};
    for (size_t i = 0; i < COUNT_OF(FIXED_NAMES); i++)
        add_owner(&survey, (struct owner){.name = FIXED_NAMES[i]});

    bool ok = claim_all(&survey, volume, err);
    if (ok) {
        gather_areas(map, survey.claims);
        order_by_place(map);
        rank_by_size(map);
    } else {
        volume_map_free(map);
    }
    free(survey.claims);
    return ok;
}

void volume_map_free(struct volume_map *map)
{
    free(map->owners);
    free(map->areas);
    *map = (struct volume_map){0};
}
