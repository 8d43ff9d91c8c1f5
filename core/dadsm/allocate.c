#include "core/dadsm/internal.h"

enum { DEFAULT_DIRECTORY_BLOCKS = 5 };

static bool is_isam(const struct attributes *attributes)
{
    return attributes->dcb.dsorg & DSORG_IS;
}

static bool joins_split_cylinders(const struct attributes *attributes)
{
    return attributes->sharing.split_tracks && attributes->sharing.has_other;
}

/* Directory blocks make a data set partitioned, unless it is said to be something else. */
static uint32_t directory_blocks_of(const struct attributes *attributes)
{
    const struct space_request *space = &attributes->space;
    if (!attributes->dcb.dsorg)
        return space->directory_blocks;
    if (!(attributes->dcb.dsorg & DSORG_PO))
        return 0;
    return space->directory_blocks || !space->primary ? space->directory_blocks
                                                      : DEFAULT_DIRECTORY_BLOCKS;
}

static bool check_block_fits(const struct device *device, const struct dcb *dcb, uint32_t length,
                             struct error *err)
{
    if (!length || dcb->recfm & RECFM_OVERFLOW ||
        device_records_per_track(device, dcb->keylen, length))
        return true;
    return fail_allocate(err, ERR_INVALID, ALLOCATE_BAD_RECORD_LENGTH,
                         "a block of %u bytes does not fit a %s track, which holds %u", length,
                         device->name,
                         device_largest_record(device, device_empty_balance(device), dcb->keylen));
}

static bool check_request(const struct device *device, const struct attributes *attributes,
                          struct error *err)
{
    const struct space_request *space = &attributes->space;
    const struct isam_request *isam = &attributes->isam;
    bool shares = attributes->sharing.suballocate || attributes->sharing.split_tracks;
    if (space->unit == SPACE_NOT_SET && !joins_split_cylinders(attributes))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_NO_SPACE_PARAMETER,
                             "no space is asked for; add one such as space=trk:5:5");
    if (!is_isam(attributes) && (isam->index || isam->overflow || isam->cylinder_overflow_tracks))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_WRONG_DSORG,
                             "index, overflow and cylofl are for dsorg=is");
    if (is_isam(attributes) && shares)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_WRONG_DSORG,
                             "an indexed sequential data set cannot be split or suballocated");
    if (attributes->sharing.split_tracks && directory_blocks_of(attributes))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_WRONG_DSORG,
                             "a partitioned data set cannot lie on split cylinders");
    if (space->placement == PLACE_ABSTR && (space->unit != SPACE_TRACKS || shares))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_CYL_WITH_ABSTR,
                             "abstr takes a quantity in tracks, and no split or suballoc");
    if (attributes->user_labels && (is_isam(attributes) || directory_blocks_of(attributes) ||
                                    attributes->sharing.split_tracks))
        return fail_allocate(
            err, ERR_INVALID, ALLOCATE_BAD_USER_LABELS,
            "only sequential and direct data sets on cylinders of their own take user labels");
    if (!space->primary && !is_isam(attributes) && !joins_split_cylinders(attributes) &&
        (shares || space->placement == PLACE_ABSTR))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_ZERO_PRIMARY,
                             "the primary quantity may not be zero with abstr, split or suballoc");
    return check_block_fits(device, &attributes->dcb, attributes->dcb.blksize, err) &&
           check_block_fits(device, &attributes->dcb,
                            space->unit == SPACE_BLOCKS ? space->block_length : 0, err);
}

static uint64_t tracks_for_blocks(const struct device *device, const struct attributes *attributes)
{
    const struct space_request *space = &attributes->space;
    uint32_t per_track =
        device_records_per_track(device, attributes->dcb.keylen, space->block_length);
    if (!per_track) /* track overflow */
        return round_up_to((uint64_t)space->primary * space->block_length,
                           device->max_data_length) /
                   device->max_data_length +
               1;
    return round_up_to(space->primary, per_track) / per_track;
}

