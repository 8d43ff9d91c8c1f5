/* The services of the CATALOG macro: the entries of data sets. */
#include "core/catalog/generations.h"
#include "core/catalog/volumes.h"

static bool check_volumes(const struct search *search, const struct volume_list *volumes,
                          struct error *err)
{
    if (volumes->count == 0 || volumes->count > CATALOG_MAX_VOLUMES)
        return refuse(search, err, ERR_INVALID, CODE_ERROR, "an entry lists 1 to 255 volumes");
    return true;
}

/* So that no entry reaches the image before its DSCB. */
static bool flush_vtocs(const struct search *search, const struct volume_list *volumes,
                        struct error *err)
{
    for (size_t i = 0; i < volumes->count; i++) {
        struct volume *volume = catalog_volume_find(search->catalog->set, &volumes->volumes[i]);
        if (volume && !vtoc_flush(volume, err))
            return false;
    }
    return true;
}

static bool make_entry(struct search *search, const struct volume_list *volumes,
                       struct entry *entry, struct error *err)
{
    if (!search_begin_change(search, err) || !flush_vtocs(search, volumes, err) ||
        !volumes_write(search->store, volumes, entry, err))
        return false;
    entry->name = index_convert_name(search->index, &search->path.levels[search->path.count - 1]);
    return true;
}

static bool find_room(struct search *search, struct catalog *catalog,
                      const struct catalog_path *path, bool build_indexes, struct error *err)
{
    if (!search_run(search, catalog, SERVICE_CATALOG, path, false, err))
        return false;
    bool is_new_generation = search->index && search->index->of_generations &&
                             search_ended_in_index(search) && search->found < path->count;
    return search_require_room(search, build_indexes || is_new_generation ? CATALOG_MAX_LEVELS : 1,
                               err) &&
           (!is_new_generation || generations_check_new(search, err));
}

bool catalog_can_add(struct catalog *catalog, const struct catalog_path *path, bool build_indexes,
                     struct error *err)
{
    struct search search;
    return find_room(&search, catalog, path, build_indexes, err);
}

static bool build_missing_indexes(struct search *search, struct error *err)
{
    for (; search->found + 1 < search->path.count; search->found++) {
        struct entry pointer = {.name = search->path.levels[search->found], .type = ENTRY_INDEX};
        if (!index_create(search->store, &pointer.address, err) ||
            !index_put(search->index, &pointer, err) ||
            !index_open(search->index, &pointer, &search->index, err))
            return false;
        own_index_set(search->catalog, search->index, true);
    }
    return true;
}

bool catalog_add(struct catalog *catalog, const struct catalog_path *path,
                 const struct volume_list *volumes, bool build_indexes, struct error *err)
{
    struct search search;
    struct entry entry;
    if (!find_room(&search, catalog, path, build_indexes, err) ||
        !check_volumes(&search, volumes, err))
        return false;
    search_audit(&search, "catalog", volumes, NULL);
    bool ok = make_entry(&search, volumes, &entry, err) && build_missing_indexes(&search, err) &&
              (search.index->of_generations ? generations_add(&search, &entry, err)
                                            : index_put(search.index, &entry, err));
    return search_end_change(&search, ok, err);
}

/* An entry of no known form counts as a data set's, so that it can be replaced or removed. */
static bool find_dataset(struct search *search, struct catalog *catalog,
                         const struct catalog_path *path, struct error *err)
{
    if (!search_run(search, catalog, SERVICE_CATALOG, path, false, err) ||
        !search_require_all(search, err))
        return false;
    if (!entry_is_dataset(&search->entry) && search->entry.type != ENTRY_UNKNOWN)
        return refuse(search, err, ERR_IS_DIRECTORY, CODE_INCONSISTENT, "an index, not a data set");
    return true;
}

bool catalog_replace(struct catalog *catalog, const struct catalog_path *path,
                     const struct volume_list *volumes, struct error *err)
{
    struct search search;
    struct entry entry;
    if (!find_dataset(&search, catalog, path, err) || !check_volumes(&search, volumes, err))
        return false;
    search_audit(&search, "recatalog", volumes, NULL);
    bool ok = make_entry(&search, volumes, &entry, err) && index_put(search.index, &entry, err) &&
              volumes_release(search.store, &search.entry, err);
    return search_end_change(&search, ok, err);
}

static bool is_prunable(const struct catalog *catalog, const struct index *index,
                        enum index_pruning pruning)
{
    struct error damage;
    if (pruning == PRUNE_NONE || !index->parent || index->entry_count || index->of_generations ||
        index_control(index).alias_count || !index_check_writable(index->parent, &damage))
        return false;
    return pruning == PRUNE_EMPTY ? index->parent->parent != NULL : own_index_test(catalog, index);
}

static bool prune(const struct search *search, enum index_pruning pruning, struct error *err)
{
    for (struct index *index = search->index; is_prunable(search->catalog, index, pruning);) {
        struct index *parent = index->parent;
        if (!index_remove(parent, &index->name, err) || !index_destroy(index, err))
            return false;
        index = parent;
    }
    return true;
}

bool catalog_remove(struct catalog *catalog, const struct catalog_path *path,
                    enum index_pruning pruning, struct error *err)
{
    struct search search;
    if (!find_dataset(&search, catalog, path, err))
        return false;
    search_audit(&search, "uncatalog", NULL, NULL);
    bool ok = search_begin_change(&search, err) &&
              index_remove(search.index, &search.entry.name, err) &&
              volumes_release(search.store, &search.entry, err) &&
              (!search.index->of_generations || generations_recount(search.index, err)) &&
              prune(&search, pruning, err);
    return search_end_change(&search, ok, err);
}
