/* The services that only read. */
#include "core/catalog/search.h"
#include "core/catalog/volumes.h"

#include <stdio.h>
#include <string.h>

enum { LAST_GENERATION = 9999 };

static enum catalog_kind kind_of(enum entry_type type)
{
    switch (type) {
    case ENTRY_INDEX:
        return CATALOG_INDEX;
    case ENTRY_GDG:
        return CATALOG_GDG;
    case ENTRY_ALIAS:
        return CATALOG_ALIAS;
    case ENTRY_CVOL:
        return CATALOG_CVOL;
    default:
        return CATALOG_DATASET;
    }
}

/* On failure it is a data set on no volume. */
static bool describe(const struct index *index, const struct entry *stored,
                     struct catalog_entry *entry, struct error *err)
{
    entry->name = index_convert_name(index, &stored->name);
    entry->kind = kind_of(stored->type);
    entry->alias_of = stored->alias_of;
    entry->rules = stored->rules;
    entry->generation_count = stored->generation_count;
    entry->home = index->store->volume;
    entry->block = stored->type == ENTRY_DATASET ? (struct ttr){0} : stored->address;
    if (!volumes_read(index->store, stored, &entry->volumes, err))
        return false;
    if (stored->type != ENTRY_UNKNOWN &&
        !(index->parent && (entry->kind == CATALOG_ALIAS || entry->kind == CATALOG_CVOL)))
        return true;
    entry->kind = CATALOG_DATASET;
    entry->volumes.count = 0;
    return fail(err, ERR_DAMAGED, "its catalog entry is of no known form");
}

static bool fail_unreadable(const struct search *search, struct error *err)
{
    return refuse(search, err, err->kind, CODE_LOCATE_ERROR, err->message);
}

bool catalog_locate(struct catalog *catalog, const struct catalog_path *path,
                    struct catalog_entry *entry, struct error *err)
{
    struct search search;
    if (path->count == 0) {
        *entry =
            (struct catalog_entry){.kind = CATALOG_INDEX, .home = catalog->master, .block = {0, 1}};
        return true;
    }
    if (!search_run(&search, catalog, SERVICE_LOCATE, path, false, err) ||
        !search_require_all(&search, err))
        return false;
    return describe(search.index, &search.entry, entry, err) || fail_unreadable(&search, err);
}

bool catalog_true_path(struct catalog *catalog, const struct catalog_path *path,
                       struct catalog_path *true_path, struct error *err)
{
    struct search search;
    struct catalog_path high_level = {.count = path->count > 0, .levels = {path->levels[0]}};
    if (!search_run(&search, catalog, SERVICE_LOCATE, &high_level, true, err))
        return false;
    *true_path = *path;
    true_path->levels[0] = search.path.levels[0];
    return true;
}

bool catalog_read_block(struct catalog *catalog, struct ttr address, uint8_t key[CATALOG_KEY_SIZE],
                        uint8_t data[CATALOG_DATA_SIZE], struct error *err)
{
    struct search search;
    struct slot *slot;
    if (!search_run(&search, catalog, SERVICE_LOCATE, &(struct catalog_path){0}, false, err))
        return false;
    if (!search.index)
        return refuse(&search, err, ERR_NOT_FOUND, CODE_NO_CVOL, "the volume has no catalog");
    if (!store_get(search.store, address, &slot, err))
        return fail_unreadable(&search, err);
    if (!slot)
        return fail_code(err, ERR_NOT_FOUND, "LOCATE", CODE_LOCATE_OUTSIDE,
                         "block %s lies outside SYSCTLG", ttr_text(address).text);
    memcpy(key, slot->key, CATALOG_KEY_SIZE);
    memcpy(data, slot->data, CATALOG_DATA_SIZE);
    return true;
}

/* *index is NULL for the volume index of a catalog that is not there yet. */
static bool open_index(struct search *search, struct catalog *catalog,
                       const struct catalog_path *path, struct index **index, struct error *err)
{
    if (!search_run(search, catalog, SERVICE_LOCATE, path, true, err))
        return false;
    *index = search->index;
    if (path->count == 0)
        return true;
    if (!search_require_all(search, err))
        return false;
    if (!entry_is_index(&search->entry))
        return refuse(search, err, ERR_NOT_DIRECTORY, CODE_NO_INDEX, "a data set, not an index");
    return index_open(search->index, &search->entry, index, err) || fail_unreadable(search, err);
}

