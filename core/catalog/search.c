#include "core/catalog/search.h"

#include "core/base/bytes.h"
#include "core/catalog/space.h"
#include "core/vtoc/audit.h"

#include <stdlib.h>
#include <string.h>

static const char *const SERVICE_NAMES[] = {"LOCATE", "INDEX", "CATALOG"};

struct catalog *catalog_new(struct volume_set *set, struct volume *master)
{
    for (size_t i = 0; !master && i < volume_set_count(set); i++)
        if (store_is_on(volume_set_at(set, i)))
            master = volume_set_at(set, i);
    struct catalog *catalog = memory_new(1, sizeof *catalog);
    catalog->set = set;
    catalog->master = master ? master : volume_set_at(set, 0);
    return catalog;
}

static void free_store(void *store)
{
    index_drop_all(store);
    store_drop(store);
    free(store);
}

void catalog_free(struct catalog *catalog)
{
    if (!catalog)
        return;
    map_clear(&catalog->stores, free_store);
    map_clear(&catalog->own_indexes, free);
    free(catalog);
}

struct volume *catalog_master(const struct catalog *catalog)
{
    return catalog->master;
}

bool catalog_exists(const struct catalog *catalog)
{
    return store_is_on(catalog->master);
}

void catalog_set_erase(struct catalog *catalog, bool erase)
{
    catalog->erase = erase;
}

struct own_key {
    struct volser volser;
    uint8_t address[3];
};

static struct own_key own_key(const struct index *index)
{
    struct own_key key = {.volser = *volume_serial(index->store->volume)};
    put_ttr(key.address, index->first->address);
    return key;
}

/* A mark outlives its index, since an undo may bring that back; the block's next index resets it.
 */
void own_index_set(struct catalog *catalog, const struct index *index, bool own)
{
    struct own_key key = own_key(index);
    free(map_remove(&catalog->own_indexes, &key, sizeof key));
    if (!own)
        return;
    struct simple_name *name = memory_new(1, sizeof *name);
    *name = index->name;
    map_put(&catalog->own_indexes, &key, sizeof key, name);
}

bool own_index_test(const struct catalog *catalog, const struct index *index)
{
    struct own_key key = own_key(index);
    const struct simple_name *name = map_get(&catalog->own_indexes, &key, sizeof key);
    return name && simple_name_equal(name, &index->name);
}

void search_error(const struct search *search, struct error *err, enum error_kind kind,
                  enum return_code code, const char *words)
{
    error_set(err, kind, "%s%s%s (%s return code %d)", catalog_path_text(&search->path).text,
              search->path.count ? ": " : "", words, SERVICE_NAMES[search->service], (int)code);
}

void search_audit(const struct search *search, const char *event, const struct volume_list *volumes,
                  const struct catalog_path *other)
{
    struct dsname name;
    struct error no_name;
    bool has_name = catalog_path_to_dsname(&search->path, &name, &no_name);
    struct json *line = audit_begin(search->store->volume, event, has_name ? &name : NULL);
    if (!line)
        return;
    if (other)
        json_string(line, "target", catalog_path_text(other).text);
    if (volumes) {
        json_begin_array(line, "volumes");
        for (size_t i = 0; i < volumes->count; i++)
            json_string(line, NULL, volser_text(&volumes->volumes[i].volser).text);
        json_end_array(line);
    }
    audit_end(search->store->volume);
}

static bool pass_on(const struct search *search, struct error *err)
{
    enum return_code code = search->service == SERVICE_LOCATE ? CODE_LOCATE_ERROR : CODE_ERROR;
    if (err->kind == ERR_NO_SPACE)
        code = CODE_NO_SPACE;
    else if (err->kind == ERR_READ_ONLY)
        code = CODE_NO_CVOL;
    return refuse(search, err, err->kind, code, err->message);
}

static bool enter_volume(struct search *search, struct volume *volume, struct error *err)
{
    const struct volser *serial = volume_serial(volume);
    struct store *store = map_get(&search->catalog->stores, serial, sizeof *serial);
    if (!store) {
        store = memory_new(1, sizeof *store);
        store->volume = volume;
        map_put(&search->catalog->stores, serial, sizeof *serial, store);
    }
    if (store_is_stale(store)) {
        index_drop_all(store);
        if (!store_reopen(store, err))
            return refuse(search, err, err->kind, CODE_NO_CVOL, err->message);
    }
    search->store = store;
    search->index = store->first ? index_root(store) : NULL;
    search->found = 0;
    return true;
}

/* Looks for the next level in search->index. */
static bool find_level(struct search *search, struct error *err)
{
    struct simple_name name =
        index_convert_name(search->index, &search->path.levels[search->found]);
    if (!index_find(search->index, &name, &search->entry))
        return index_check_whole(search->index, err) || pass_on(search, err);
    search->found++;
    bool is_misplaced = search->index->parent &&
                        (search->entry.type == ENTRY_ALIAS || search->entry.type == ENTRY_CVOL);
    if (is_misplaced)
        search->entry.type = ENTRY_UNKNOWN;
    return true;
}

