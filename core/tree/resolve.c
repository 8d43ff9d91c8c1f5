#include "core/tree/resolve.h"

#include "core/tree/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* FNV-1a, kept clear of the serial numbers of items. */
static ino_t hash_key(const void *bytes, size_t length)
{
    uint64_t hash = 0xCBF29CE484222325;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
    return hash >> 16 | (uint64_t)1 << 48;
}

ino_t index_key(const struct catalog_path *path)
{
    return hash_key(path->levels, path->count * sizeof *path->levels);
}

ino_t folder_key(const struct node *folder)
{
    if (folder->kind == NODE_LIBRARY)
        return folder->item->serial;
    if (folder->kind == NODE_VOLUME)
        return hash_key(volume_serial(folder->place->volume), sizeof(struct volser));
    return folder->kind == NODE_VOLUMES ? 0 : index_key(&folder->place->path);
}

struct name_text library_extension(const struct item *library)
{
    struct name_text name = dsname_text(&library->identity.dataset);
    const char *dot = strrchr(name.text, '.');
    if (dot)
        memmove(name.text, dot + 1, strlen(dot));
    return name;
}

static bool resolve_reserved(const char *name, struct target *target)
{
    if (strcmp(name, "catalog") == 0)
        target->found = FOUND_CATALOG;
    for (enum content_mode mode = MODE_TEXT; mode < MODE_COUNT; mode++) {
        if (name[0] == '.' && strcmp(name + 1, content_mode_name(mode)) == 0) {
            target->found = FOUND_VIEW;
            target->view = mode;
        }
    }
    return target->found != FOUND_NOTHING;
}

static void resolve_volume(const struct tree *tree, const char *name, struct target *target)
{
    struct volser volser;
    if (volser_parse(name, &volser, &target->obstacle))
        target->identity.volume = volume_set_find(tree->system->volumes, &volser);
    if (target->identity.volume)
        target->found = FOUND_VOLUME;
    error_set(&target->obstacle, ERR_NOT_PERMITTED,
              "%s: the top folder holds only volumes; make it in one of them, or under catalog/",
              name);
}

static void resolve_temporary(const struct tree *tree, struct target *target)
{
    ino_t folder = folder_key(target->folder);
    struct item **items = (struct item **)map_values(&tree->unstored);
    target->is_temporary = true;
    for (size_t i = 0; i < tree->unstored.count; i++) {
        const struct temporary *temporary = items[i]->temporary;
        if (temporary && temporary->folder == folder &&
            strcmp(temporary->name, target->name) == 0) {
            target->found = FOUND_FILE;
            target->item = items[i];
        }
    }
    free(items);
}

static void settle(struct tree *tree, struct target *target, enum found stored)
{
    struct item *item = item_find(tree, &target->identity);
    if (stored) {
        item = item ? item : item_of_stored(tree, &target->identity);
    } else if (item && item->state != ITEM_NEW) {
        /* The catalog scratches old generations by itself. */
        item_drop(tree, item);
        item = NULL;
    }
    target->item = item;
    if (item && item->state != ITEM_HIDDEN)
        target->found = item->state == ITEM_NEW ? FOUND_FILE : stored;
}

static bool contradicts(struct dcb asked, struct dcb actual)
{
    return (asked.recfm && asked.recfm != actual.recfm) ||
           (asked.lrecl && asked.lrecl != actual.lrecl) ||
           (asked.blksize && asked.blksize != actual.blksize) ||
           (asked.keylen && asked.keylen != actual.keylen) ||
           (asked.dsorg && asked.dsorg != actual.dsorg);
}

static void resolve_dataset(struct tree *tree, struct target *target)
{
    struct dataset dataset;
    if (!vtoc_find(target->identity.volume, &target->identity.dataset, &dataset)) {
        settle(tree, target, FOUND_NOTHING);
    } else if (contradicts(target->attributes.dcb, dataset.dcb)) {
        error_set(&target->obstacle, ERR_EXISTS, "%s exists with other attributes; remove it first",
                  dsname_text(&dataset.name).text);
    } else {
        settle(tree, target, dataset.kind == DATASET_PARTITIONED ? FOUND_LIBRARY : FOUND_FILE);
    }
}

