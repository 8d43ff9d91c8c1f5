#include "core/service/lifecycle/entries.h"

bool lifecycle_rename(struct system *system, struct volume *volume, const struct dsname *from,
                      const struct dsname *to, enum cataloging cataloging, struct error *err)
{
    struct whereabouts where;
    /* The old entry goes first, since A.B may become A.B.C. */
    return whereabouts_claim(system, volume, from, BY_RENAME, &where, err) &&
           check_not_system_name(system, to, err) && whereabouts_rename(system, &where, to, err) &&
           whereabouts_uncatalog(system, &where, err) &&
           entry_follow(system, &where, to, &where.listed, cataloging, err);
}

struct index_rename {
    struct system *system;
    struct catalog_path from;
    struct catalog_path to;
};

/* `path` lies below `to`, for the index has moved already. */
static bool names_of(const struct index_rename *rename, const struct catalog_path *path,
                     struct dsname *old_name, struct dsname *new_name, struct error *err)
{
    struct catalog_path old_path = rename->from;
    for (size_t i = rename->to.count; i < path->count; i++)
        if (!catalog_path_append(&old_path, &path->levels[i], err))
            return false;
    return catalog_path_to_dsname(&old_path, old_name, err) &&
           catalog_path_to_dsname(path, new_name, err);
}

static bool check_room_for_generations(const struct catalog_path *group, struct error *err)
{
    struct catalog_path generation = *group;
    struct simple_name level;
    struct dsname name;
    ebcdic_put_field(level.bytes, sizeof level.bytes, "G0001V00");
    return catalog_path_append(&generation, &level, err) &&
           catalog_path_to_dsname(&generation, &name, err);
}

static bool rename_entry(void *context, const struct catalog_path *path,
                         const struct catalog_entry *entry, struct error *err)
{
    const struct index_rename *rename = context;
    struct dsname old_name;
    struct dsname new_name;
    struct whereabouts where;
    struct volume_list model_volume;
    struct dataset model;
    if (!names_of(rename, path, &old_name, &new_name, err))
        return false;
    const struct volume_list *volumes = &entry->volumes;
    if (entry->kind == CATALOG_GDG) {
        if (!check_room_for_generations(path, err))
            return false;
        if (!vtoc_find(entry->home, &old_name, &model))
            return true;
        volume_list_of_one(entry->home, &model_volume);
        volumes = &model_volume;
    } else if (entry->kind != CATALOG_DATASET) {
        return true;
    }
    return whereabouts_of_list(rename->system, &old_name, volumes, &where, err) &&
           whereabouts_check(rename->system, &where, BY_RENAME, err) &&
           whereabouts_rename(rename->system, &where, &new_name, err);
}

/* A last alias stays as it is: renaming one is refused, and so is taking its name. */
static bool true_parent(struct catalog *catalog, const struct catalog_path *path,
                        struct catalog_path *true_path, struct error *err)
{
    *true_path = *path;
    return path->count < 2 || catalog_true_path(catalog, path, true_path, err);
}

bool lifecycle_rename_index(struct system *system, const struct catalog_path *from,
                            const struct catalog_path *to, struct error *err)
{
    struct index_rename rename = {.system = system};
    struct catalog_walker walker = {.visit = rename_entry, .context = &rename};
    struct catalog_entry top;
    return true_parent(system->catalog, from, &rename.from, err) &&
           true_parent(system->catalog, to, &rename.to, err) &&
           catalog_move_index(system->catalog, &rename.from, &rename.to, err) &&
           catalog_locate(system->catalog, &rename.to, &top, err) &&
           rename_entry(&rename, &rename.to, &top, err) &&
           catalog_walk(system->catalog, &rename.to, &walker, err);
}