bool catalog_list(struct catalog *catalog, const struct catalog_path *index,
                  void (*visit)(void *context, const struct catalog_entry *entry), void *context,
                  struct error *err)
{
    struct search search;
    struct index *listed;
    if (!open_index(&search, catalog, index, &listed, err))
        return false;
    if (!listed)
        return true;
    struct entry stored;
    for (uint64_t cursor = 0; index_next(listed, &cursor, &stored);) {
        struct catalog_entry entry;
        struct error damage;
        describe(listed, &stored, &entry, &damage);
        visit(context, &entry);
    }
    return index_check_whole(listed, err) || fail_unreadable(&search, err);
}

struct walk {
    struct catalog *catalog;
    const struct catalog_walker *walker;
    struct catalog_path path;
    struct error *err;
    bool failed;
};

static void walk_fault(struct walk *walk, const struct error *cause)
{
    if (walk->walker->skip) {
        walk->walker->skip(walk->walker->context, cause);
    } else if (!walk->failed) {
        *walk->err = *cause;
        walk->failed = true;
    }
}

static void walk_entry(void *context, const struct catalog_entry *entry)
{
    struct walk *walk = context;
    struct catalog_entry again;
    struct error cause;
    if (walk->failed)
        return;
    if (!catalog_path_append(&walk->path, &entry->name, &cause)) {
        walk_fault(walk, &cause);
        return;
    }
    bool has_more = entry->kind == CATALOG_INDEX || entry->kind == CATALOG_GDG ||
                    (entry->kind == CATALOG_CVOL &&
                     volume_set_find(walk->catalog->set, &entry->volumes.volumes[0].volser));
    bool is_readable = entry->kind != CATALOG_DATASET || entry->volumes.count ||
                       catalog_locate(walk->catalog, &walk->path, &again, &cause);
    if (is_readable && !walk->walker->visit(walk->walker->context, &walk->path, entry, walk->err))
        walk->failed = true;
    else if (!is_readable ||
             (has_more && !catalog_list(walk->catalog, &walk->path, walk_entry, walk, &cause)))
        walk_fault(walk, &cause);
    walk->path.count--;
}

bool catalog_walk(struct catalog *catalog, const struct catalog_path *index,
                  const struct catalog_walker *walker, struct error *err)
{
    struct walk walk = {.catalog = catalog, .walker = walker, .path = *index, .err = err};
    struct error cause;
    if (!catalog_list(catalog, index, walk_entry, &walk, &cause) && !walk.failed) {
        *err = cause;
        return false;
    }
    return !walk.failed;
}

static bool name_next_generation(const struct search *search, const struct index *group,
                                 unsigned ahead, struct simple_name *name, struct error *err)
{
    struct entry latest;
    uint64_t cursor = 0;
    unsigned number = 0;
    if (index_next(group, &cursor, &latest)) {
        struct simple_name true_form = generation_complement(&latest.name);
        if (!generation_number(&true_form, &number))
            return refuse(search, err, ERR_DAMAGED, CODE_LOCATE_ERROR,
                          "the group's first entry is no generation");
    }
    if (ahead > LAST_GENERATION - number)
        return refuse(search, err, ERR_INVALID, CODE_LOCATE_SYNTAX,
                      "generation numbers end at 9999");
    char text[16];
    snprintf(text, sizeof text, "G%04uV00", number + ahead);
    ebcdic_put_field(name->bytes, sizeof name->bytes, text);
    return true;
}

bool catalog_resolve_generation(struct catalog *catalog, const struct catalog_path *group,
                                int relative, struct simple_name *name, struct error *err)
{
    struct search search;
    struct index *index;
    if (!open_index(&search, catalog, group, &index, err))
        return false;
    if (!index || !index->of_generations)
        return refuse(&search, err, ERR_NOT_FOUND, CODE_INCONSISTENT,
                      "not a generation data group");
    if (!index_check_whole(index, err))
        return fail_unreadable(&search, err);
    if (relative > 0)
        return name_next_generation(&search, index, (unsigned)relative, name, err);
    struct entry entry;
    uint64_t cursor = 0;
    for (int position = 0; index_next(index, &cursor, &entry); position--) {
        if (position == relative) {
            *name = generation_complement(&entry.name);
            return true;
        }
    }
    error_set(err, ERR_NOT_FOUND, "no generation %d, for the group holds %zu", relative,
              index->entry_count);
    return refuse(&search, err, ERR_NOT_FOUND, CODE_INCONSISTENT, err->message);
}
