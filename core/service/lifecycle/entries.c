#include "core/service/lifecycle/entries.h"

#include <string.h>

void volume_list_of_one(const struct volume *volume, struct volume_list *list)
{
    list->count = 1;
    list->volumes[0] = catalog_volume_of(volume);
}

static bool lists(const struct system *system, const struct volume_list *list,
                  const struct volume *volume)
{
    for (size_t i = 0; i < list->count; i++)
        if (catalog_volume_find(system->volumes, &list->volumes[i]) == volume)
            return true;
    return false;
}

/* An entry reached through an alias belongs to the data set that has the true name. */
static bool path_of_own_name(struct system *system, const struct dsname *name,
                             struct catalog_path *path, struct error *err)
{
    struct catalog_path true_path;
    if (!catalog_path_of_dsname(name, path, err))
        return false;
    if (path->count == 1)
        return true;
    if (!catalog_true_path(system->catalog, path, &true_path, err))
        return false;
    if (!simple_name_equal(&path->levels[0], &true_path.levels[0]))
        return fail_code(err, ERR_INVALID, "CATALOG", 8,
                         "%s: its first qualifier is an alias, so the system would look for %s",
                         dsname_text(name).text, catalog_path_text(&true_path).text);
    return true;
}

static bool find_entry(struct system *system, const struct dsname *name, struct catalog_path *path,
                       struct catalog_entry *entry)
{
    struct error absent;
    return path_of_own_name(system, name, path, &absent) &&
           catalog_locate(system->catalog, path, entry, &absent) && entry->kind == CATALOG_DATASET;
}

bool lifecycle_is_cataloged(struct system *system, struct volume *volume, const struct dsname *name)
{
    struct catalog_path path;
    struct catalog_entry entry;
    return find_entry(system, name, &path, &entry) && lists(system, &entry.volumes, volume);
}

bool whereabouts_of_list(struct system *system, const struct dsname *name,
                         const struct volume_list *listed, struct whereabouts *where,
                         struct error *err)
{
    where->name = *name;
    where->listed = *listed;
    where->count = listed->count;
    for (size_t i = 0; i < listed->count; i++) {
        const struct catalog_volume *each = &listed->volumes[i];
        where->volumes[i] = catalog_volume_find(system->volumes, each);
        if (!where->volumes[i])
            return fail(err, ERR_NOT_MOUNTED, "%s is cataloged on %s %s, which is not mounted",
                        dsname_text(name).text, catalog_volume_is_tape(each) ? "tape" : "volume",
                        volser_text(&each->volser).text);
    }
    return true;
}

bool whereabouts_find(struct system *system, struct volume *volume, const struct dsname *name,
                      struct whereabouts *where, struct error *err)
{
    struct catalog_entry entry;
    where->is_cataloged =
        find_entry(system, name, &where->path, &entry) && lists(system, &entry.volumes, volume);
    if (!where->is_cataloged)
        volume_list_of_one(volume, &entry.volumes);
    return whereabouts_of_list(system, name, &entry.volumes, where, err);
}

bool lifecycle_volumes(struct system *system, struct volume *volume, const struct dsname *name,
                       struct volume **volumes, size_t *count, struct error *err)
{
    struct whereabouts where;
    if (!whereabouts_find(system, volume, name, &where, err))
        return false;
    *count = where.count;
    memcpy(volumes, where.volumes, where.count * sizeof *volumes);
    return true;
}

bool whereabouts_uncatalog(struct system *system, const struct whereabouts *where,
                           struct error *err)
{
    return !where->is_cataloged ||
           catalog_remove(system->catalog, &where->path, PRUNE_OWN_EMPTY, err);
}

/* An entry that lists the new data set's volume is stale, unless a part lies on an earlier one. */
static bool reuse_entry(struct system *system, const struct dsname *name,
                        const struct catalog_path *path, const struct volume_list *old,
                        const struct volume_list *volumes, struct error *err)
{
    if (old->count == 1 && volumes->count == 1)
        return true;
    const struct catalog_volume *first = &old->volumes[0];
    struct volume *volume = catalog_volume_find(system->volumes, first);
    struct dataset dataset;
    if (!volser_equal(&first->volser, &volumes->volumes[0].volser) &&
        (!volume || vtoc_find(volume, name, &dataset)))
        return fail_code(err, ERR_EXISTS, "CATALOG", 8,
                         "%s is a data set that starts on %s and may go on to %s",
                         dsname_text(name).text, volser_text(&first->volser).text,
                         volser_text(&volumes->volumes[0].volser).text);
    return catalog_replace(system->catalog, path, volumes, err);
}

static bool make(struct system *system, const struct dsname *name,
                 const struct volume_list *volumes, bool must, struct error *err)
{
    struct catalog_path path;
    struct catalog_entry entry;
    bool is_taken = find_entry(system, name, &path, &entry);
    if (is_taken &&
        lists(system, &entry.volumes, catalog_volume_find(system->volumes, &volumes->volumes[0])))
        return reuse_entry(system, name, &path, &entry.volumes, volumes, err);
    if (is_taken) {
        error_set(err, ERR_EXISTS, "%s: already cataloged on %s (CATALOG return code 8)",
                  dsname_text(name).text, volser_text(&entry.volumes.volumes[0].volser).text);
    } else if (path_of_own_name(system, name, &path, err) &&
               catalog_can_add(system->catalog, &path, true, err)) {
        catalog_set_erase(system->catalog, system->scratch.erase);
        return catalog_add(system->catalog, &path, volumes, true, err);
    }
    if (!must)
        log_note(volume_set_log(system->volumes), "%s stays uncataloged: %s",
                 dsname_text(name).text, err->message);
    return !must;
}

bool entry_make(struct system *system, const struct dsname *name, const struct volume_list *volumes,
                enum cataloging cataloging, struct error *err)
{
    /* Only the catalog knows the order of several volumes. */
    bool must = cataloging == CATALOG_ALWAYS || volumes->count > 1;
    if (!must && (system->no_catalog || !catalog_exists(system->catalog)))
        return true;
    return make(system, name, volumes, must, err);
}

bool entry_follow(struct system *system, const struct whereabouts *before,
                  const struct dsname *name, const struct volume_list *volumes,
                  enum cataloging cataloging, struct error *err)
{
    bool must = cataloging == CATALOG_ALWAYS || volumes->count > 1;
    return (!must && !before->is_cataloged) || make(system, name, volumes, must, err);
}

bool lifecycle_set_cataloged(struct system *system, struct volume *volume,
                             const struct dsname *name, bool cataloged, struct error *err)
{
    struct catalog_path path;
    struct volume_list volumes;
    struct dataset dataset;
    if (lifecycle_is_cataloged(system, volume, name) == cataloged)
        return true;
    if (!cataloged)
        return catalog_path_of_dsname(name, &path, err) &&
               catalog_remove(system->catalog, &path, PRUNE_OWN_EMPTY, err);
    if (!vtoc_find(volume, name, &dataset))
        return fail(err, ERR_NOT_FOUND, "%s is not on %s", dsname_text(name).text,
                    volser_text(volume_serial(volume)).text);
    volume_list_of_one(volume, &volumes);
    return make(system, name, &volumes, true, err);
}