static bool work_out_want(const struct device *device, const struct attributes *attributes,
                          struct want *want, struct error *err)
{
    const struct space_request *space = &attributes->space;
    uint64_t tracks = space->primary;
    if (space->unit == SPACE_CYLINDERS)
        tracks *= device->heads;
    if (space->unit == SPACE_BLOCKS && tracks)
        tracks = tracks_for_blocks(device, attributes) +
                 directory_tracks(device, directory_blocks_of(attributes));
    bool in_cylinders =
        space->unit == SPACE_CYLINDERS || (space->unit == SPACE_BLOCKS && space->round);
    uint32_t alignment = in_cylinders ? device->heads : 1;
    tracks = round_up_to(tracks, alignment);
    if (tracks > DATASET_MAX_TRACKS)
        return fail_allocate(
            err, ERR_NO_SPACE, ALLOCATE_NO_SPACE,
            "there is no room for %llu tracks: a data set has at most %d on a volume",
            (unsigned long long)tracks, DATASET_MAX_TRACKS);
    *want = (struct want){
        .tracks = (uint32_t)tracks,
        .alignment = alignment,
        .placement = space->placement,
        .absolute_track = space->absolute_track,
        .max_pieces = (size_t)REQUEST_MAX_EXTENTS - attributes->user_labels,
    };
    return true;
}

static uint8_t space_flags_of(const struct space_request *space)
{
    static const uint8_t UNITS[] = {[SPACE_TRACKS] = SCALO_TRACKS,
                                    [SPACE_CYLINDERS] = SCALO_CYLINDERS,
                                    [SPACE_BLOCKS] = SCALO_BLOCKS};
    static const uint8_t PLACEMENTS[] = {
        [PLACE_CONTIG] = SCALO_CONTIG, [PLACE_MXIG] = SCALO_MXIG, [PLACE_ALX] = SCALO_ALX};
    if (space->placement == PLACE_ABSTR)
        return 0;
    bool rounds = space->round && space->unit == SPACE_BLOCKS;
    return (uint8_t)(UNITS[space->unit] | PLACEMENTS[space->placement] |
                     (rounds ? SCALO_ROUND : 0));
}

static void describe(const struct volume *volume, const struct dsname *name,
                     const struct attributes *attributes, struct dataset *dataset)
{
    const struct device *device = volume_device(volume);
    bool may_extend = attributes->space.placement != PLACE_ABSTR && !is_isam(attributes);
    *dataset = (struct dataset){
        .name = *name,
        .first_volume = *volume_serial(volume),
        .volume_sequence = 1,
        .created = julian_date_today(),
        .expires = attributes->expires,
        .dcb = attributes->dcb,
        .space_flags = space_flags_of(&attributes->space),
        .secondary = may_extend ? attributes->space.secondary : 0,
        .heads = device->heads,
        .device = device,
    };
    if (directory_blocks_of(attributes))
        dataset->dcb.dsorg |= DSORG_PO;
}

bool place_from_free_space(struct volume *volume, const struct want *want, struct pieces *pieces,
                           struct error *err)
{
    if (placement_choose(volume_free_extents(volume), want, pieces))
        return true;
    if (want->placement == PLACE_ABSTR)
        return fail_allocate(err, ERR_NO_SPACE, ALLOCATE_ABSOLUTE_TRACK_TAKEN,
                             "tracks %u to %u of volume %s are not all free",
                             want->absolute_track.number,
                             want->absolute_track.number + want->tracks - 1,
                             volser_text(volume_serial(volume)).text);
    explain_no_space(volume, want, err);
    return fail_allocate(err, ERR_NO_SPACE, ALLOCATE_NO_SPACE, "%s", err->message);
}

/* For a request in cylinders, a track that no whole cylinder needs is better than the best fit. */
static bool find_odd_track(const struct range_list *free, uint32_t heads, struct track *track)
{
    for (size_t i = 0; i < free->count; i++) {
        struct track_range area = free->items[i];
        *track = area.first.number % heads ? area.first : track_after(area.first, area.count - 1);
        if (area.first.number % heads || range_end(area) % heads)
            return true;
    }
    return false;
}

static bool place_user_labels(struct volume *volume, const struct want *data,
                              struct dataset *dataset, struct error *err)
{
    struct want want = {.tracks = 1, .alignment = 1, .max_pieces = 1};
    if (data->alignment > 1 &&
        find_odd_track(volume_free_extents(volume), dataset->heads, &want.absolute_track))
        want.placement = PLACE_ABSTR;
    struct pieces pieces;
    if (!place_from_free_space(volume, &want, &pieces, err))
        return false;
    dataset->user_labels = extent_of_range(EXTENT_USER_LABELS, pieces.items[0], dataset->heads);
    vtoc_claim(volume, &dataset->user_labels);
    return true;
}

/* The system reads a directory only within the first extent. */
static void make_room_for_directory(struct pieces *pieces, uint32_t tracks)
{
    for (size_t i = 1; i < pieces->count && pieces->items[0].count < tracks; i++) {
        struct track_range first = pieces->items[0];
        pieces->items[0] = pieces->items[i];
        pieces->items[i] = first;
    }
}

