#include "core/catalog/generations.h"

#include "core/catalog/volumes.h"
#include "core/dadsm/dadsm.h"

/* Names less the three bytes of "Vnn"; the higher, the older. */
enum { VERSION_BITS = 24 };

static uint64_t age_of(const struct simple_name *stored)
{
    return name_order(stored) >> VERSION_BITS;
}

static struct entry pointer_of(const struct index *group)
{
    struct entry pointer = {0};
    index_find(group->parent, &group->name, &pointer);
    return pointer;
}

static bool holds_age(const struct index *group, uint64_t age)
{
    struct entry entry;
    uint64_t cursor = (age << VERSION_BITS) - 1;
    return index_next(group, &cursor, &entry) && age_of(&entry.name) == age;
}

bool generations_check_new(const struct search *search, struct error *err)
{
    const struct index *group = search->index;
    const struct simple_name *name = &search->path.levels[search->found];
    unsigned number;
    if (search->found + 1 != search->path.count || !generation_number(name, &number) || !number)
        return refuse(search, err, ERR_INVALID, CODE_BAD_GENERATION,
                      "a generation data group holds only names from G0001V00 to G9999V99");
    struct simple_name stored = generation_complement(name);
    uint64_t oldest = group->links[group->link_count - 1].last_name >> VERSION_BITS;
    if (group->entry_count && group->entry_count >= pointer_of(group).rules.limit &&
        age_of(&stored) > oldest)
        return refuse(search, err, ERR_INVALID, CODE_BAD_GENERATION,
                      "the group is full, and this generation is older than all in it");
    return index_check_writable(group->parent, err) ||
           refuse(search, err, err->kind, CODE_ERROR, err->message);
}

bool generations_recount(struct index *group, struct error *err)
{
    struct entry pointer = pointer_of(group);
    if (pointer.generation_count == group->entry_count)
        return true;
    pointer.generation_count = (uint16_t)group->entry_count;
    return index_put(group->parent, &pointer, err);
}

static bool check_scratchable(const struct volume_set *set, const struct dsname *name,
                              const struct volume_list *volumes, struct error *err)
{
    for (size_t i = 0; i < volumes->count; i++) {
        const struct catalog_volume *listed = &volumes->volumes[i];
        struct volume *volume = catalog_volume_find(set, listed);
        struct dataset dataset;
        if (!volume && !catalog_volume_is_tape(listed))
            return fail(err, ERR_NOT_MOUNTED, "volume %s is not mounted",
                        volser_text(&listed->volser).text);
        if (!volume || !vtoc_find(volume, name, &dataset))
            continue;
        if (dataset.damage)
            return fail(err, ERR_DAMAGED, "%s", dataset.damage);
        if (dataset.indicators & DSIND_PASSWORD)
            return fail(err, ERR_ACCESS, "it has a password");
        if (dataset.indicators & DSIND_RACF)
            return fail(err, ERR_NOT_PERMITTED, "it is defined to RACF");
        if (!volume_check_writable(volume, err) || !dadsm_check_destroyable(&dataset, false, err))
            return false;
    }
    return true;
}

/* As on the system, one that cannot be scratched leaves the group all the same. */
static bool scratch_generation(const struct search *search, const struct entry *entry,
                               struct error *err)
{
    struct volume_set *set = search->catalog->set;
    struct volume_list volumes;
    struct dsname name;
    struct error obstacle;
    if (!catalog_path_to_dsname(&search->path, &name, &obstacle) ||
        !volumes_read(search->store, entry, &volumes, &obstacle) ||
        !check_scratchable(set, &name, &volumes, &obstacle)) {
        log_note(volume_set_log(set), "%s leaves its group, but is not scratched: %s",
                 catalog_path_text(&search->path).text, obstacle.message);
        return true;
    }
    if (!store_flush(search->store, err) || !image_set_barrier(volume_set_images(set), err))
        return false;
    for (size_t i = 0; i < volumes.count; i++) {
        struct volume *volume = catalog_volume_find(set, &volumes.volumes[i]);
        struct scratch_options options = {.erase = search->catalog->erase};
        struct dataset dataset;
        if (volume && vtoc_find(volume, &name, &dataset) &&
            !dadsm_scratch(volume, &name, options, err))
            return false;
    }
    return true;
}

bool generations_add(const struct search *search, const struct entry *entry, struct error *err)
{
    struct index *group = search->index;
    struct generation_rules rules = pointer_of(group).rules;
    bool is_version = holds_age(group, age_of(&entry->name));
    size_t others_kept = SIZE_MAX;
    if (!is_version && group->entry_count >= rules.limit)
        others_kept = rules.empty || !rules.limit ? 0 : rules.limit - 1U;
    if (!index_put(group, entry, err))
        return false;

    struct entry other;
    size_t position = 0;
    for (uint64_t cursor = 0; index_next(group, &cursor, &other);) {
        if (simple_name_equal(&other.name, &entry->name) ||
            (age_of(&other.name) != age_of(&entry->name) && position++ < others_kept))
            continue;
        struct search leaver = *search;
        leaver.path.levels[leaver.path.count - 1] = generation_complement(&other.name);
        search_audit(&leaver, "uncatalog", NULL, NULL);
        if (!index_remove(group, &other.name, err) ||
            (rules.scratch && !scratch_generation(&leaver, &other, err)) ||
            !volumes_release(search->store, &other, err))
            return false;
    }
    return generations_recount(group, err);
}