static bool resolve_member(struct tree *tree, char *name, struct target *target, struct error *err)
{
    struct item *folder = target->folder->item;
    struct library *library = NULL;
    if (!item_library(tree, folder, &library, err))
        return false;
    char *extension = strchr(name, '.');
    if (extension) {
        *extension++ = '\0';
        snprintf(target->extension, sizeof target->extension, "%s", extension);
    }
    target->identity.library = folder;
    if (!simple_name_parse(name, &target->identity.member, &target->obstacle))
        return true;
    settle(tree, target,
           library_find(library, &target->identity.member) ? FOUND_FILE : FOUND_NOTHING);
    const char *written_as = target->item ? target->item->written_as : NULL;
    if (!extension || !written_as || strcasecmp(extension, written_as) == 0 ||
        (tree->options->extensions && strcasecmp(extension, library_extension(folder).text) == 0))
        return true;
    error_set(&target->obstacle, ERR_EXISTS, "%s would overwrite %s, which was written as %s.%s",
              target->name, item_label(target->item).text, name, written_as);
    target->found = FOUND_NOTHING;
    target->item = NULL;
    return true;
}

void resolve_entry(struct tree *tree, struct target *target)
{
    const struct catalog_entry *entry = &target->entry;
    struct volume *volume = NULL;
    struct dataset dataset;
    struct error ignored;
    if (entry->kind != CATALOG_INDEX && entry->kind != CATALOG_GDG &&
        entry->kind != CATALOG_ALIAS && entry->volumes.count)
        volume = catalog_volume_find(tree->system->volumes, &entry->volumes.volumes[0]);
    target->found = FOUND_NOTHING;
    target->item = NULL;
    if (entry->kind == CATALOG_INDEX || entry->kind == CATALOG_GDG ||
        (entry->kind == CATALOG_CVOL && volume)) {
        target->found = FOUND_INDEX;
    } else if (volume &&
               catalog_path_to_dsname(&target->path, &target->identity.dataset, &ignored) &&
               vtoc_find(volume, &target->identity.dataset, &dataset)) {
        target->identity.volume = volume;
        resolve_dataset(tree, target);
    } else {
        target->found = FOUND_LINK;
    }
}

/* A name with dots stands for several levels, so that `cp notes.txt catalog/USER/` works. */
static bool extend_path(struct tree *tree, char *name, struct catalog_path *path, struct error *err)
{
    int relative = 0;
    while (name) {
        const char *level = strsep(&name, ".");
        if (path->count == CATALOG_MAX_LEVELS)
            return fail(err, ERR_NAME_TOO_LONG, "a cataloged name has at most %d levels",
                        CATALOG_MAX_LEVELS);
        struct simple_name *last = &path->levels[path->count];
        if (!(spelling_is_generation(level, &relative)
                  ? catalog_resolve_generation(tree->system->catalog, path, relative, last, err)
                  : simple_name_parse(level, last, err)))
            return false;
        struct catalog_entry entry;
        struct error ignored;
        if (++path->count == 1 && name &&
            catalog_locate(tree->system->catalog, path, &entry, &ignored) &&
            entry.kind == CATALOG_ALIAS)
            *last = entry.alias_of;
    }
    return true;
}

/* A file made under catalog/ shows there before its first flush catalogs it. */
static void resolve_uncataloged(struct tree *tree, struct target *target)
{
    struct volume *volume = NULL;
    struct attributes attributes = target->attributes;
    ino_t key = index_key(&target->path);
    target->is_ghost = map_get(&tree->ghosts, &key, sizeof key) != NULL;
    if (target->is_ghost) {
        target->found = FOUND_INDEX;
        return;
    }
    if (!catalog_path_to_dsname(&target->path, &target->identity.dataset, &target->obstacle))
        return;
    struct item **items = (struct item **)map_values(&tree->unstored);
    for (size_t i = 0; i < tree->unstored.count; i++) {
        const struct item *item = items[i];
        if (item->state == ITEM_NEW && item->request &&
            item->request->cataloging == WISH_CATALOGED &&
            dsname_equal(&item->identity.dataset, &target->identity.dataset)) {
            target->found = FOUND_FILE;
            target->item = items[i];
            volume = item->identity.volume;
        }
    }
    free(items);
    if (!volume)
        lifecycle_resolve(tree->system, NULL, &target->identity.dataset, &attributes, &volume,
                          &target->obstacle);
    target->identity.volume = volume;
}

