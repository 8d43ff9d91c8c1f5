#include "core/access/library/audit.h"
#include "core/access/library/layout.h"
#include "core/access/library/module.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct member_text member_text(const struct library *library, const struct simple_name *member)
{
    struct member_text result;
    struct name_text name = dsname_text(&library->part.dataset.name);
    if (member)
        snprintf(result.text, sizeof result.text, "%s(%.24s)", name.text,
                 simple_name_text(member).text);
    else
        snprintf(result.text, sizeof result.text, "%s", name.text);
    return result;
}

static bool load(struct library *library, struct error *err)
{
    const struct dataset *dataset = &library->part.dataset;
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s", dataset->damage);
    if (dataset->kind != DATASET_PARTITIONED)
        return fail(err, ERR_NOT_DIRECTORY, "it is not a partitioned data set");
    return directory_read(&library->directory, &library->roster, &library->part, NULL, err);
}

bool library_open(struct volume *volume, const struct dsname *name, struct library **library,
                  struct error *err)
{
    struct library *opened = memory_new(1, sizeof *opened);
    opened->part.volume = volume;
    bool ok = vtoc_find(volume, name, &opened->part.dataset)
                  ? load(opened, err)
                  : fail(err, ERR_NOT_FOUND, "no such data set on volume %s",
                         volser_text(volume_serial(volume)).text);
    if (!ok) {
        library_free(opened);
        return fail_in(err, "%s", dsname_text(name).text);
    }
    *library = opened;
    return true;
}

void library_free(struct library *library)
{
    if (!library)
        return;
    directory_free(&library->directory);
    roster_free(&library->roster);
    free(library);
}

const struct part *library_part(const struct library *library)
{
    return &library->part;
}

uint64_t library_move_count(const struct library *library)
{
    return library->move_count;
}

size_t library_count(const struct library *library)
{
    return library->roster.count;
}

const struct member *library_at(const struct library *library, size_t index)
{
    return library->roster.entries[index];
}

const struct member *library_find(const struct library *library, const struct simple_name *name)
{
    return roster_find(&library->roster, name);
}

size_t library_name_count(const struct library *library, const struct member *member)
{
    const struct family *family = roster_family(&library->roster, member->start);
    return family ? family->count : 1;
}

const struct member *library_main_entry(const struct library *library, const struct member *member)
{
    const struct family *family = roster_family(&library->roster, member->start);
    return family ? family->names[0] : member;
}

bool library_require(const struct library *library, const struct simple_name *name,
                     const struct member **entry, struct error *err)
{
    *entry = library_find(library, name);
    return *entry ||
           fail(err, ERR_NOT_FOUND, "%s: no such member", member_text(library, name).text);
}

bool library_check_name(const struct library *library, const struct simple_name *name,
                        struct error *err)
{
    if (simple_name_equal(name, &END_OF_DIRECTORY))
        return fail(err, ERR_INVALID, "a name of eight X'FF' bytes would end the directory");
    if (library->roster.count >= LIBRARY_MAX_ENTRIES && !library_find(library, name))
        return fail(err, ERR_TOO_LARGE, "a library holds at most %d names", LIBRARY_MAX_ENTRIES);
    return volume_check_writable(library->part.volume, err);
}

static bool check_new_name(const struct library *library, const struct simple_name *name,
                           struct error *err)
{
    if (library_find(library, name))
        return fail(err, ERR_EXISTS, "%s exists already", member_text(library, name).text);
    return library_check_name(library, name, err) ||
           fail_in(err, "%s", member_text(library, name).text);
}

static bool stow_for(struct library *library, const struct simple_name *name, struct error *err)
{
    return (volume_check_writable(library->part.volume, err) && library_stow(library, err)) ||
           fail_in(err, "%s", member_text(library, name).text);
}

/* Its aliases keep their names and stay aliases, so the family keeps its order. */
static void point_aliases_at(struct library *library, const struct member *main_entry)
{
    const struct family *family = roster_family(&library->roster, main_entry->start);
    for (size_t i = 0; family && i < family->count; i++) {
        struct member alias = *family->names[i];
        module_set_main(&alias, main_entry);
        roster_put(&library->roster, &alias);
    }
}

void library_unlink(struct library *library, const struct simple_name *name)
{
    const struct member *found = library_find(library, name);
    if (!found)
        return;
    struct member gone = *found;
    roster_remove(&library->roster, &gone.name);
    const struct family *family = roster_family(&library->roster, gone.start);
    if (gone.is_alias || !family || !family->names[0]->is_alias)
        return;
    struct member heir = *family->names[0];
    module_make_main(&heir);
    roster_put(&library->roster, &heir);
    point_aliases_at(library, &heir);
}

bool library_delete(struct library *library, const struct simple_name *name, struct error *err)
{
    const struct member *entry;
    struct simple_name copy = *name; /* it may lie in the entry */
    if (!library_require(library, &copy, &entry, err))
        return false;
    library_audit(library, "member_delete", &copy, NULL);
    library_unlink(library, &copy);
    return stow_for(library, &copy, err);
}

bool library_rename(struct library *library, const struct simple_name *from,
                    const struct simple_name *to, struct error *err)
{
    const struct member *entry;
    if (!library_require(library, from, &entry, err) || !check_new_name(library, to, err))
        return false;
    library_audit(library, "member_rename", from, to);
    struct member renamed = *entry;
    roster_remove(&library->roster, &renamed.name);
    renamed.name = *to;
    roster_put(&library->roster, &renamed);
    if (!renamed.is_alias)
        point_aliases_at(library, &renamed);
    return stow_for(library, &renamed.name, err);
}

bool library_add_alias(struct library *library, const struct simple_name *existing,
                       const struct simple_name *alias, struct error *err)
{
    const struct member *entry;
    if (!library_require(library, existing, &entry, err) || !check_new_name(library, alias, err))
        return false;
    library_audit(library, "member_alias", existing, alias);
    struct member added = module_new_alias(entry, library_main_entry(library, entry), alias);
    roster_put(&library->roster, &added);
    return stow_for(library, alias, err);
}

bool library_set_user_data(struct library *library, const struct member *entry, struct error *err)
{
    const struct member *present;
    if (!library_require(library, &entry->name, &present, err))
        return false;
    size_t pointer_bytes = entry_pointer_count(present) * NOTE_SIZE;
    if (entry->user_data_length > MEMBER_MAX_USER_DATA || entry->ttr_count != present->ttr_count ||
        entry->user_data_length < pointer_bytes ||
        memcmp(entry->user_data, present->user_data, pointer_bytes) != 0)
        return fail(err, ERR_INVALID,
                    "%s: user data has at most %d bytes, and the TTRs in it cannot be changed",
                    member_text(library, &entry->name).text, MEMBER_MAX_USER_DATA);
    library_audit(library, "member_update", &entry->name, NULL);
    struct member changed = *entry;
    changed.start = present->start;
    changed.is_alias = present->is_alias;
    roster_put(&library->roster, &changed);
    return stow_for(library, &changed.name, err);
}

bool library_set_dcb(struct library *library, struct dcb dcb, struct error *err)
{
    struct dataset *dataset = &library->part.dataset;
    if (library->roster.count && dataset->dcb.recfm)
        return fail(err, ERR_NOT_EMPTY, "%s has members, so its record format cannot change",
                    member_text(library, NULL).text);
    dcb.dsorg = dataset->dcb.dsorg;
    dataset->dcb = dcb;
    return vtoc_update(library->part.volume, dataset, err);
}
