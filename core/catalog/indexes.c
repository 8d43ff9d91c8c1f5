/* The services of the INDEX macro: indexes, aliases and CVOL pointers. */
#include "core/catalog/search.h"

#include <string.h>

enum { GROUP_MAX_NAME = sizeof(struct dsname) - sizeof(struct simple_name) - 1 };

static struct catalog_path high_level(const struct simple_name *name)
{
    return (struct catalog_path){.count = 1, .levels = {*name}};
}

static const struct simple_name *last_level(const struct search *search)
{
    return &search->path.levels[search->path.count - 1];
}

static bool find_room(struct search *search, struct catalog *catalog,
                      const struct catalog_path *path, bool for_group, struct error *err)
{
    struct dsname name;
    if (!search_run(search, catalog, SERVICE_INDEX, path, false, err) ||
        !search_require_room(search, 1, err) || !catalog_path_to_dsname(&search->path, &name, err))
        return false;
    if (search->index && search->index->of_generations)
        return refuse(search, err, ERR_INVALID, CODE_INCONSISTENT,
                      "a generation data group holds only generations");
    if (for_group && ebcdic_trimmed_length(name.bytes, sizeof name.bytes) > GROUP_MAX_NAME)
        return refuse(search, err, ERR_NAME_TOO_LONG, CODE_INCONSISTENT,
                      "a generation data group's name has at most 35 characters");
    return true;
}

static bool find_existing(struct search *search, struct catalog *catalog,
                          const struct catalog_path *path, struct error *err)
{
    return search_run(search, catalog, SERVICE_INDEX, path, false, err) &&
           search_require_all(search, err);
}

static bool find_index(struct search *search, struct catalog *catalog,
                       const struct catalog_path *path, struct index **index, struct error *err)
{
    if (!find_existing(search, catalog, path, err))
        return false;
    if (!entry_is_index(&search->entry))
        return refuse(search, err, ERR_NOT_DIRECTORY, CODE_INCONSISTENT, "not an index");
    return (index_open(search->index, &search->entry, index, err) &&
            index_check_whole(*index, err)) ||
           search_end_change(search, false, err);
}

bool catalog_build_index(struct catalog *catalog, const struct catalog_path *path,
                         const struct generation_rules *rules, struct error *err)
{
    struct search search;
    struct index *index;
    if (!find_room(&search, catalog, path, rules != NULL, err))
        return false;
    if (rules && rules->limit == 0)
        return refuse(&search, err, ERR_INVALID, CODE_INCONSISTENT,
                      "a generation data group holds 1 to 255 generations");
    struct entry pointer = {.name = *last_level(&search), .type = rules ? ENTRY_GDG : ENTRY_INDEX};
    if (rules)
        pointer.rules = *rules;
    search_audit(&search, rules ? "bldg" : "bldx", NULL, NULL);
    bool ok =
        search_begin_change(&search, err) && index_create(search.store, &pointer.address, err) &&
        index_put(search.index, &pointer, err) && index_open(search.index, &pointer, &index, err);
    if (ok)
        own_index_set(catalog, index, false);
    return search_end_change(&search, ok, err);
}

bool catalog_delete_index(struct catalog *catalog, const struct catalog_path *path,
                          struct error *err)
{
    struct search search;
    struct index *index;
    if (!find_index(&search, catalog, path, &index, err))
        return false;
    if (index->entry_count)
        return refuse(&search, err, ERR_NOT_EMPTY, CODE_NOT_EMPTY, "the index is not empty");
    if (index_control(index).alias_count)
        return refuse(&search, err, ERR_NOT_EMPTY, CODE_NOT_EMPTY,
                      "the index has an alias; delete that first");
    search_audit(&search, "dltx", NULL, NULL);
    bool ok = search_begin_change(&search, err) &&
              index_remove(search.index, &search.entry.name, err) && index_destroy(index, err);
    return search_end_change(&search, ok, err);
}

static bool rename_in_aliases(struct index *root, const struct simple_name *from,
                              const struct simple_name *to, struct error *err)
{
    struct entry entry;
    for (uint64_t cursor = 0; index_next(root, &cursor, &entry);) {
        if (entry.type != ENTRY_ALIAS || !simple_name_equal(&entry.alias_of, from))
            continue;
        entry.alias_of = *to;
        if (!index_put(root, &entry, err))
            return false;
    }
    return true;
}

static bool check_move(const struct search *from, const struct search *to,
                       const struct index *index, struct error *err)
{
    if (from->store != to->store)
        return refuse(to, err, ERR_CROSS_DEVICE, CODE_INCONSISTENT,
                      "an index cannot move to another control volume");
    for (const struct index *above = to->index; above; above = above->parent)
        if (above == index)
            return refuse(to, err, ERR_INVALID, CODE_INCONSISTENT,
                          "an index cannot move below itself");
    if (index_control(index).alias_count && to->path.count > 1)
        return refuse(from, err, ERR_INVALID, CODE_INCONSISTENT,
                      "an index that has an alias must stay at the highest level");
    return true;
}