static bool place_data(struct volume *volume, const struct attributes *attributes,
                       const struct want *want, struct dataset *dataset, struct error *err)
{
    if (is_isam(attributes))
        return place_isam(volume, attributes, want, dataset, err);
    if (attributes->sharing.suballocate)
        return place_suballocated(volume, attributes, want, dataset, err);
    if (attributes->sharing.split_tracks)
        return place_split(volume, attributes, want, dataset, err);
    struct pieces pieces = {0};
    if (want->tracks && !place_from_free_space(volume, want, &pieces, err))
        return false;
    make_room_for_directory(&pieces,
                            directory_tracks(dataset->device, directory_blocks_of(attributes)));
    extents_append(volume, dataset, extent_type_for(want), &pieces);
    return true;
}

/* The label track is chosen first, as DADSM does, unless it might take a track asked for by
 * address. */
static bool place(struct volume *volume, const struct attributes *attributes,
                  const struct want *want, struct dataset *dataset, struct error *err)
{
    bool labels = attributes->user_labels;
    bool labels_last = want->placement == PLACE_ABSTR;
    dataset->has_user_labels = labels;
    return (!labels || labels_last || place_user_labels(volume, want, dataset, err)) &&
           place_data(volume, attributes, want, dataset, err) &&
           (!labels || !labels_last || place_user_labels(volume, want, dataset, err));
}

static bool check_directory_fits(const struct dataset *dataset, uint32_t blocks, struct error *err)
{
    uint32_t tracks = directory_tracks(dataset->device, blocks);
    if (tracks > dataset_tracks(dataset))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_DIRECTORY_TOO_LARGE,
                             "%u directory blocks need %u tracks, more than the primary quantity",
                             blocks, tracks);
    if (tracks && tracks > extent_tracks(&dataset->extents[0], dataset->heads))
        return fail_allocate(
            err, ERR_NO_SPACE, ALLOCATE_NO_DIRECTORY_SPACE,
            "%u directory blocks need %u tracks in one piece, and no free area is so large", blocks,
            tracks);
    return true;
}

static bool write_new_tracks(struct volume *volume, struct dataset *dataset,
                             uint32_t directory_blocks, struct error *err)
{
    if (write_empty_contents(volume, dataset, directory_blocks, err) &&
        (!dataset->has_user_labels || write_empty_user_labels(volume, dataset, err)))
        return true;
    return fail_allocate(err, err->kind, ALLOCATE_IO_ERROR, "%s", err->message);
}

static bool add_to_vtoc(struct volume *volume, const struct attributes *attributes,
                        struct dataset *dataset, struct error *err)
{
    struct isam_layout isam = {(uint8_t)attributes->isam.cylinder_overflow_tracks,
                               attributes->isam.overflow > 0};
    if (vtoc_add(volume, dataset, is_isam(attributes) ? &isam : NULL))
        return true;
    explain_full_vtoc(volume, err);
    return fail_allocate(err, ERR_NO_SPACE, ALLOCATE_VTOC_FULL, "%s", err->message);
}

static bool allocate(struct volume *volume, const struct dsname *name,
                     const struct attributes *attributes, struct dataset *dataset,
                     struct error *err)
{
    const struct device *device = volume_device(volume);
    uint32_t directory_blocks = directory_blocks_of(attributes);
    struct want want;
    if (!check_request(device, attributes, err) || !work_out_want(device, attributes, &want, err))
        return false;
    if (vtoc_find(volume, name, dataset))
        return fail_allocate(err, ERR_EXISTS, ALLOCATE_DUPLICATE_NAME,
                             "volume %s already has a data set of this name",
                             volser_text(volume_serial(volume)).text);
    if (directory_blocks && dsname_is_systems_own(name))
        return fail_allocate(err, ERR_INVALID, ALLOCATE_WRONG_DSORG,
                             "the system keeps this name for a data set that is no library");
    describe(volume, name, attributes, dataset);
    return vtoc_prepare(volume, err) && place(volume, attributes, &want, dataset, err) &&
           check_directory_fits(dataset, directory_blocks, err) &&
           write_new_tracks(volume, dataset, directory_blocks, err) &&
           add_to_vtoc(volume, attributes, dataset, err);
}

bool dadsm_allocate(struct volume *volume, const struct dsname *name,
                    const struct attributes *attributes, struct dataset *dataset, struct error *err)
{
    struct dataset made;
    if (!dsname_check(name, err))
        return false;
    if (!allocate(volume, name, attributes, &made, err))
        return fail_in(err, "%s", dsname_text(name).text);
    audit_dataset(volume, "allocate", &made);
    *dataset = made;
    return true;
}
