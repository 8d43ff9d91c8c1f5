#include "core/service/lifecycle/entries.h"

enum { SMALL_PRIMARY = 1, SMALL_LIBRARY = 5, SMALL_SECONDARY = 5, SMALL_DIRECTORY = 10 };

bool lifecycle_find(const struct system *system, struct volume *home, const struct dsname *name,
                    struct part *part)
{
    struct catalog_path path;
    struct catalog_entry entry;
    struct error absent;
    if (catalog_path_of_dsname(name, &path, &absent) &&
        catalog_locate(system->catalog, &path, &entry, &absent) && entry.kind == CATALOG_DATASET &&
        entry.volumes.count) {
        part->volume = catalog_volume_find(system->volumes, &entry.volumes.volumes[0]);
        if (part->volume && vtoc_find(part->volume, name, &part->dataset))
            return true;
    }
    part->volume = home;
    bool found = home && vtoc_find(home, name, &part->dataset);
    for (size_t i = 0; !found && i < volume_set_count(system->volumes); i++) {
        part->volume = volume_set_at(system->volumes, i);
        found = vtoc_find(part->volume, name, &part->dataset);
    }
    return found;
}

/* Merges `source`, which may be the attributes themselves, and then what its `like` names. */
static bool merge_with_like(struct system *system, struct volume *home,
                            struct attributes *attributes, struct attributes source,
                            struct error *err)
{
    struct part model;
    attributes_merge(attributes, &source);
    if (!source.has_like)
        return true;
    if (!lifecycle_find(system, home, &source.like, &model))
        return fail(err, ERR_NOT_FOUND, "like=%s: no mounted volume has that data set",
                    dsname_text(&source.like).text);
    struct attributes like = attributes_of_dataset(&model.dataset);
    attributes_merge(attributes, &like);
    return true;
}

/* A group's model is a DSCB of the group's own name, on the volume that holds its index. */
static void merge_model(struct system *system, const struct dsname *name,
                        struct attributes *attributes)
{
    struct catalog_path group;
    struct catalog_entry entry;
    struct dsname model_name;
    struct dataset model;
    struct error absent;
    if (!catalog_path_of_dsname(name, &group, &absent))
        return;
    group.count--;
    if (catalog_locate(system->catalog, &group, &entry, &absent) && entry.kind == CATALOG_GDG &&
        catalog_path_to_dsname(&group, &model_name, &absent) &&
        vtoc_find(entry.home, &model_name, &model))
        attributes_merge(attributes,
                         &(struct attributes){.dcb = model.dcb, .expires = model.expires});
}

/* The control volume that holds, or would hold, the name. */
static struct volume *catalog_volume_for(struct system *system, const struct dsname *name)
{
    struct catalog_path path;
    struct catalog_entry entry;
    struct error absent;
    struct volume *volume = NULL;
    if (catalog_path_of_dsname(name, &path, &absent) && path.count > 1) {
        path.count = 1;
        if (catalog_locate(system->catalog, &path, &entry, &absent) && entry.kind == CATALOG_CVOL)
            volume = catalog_volume_find(system->volumes, &entry.volumes.volumes[0]);
    }
    return volume ? volume : catalog_master(system->catalog);
}

bool lifecycle_resolve(struct system *system, struct volume *home, const struct dsname *name,
                       struct attributes *attributes, struct volume **volume, struct error *err)
{
    struct attributes defaults = system->defaults;
    if (home && defaults.volume_count && !volser_equal(&defaults.volumes[0], volume_serial(home)))
        defaults.volume_count = 0;
    defaults.has_like &= !attributes->has_like;
    if (!merge_with_like(system, home, attributes, *attributes, err))
        return false;
    merge_model(system, name, attributes);
    if (!merge_with_like(system, home, attributes, defaults, err))
        return false;
    if (attributes->volume_count)
        return volume_set_require(system->volumes, &attributes->volumes[0], volume, err);
    *volume = home ? home : catalog_volume_for(system, name);
    return true;
}

static bool list_volumes(const struct system *system, struct volume *first,
                         const struct dsname *name, const struct attributes *attributes,
                         struct volume_list *list, struct error *err)
{
    volume_list_of_one(first, list);
    for (size_t i = 1; i < attributes->volume_count; i++) {
        const struct volser *serial = &attributes->volumes[i];
        struct volume *volume;
        struct dataset dataset;
        if (!volume_set_require(system->volumes, serial, &volume, err))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (volser_equal(serial, &list->volumes[earlier].volser))
                return fail(err, ERR_INVALID, "volume %s is named twice", volser_text(serial).text);
        if (vtoc_find(volume, name, &dataset))
            return fail(err, ERR_EXISTS, "%s is on %s already", dsname_text(name).text,
                        volser_text(serial).text);
        list->volumes[list->count++] = catalog_volume_of(volume);
    }
    if (list->count > 1 && (attributes->dcb.dsorg & DSORG_PO))
        return fail(err, ERR_INVALID, "%s: a partitioned data set lies on one volume",
                    dsname_text(name).text);
    return true;
}

bool lifecycle_create(struct system *system, struct volume *volume, const struct dsname *name,
                      const struct attributes *attributes, enum cataloging cataloging,
                      struct error *err)
{
    struct attributes request = *attributes;
    bool is_library = request.dcb.dsorg & DSORG_PO;
    if (request.space.unit == SPACE_NOT_SET) {
        request.space.unit = SPACE_TRACKS;
        request.space.primary = is_library ? SMALL_LIBRARY : SMALL_PRIMARY;
        request.space.secondary = SMALL_SECONDARY;
    }
    if (is_library && !request.space.directory_blocks && request.space.primary)
        request.space.directory_blocks = SMALL_DIRECTORY;

    struct volume_list volumes;
    struct dataset dataset;
    if (!list_volumes(system, volume, name, &request, &volumes, err) ||
        !dadsm_allocate(volume, name, &request, &dataset, err))
        return false;
    /* The system finds these two by their volume, never through the catalog. */
    if (cataloging == CATALOG_IF_ABLE && dsname_is_systems_own(name))
        return true;
    return entry_make(system, name, &volumes, cataloging, err);
}