bool catalog_move_index(struct catalog *catalog, const struct catalog_path *from,
                        const struct catalog_path *to, struct error *err)
{
    struct search source;
    struct search target;
    struct index *index;
    if (!find_index(&source, catalog, from, &index, err) ||
        !find_room(&target, catalog, to, index->of_generations, err) ||
        !check_move(&source, &target, index, err))
        return false;
    struct entry pointer = source.entry;
    pointer.name = *last_level(&target);
    search_audit(&source, "rename_index", NULL, &target.path);
    /* The new pointer first: after a crash, two names are better than none. */
    bool ok = search_begin_change(&source, err) && index_put(target.index, &pointer, err) &&
              index_remove(source.index, &source.entry.name, err) &&
              (!index_control(index).alias_count ||
               rename_in_aliases(source.index, &source.entry.name, &pointer.name, err));
    if (ok) {
        bool own = own_index_test(catalog, index);
        index->parent = target.index;
        index->name = pointer.name;
        own_index_set(catalog, index, own);
    }
    return search_end_change(&source, ok, err);
}

static bool count_alias(struct index *index, int change, struct error *err)
{
    struct control control = index_control(index);
    control.alias_count = (uint8_t)MAX_OF(control.alias_count + change, 0);
    return store_set_control(index->store, index->first, &control, err);
}

bool catalog_build_alias(struct catalog *catalog, const struct simple_name *index,
                         const struct simple_name *alias, struct error *err)
{
    struct catalog_path index_name = high_level(index);
    struct catalog_path alias_name = high_level(alias);
    struct search source;
    struct search target;
    struct index *aliased;
    if (!find_index(&source, catalog, &index_name, &aliased, err) ||
        !find_room(&target, catalog, &alias_name, false, err))
        return false;
    if (aliased->of_generations)
        return refuse(&source, err, ERR_INVALID, CODE_INCONSISTENT,
                      "a generation data group cannot have an alias");
    if (index_control(aliased).alias_count == UINT8_MAX)
        return refuse(&source, err, ERR_TOO_LARGE, CODE_INCONSISTENT,
                      "an index has at most 255 aliases");
    struct entry entry = {
        .name = *alias, .type = ENTRY_ALIAS, .address = source.entry.address, .alias_of = *index};
    search_audit(&target, "blda", NULL, &source.path);
    bool ok = search_begin_change(&target, err) && count_alias(aliased, 1, err) &&
              index_put(target.index, &entry, err);
    return search_end_change(&target, ok, err);
}

static bool remove_high_level(struct search *search, struct catalog *catalog,
                              const struct simple_name *name, enum entry_type type,
                              struct error *err)
{
    struct catalog_path path = high_level(name);
    if (!find_existing(search, catalog, &path, err))
        return false;
    if (search->entry.type != type)
        return refuse(search, err, ERR_INVALID, CODE_INCONSISTENT,
                      type == ENTRY_ALIAS ? "not an alias" : "not a CVOL pointer");
    search_audit(search, type == ENTRY_ALIAS ? "dlta" : "drpx", NULL, NULL);
    bool ok = search_begin_change(search, err) && index_remove(search->index, name, err);
    return search_end_change(search, ok, err);
}

bool catalog_delete_alias(struct catalog *catalog, const struct simple_name *alias,
                          struct error *err)
{
    struct search search;
    struct entry pointer;
    struct index *aliased;
    struct error damage;
    if (!remove_high_level(&search, catalog, alias, ENTRY_ALIAS, err))
        return false;
    /* An alias of nothing can be deleted too. */
    if (!index_find(search.index, &search.entry.alias_of, &pointer) || !entry_is_index(&pointer) ||
        !index_open(search.index, &pointer, &aliased, &damage))
        return true;
    return search_end_change(&search, count_alias(aliased, -1, err), err);
}

/* A control volume that is not mounted is taken on trust. */
static bool check_connection(const struct search *search, const struct catalog_volume *cvol,
                             struct error *err)
{
    if (catalog_volume_is_tape(cvol))
        return refuse(search, err, ERR_INVALID, CODE_INCONSISTENT, "a tape holds no catalog");
    if (!volser_check(&cvol->volser, err))
        return refuse(search, err, ERR_INVALID, CODE_INCONSISTENT, err->message);
    struct volume *volume = volume_set_find(search->catalog->set, &cvol->volser);
    if (!volume)
        return true;
    struct catalog *other = catalog_new(search->catalog->set, volume);
    struct search there;
    bool ok = search_run(&there, other, SERVICE_INDEX, &search->path, false, err);
    catalog_free(other);
    if (!ok || (there.found && !entry_is_dataset(&there.entry)))
        return ok;
    error_set(err, ERR_NOT_FOUND, "%s has no such high-level index; build it there first",
              volser_text(&cvol->volser).text);
    return refuse(search, err, ERR_NOT_FOUND, CODE_NO_INDEX, err->message);
}

bool catalog_connect(struct catalog *catalog, const struct simple_name *index,
                     const struct catalog_volume *cvol, struct error *err)
{
    struct catalog_path path = high_level(index);
    struct search search;
    if (!find_room(&search, catalog, &path, false, err) || !check_connection(&search, cvol, err))
        return false;
    struct entry entry = {.name = *index, .type = ENTRY_CVOL, .volumes = {*cvol}};
    search_audit(&search, "lnkx", &(struct volume_list){1, {*cvol}}, NULL);
    bool ok = search_begin_change(&search, err) && index_put(search.index, &entry, err);
    return search_end_change(&search, ok, err);
}

bool catalog_disconnect(struct catalog *catalog, const struct simple_name *index, struct error *err)
{
    struct search search;
    return remove_high_level(&search, catalog, index, ENTRY_CVOL, err);
}