static bool follow_alias(struct search *search, struct error *err)
{
    struct simple_name true_name = search->entry.alias_of;
    if (!index_find(search->index, &true_name, &search->entry) || !entry_is_index(&search->entry)) {
        error_set(err, ERR_DAMAGED, "the alias stands for %s, which is no index",
                  simple_name_text(&true_name).text);
        return pass_on(search, err);
    }
    search->path.levels[0] = true_name;
    return true;
}

/* Finds the first level, from one control volume to the next. */
static bool find_high_level(struct search *search, bool follow, struct error *err)
{
    struct volume *volume = search->catalog->master;
    for (size_t hops = volume_set_count(search->catalog->set); hops > 0; hops--) {
        if (!enter_volume(search, volume, err))
            return false;
        if (!search->index || search->path.count == 0)
            return true;
        if (!find_level(search, err))
            return false;
        if (!search->found || !follow)
            return true;
        if (search->entry.type != ENTRY_CVOL)
            return search->entry.type != ENTRY_ALIAS || follow_alias(search, err);
        const struct volser *serial = &search->entry.volumes[0].volser;
        volume = volume_set_find(search->catalog->set, serial);
        if (!volume) {
            error_set(err, ERR_NOT_MOUNTED, "control volume %s is not mounted",
                      volser_text(serial).text);
            return refuse(search, err, ERR_NOT_MOUNTED, CODE_NO_CVOL, err->message);
        }
    }
    return refuse(search, err, ERR_DAMAGED, CODE_NO_CVOL, "the CVOL pointers form a closed chain");
}

bool search_run(struct search *search, struct catalog *catalog, enum service service,
                const struct catalog_path *path, bool follow_last, struct error *err)
{
    *search = (struct search){.catalog = catalog, .service = service, .path = *path};
    if (!find_high_level(search, follow_last || path->count > 1, err))
        return false;
    for (size_t level = 1; level == search->found && level < path->count; level++) {
        if (!entry_is_index(&search->entry))
            break;
        if (!index_open(search->index, &search->entry, &search->index, err))
            return pass_on(search, err);
        if (!find_level(search, err))
            return false;
    }
    return true;
}

bool search_ended_in_index(const struct search *search)
{
    return search->found == 0 || entry_is_index(&search->entry);
}

static struct name_text leading_levels(const struct search *search, size_t count)
{
    struct catalog_path path = search->path;
    path.count = count;
    return catalog_path_text(&path);
}

static bool refuse_below_dataset(const struct search *search, struct error *err)
{
    error_set(err, ERR_NOT_DIRECTORY, "%s is cataloged as a data set, so it cannot be an index",
              leading_levels(search, search->found).text);
    return refuse(search, err, ERR_NOT_DIRECTORY,
                  search->service == SERVICE_LOCATE ? CODE_NO_INDEX : CODE_INCONSISTENT,
                  err->message);
}

bool search_require_all(const struct search *search, struct error *err)
{
    if (search->path.count == 0)
        return refuse(search, err, ERR_INVALID, CODE_INCONSISTENT, "a name is needed");
    if (search->found == search->path.count)
        return true;
    if (!search_ended_in_index(search))
        return refuse_below_dataset(search, err);
    return refuse(search, err, ERR_NOT_FOUND, CODE_INCONSISTENT, "not in the catalog");
}

bool search_require_room(const struct search *search, size_t missing_levels, struct error *err)
{
    struct dsname name;
    if (search->found && search->found == search->path.count)
        return refuse(search, err, ERR_EXISTS, CODE_INCONSISTENT,
                      entry_is_dataset(&search->entry) ? "already cataloged"
                                                       : "the catalog has an index of that name");
    if (!catalog_path_to_dsname(&search->path, &name, err) || !dsname_check(&name, err))
        return fail_code(err, err->kind, SERVICE_NAMES[search->service], CODE_INCONSISTENT, "%s",
                         err->message);
    if (!search_ended_in_index(search))
        return refuse_below_dataset(search, err);
    if (search->path.count - search->found > missing_levels) {
        error_set(err, ERR_NOT_FOUND, "index %s does not exist",
                  leading_levels(search, search->found + 1).text);
        return refuse(search, err, ERR_NOT_FOUND, CODE_NO_INDEX, err->message);
    }
    return (volume_check_writable(search->store->volume, err) &&
            (!search->index || index_check_writable(search->index, err))) ||
           pass_on(search, err);
}

bool search_begin_change(struct search *search, struct error *err)
{
    if (!space_prepare(search->store, err))
        return false;
    if (!search->index)
        search->index = index_root(search->store);
    return index_check_writable(search->index, err);
}

bool search_end_change(struct search *search, bool ok, struct error *err)
{
    return (ok && store_flush(search->store, err)) || pass_on(search, err);
}