static bool resolve_cataloged(struct tree *tree, char *name, struct target *target,
                              struct error *err)
{
    target->is_in_catalog = true;
    target->path = target->folder->place->path;
    if (!extend_path(tree, name, &target->path, &target->obstacle))
        return true;
    if (catalog_locate(tree->system->catalog, &target->path, &target->entry, err))
        resolve_entry(tree, target);
    else if (err->kind == ERR_NOT_FOUND)
        resolve_uncataloged(tree, target);
    else if (err->kind == ERR_NOT_DIRECTORY || err->kind == ERR_NOT_MOUNTED)
        target->obstacle = *err;
    else
        return false;
    return true;
}

static bool resolve_spelled(struct tree *tree, char *name, struct target *target, struct error *err)
{
    const struct node *folder = target->folder;
    char *attributes = strchr(name, ',');
    if (attributes) {
        *attributes++ = '\0';
        if (folder->kind == NODE_LIBRARY) {
            error_set(&target->obstacle, ERR_INVALID,
                      "%s: a member has the attributes of its library", target->name);
            return true;
        }
        if (!attributes_parse(&target->attributes, attributes, &target->obstacle)) {
            error_prefix(&target->obstacle, "%s", target->name);
            return true;
        }
    }
    if (folder->kind == NODE_LIBRARY)
        return resolve_member(tree, name, target, err);
    if (folder->kind == NODE_INDEX)
        return resolve_cataloged(tree, name, target, err);
    target->identity.volume = folder->place->volume;
    if (dsname_parse(name, &target->identity.dataset, &target->obstacle))
        resolve_dataset(tree, target);
    return true;
}

/* With -o lower and -o extensions, a listed member may be spelled like a backup. */
static bool is_temporary(const struct tree *tree, const struct node *folder, const char *name)
{
    const char *dot = strrchr(name, '.');
    bool in_library = folder->kind == NODE_LIBRARY;
    if (in_library && dot && tree->options->extensions)
        in_library = strcasecmp(dot + 1, library_extension(folder->item).text) != 0;
    return spelling_is_temporary(name, in_library);
}

bool resolve(struct tree *tree, struct node *folder, const char *name, struct target *target,
             struct error *err)
{
    memset(target, 0, sizeof *target);
    target->name = name;
    target->folder = folder;
    if (tree_type(folder) != S_IFDIR)
        return fail(err, ERR_NOT_DIRECTORY, "%s: what comes before it is no library or index",
                    name);
    if (folder->place->is_top && resolve_reserved(name, target))
        return true;
    if (folder->kind == NODE_VOLUMES) {
        resolve_volume(tree, name, target);
        return true;
    }
    char *spelled = string_copy(name);
    bool ok = resolve_spelled(tree, spelled, target, err);
    free(spelled);
    /* An odd name that is on the volume stays reachable, whatever it looks like. */
    bool is_own_name = target->found != FOUND_NOTHING &&
                       (!*target->extension || !is_temporary(tree, folder, name));
    if (ok && !is_own_name && is_temporary(tree, folder, name)) {
        *target = (struct target){.name = name, .folder = folder};
        resolve_temporary(tree, target);
    }
    return ok;
}

bool resolve_existing(struct tree *tree, struct node *folder, const char *name,
                      struct target *target, struct error *err)
{
    return resolve(tree, folder, name, target, err) &&
           (target->found != FOUND_NOTHING || fail(err, ERR_NOT_FOUND, "%s: not found", name));
}

bool target_check_free(const struct target *target, struct error *err)
{
    if (target->found != FOUND_NOTHING)
        return fail(err, ERR_EXISTS, "%s exists", target->name);
    if (target->obstacle.kind != ERR_NONE) {
        *err = target->obstacle;
        return false;
    }
    if (target->is_temporary || target->item)
        return true;
    if (target->identity.library)
        return member_name_check(&target->identity.member, err);
    if (!dsname_check(&target->identity.dataset, err))
        return false;
    struct dataset dataset;
    if (vtoc_find(target->identity.volume, &target->identity.dataset, &dataset))
        return fail(err, ERR_EXISTS, "%s is on volume %s already, uncataloged; catalog it with ln",
                    dsname_text(&dataset.name).text,
                    volser_text(volume_serial(target->identity.volume)).text);
    return true;
}
