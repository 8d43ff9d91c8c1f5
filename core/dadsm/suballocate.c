/* Space cut from the start of another data set, the master, which was allocated to be shared out.
 */
#include "core/dadsm/internal.h"

static bool check_master(const struct dataset *master, struct error *err)
{
    struct name_text name = dsname_text(&master->name);
    if (master->extent_count > 1)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_MASTER_HAS_EXTENTS,
                             "%s has more than one extent, so nothing can be suballocated from it",
                             name.text);
    if (master->indicators & (DSIND_PASSWORD | DSIND_RACF))
        return fail_allocate(err, ERR_ACCESS, ALLOCATE_MASTER_HAS_PASSWORD,
                             "%s %s, so nothing can be suballocated from it", name.text,
                             master->indicators & DSIND_RACF ? "is defined to RACF"
                                                             : "has a password");
    if (master->extent_count && master->extents[0].type == EXTENT_SPLIT)
        return fail_allocate(err, ERR_INVALID, ALLOCATE_MASTER_IS_SPLIT,
                             "%s shares its cylinders, so nothing can be suballocated from it",
                             name.text);
    if (master->kind != DATASET_SEQUENTIAL || !ttr_is_none(master->last_block))
        return fail(
            err, ERR_NOT_PERMITTED,
            "%s is no empty sequential data set, and suballocation would destroy what it holds",
            name.text);
    return dadsm_check_destroyable(master, false, err);
}

static bool shrink_master(struct volume *volume, struct dataset *master, struct track_range rest,
                          struct error *err)
{
    if (!rest.count) {
        scratch_dataset(volume, master, false);
        return true;
    }
    uint8_t type = rest.first.number % master->heads ? EXTENT_DATA : master->extents[0].type;
    vtoc_unclaim(volume, &master->extents[0]);
    master->extent_count = 0;
    extents_append(volume, master, type, &(struct pieces){1, {rest}});
    /* Whether the VTOC has room is known only once the new data set has claimed its part. */
    (void)vtoc_store_extents(volume, master);
    audit_dataset(volume, "release", master);
    return dadsm_write_file_mark(volume, master, 0, err);
}

bool place_suballocated(struct volume *volume, const struct attributes *attributes,
                        const struct want *want, struct dataset *dataset, struct error *err)
{
    const struct dsname *name = &attributes->sharing.other;
    struct dataset master;
    if (!vtoc_find(volume, name, &master))
        return fail_allocate(err, ERR_NOT_FOUND, ALLOCATE_MASTER_NOT_FOUND,
                             "%s, to suballocate from, is not on volume %s", dsname_text(name).text,
                             volser_text(volume_serial(volume)).text);
    if (!check_master(&master, err))
        return false;
    struct track_range whole = {{0}, 0};
    if (master.extent_count)
        whole = extent_span(&master.extents[0], master.heads);
    struct track_range part = {{(uint32_t)round_up_to(whole.first.number, want->alignment)},
                               want->tracks};
    if (range_end(part) > range_end(whole))
        return fail_allocate(err, ERR_NO_SPACE, ALLOCATE_NO_SPACE,
                             "%s has no room for %u tracks: it has %u", dsname_text(name).text,
                             want->tracks, whole.count);
    struct track_range rest = {{range_end(part)}, range_end(whole) - range_end(part)};
    if (!shrink_master(volume, &master, rest, err))
        return false;
    extents_append(volume, dataset, extent_type_for(want), &(struct pieces){1, {part}});
    return true;
}
