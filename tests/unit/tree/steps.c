/* Carries out a step by the calls that the kernel, or a command, would make. */
#include "core/access/library/library.h"
#include "core/protect/maintain.h"
#include "tests/unit/tree/site.h"

#include <fcntl.h>
#include <stdlib.h>

const char *verb_name(enum verb verb)
{
    static const char *const NAMES[VERB_COUNT] = {
        "put",  "append",  "truncate", "reserve", "unlink",   "mkdir",    "rmdir",   "rename",
        "link", "symlink", "set",      "sync",    "allocate", "compress", "protect", "connect"};
    return NAMES[verb];
}

struct spot {
    struct node *folder;
    const char *name;
};

static bool find_spot(struct tree *tree, const char *path, struct spot *spot, struct error *err)
{
    spot->name = strrchr(path, '/') + 1;
    char *above = string_format("%.*s", (int)(spot->name - path), path);
    bool ok = tree_walk(tree, tree_root(tree), above, &spot->folder, err);
    free(above);
    return ok;
}

static bool forget(struct tree *tree, struct node *node, bool ok)
{
    if (node)
        tree_forget(tree, node, 1);
    return ok;
}

bool site_open_file(struct site *site, const char *path, int flags, struct node **node,
                    struct handle **handle, struct error *err)
{
    struct tree *tree = site->tree;
    struct spot spot;
    if (!(flags & O_CREAT))
        return tree_walk(tree, tree_root(tree), path, node, err) &&
               (tree_open(tree, *node, flags, handle, err) || forget(tree, *node, false));
    return find_spot(tree, path, &spot, err) &&
           forget(tree, spot.folder,
                  tree_create(tree, spot.folder, spot.name, flags, node, handle, err));
}

bool site_close_file(struct site *site, struct node *node, struct handle *handle, struct error *err)
{
    struct error later;
    bool ok = tree_flush(site->tree, handle, err);
    /* What release says reaches nobody. */
    tree_close(site->tree, handle, &later);
    return forget(site->tree, node, ok);
}

bool site_read_handle(struct site *site, struct handle *handle, struct buffer *contents,
                      struct error *err)
{
    enum { PIECE = 48 << 10 };
    for (size_t length = PIECE; length == PIECE; contents->length += length)
        if (!tree_read(site->tree, handle, contents->length, buffer_reserve(contents, PIECE),
                       &length, err))
            return false;
    return true;
}

bool site_read(struct site *site, const char *path, struct buffer *contents, struct error *err)
{
    struct node *node;
    struct handle *handle;
    if (!site_open_file(site, path, O_RDONLY, &node, &handle, err))
        return false;
    bool ok = site_read_handle(site, handle, contents, err);
    return site_close_file(site, node, handle, &(struct error){0}) && ok;
}

static bool change_open_file(struct tree *tree, struct handle *handle, const struct step *step,
                             struct error *err)
{
    if (step->verb == DO_TRUNCATE)
        return tree_truncate(tree, handle, step->size, err);
    if (step->verb == DO_RESERVE)
        return tree_reserve(tree, handle, step->size, err);
    struct buffer text = {0};
    uint64_t seed = hash_bytes(step->path, strlen(step->path)) + step->size;
    if (!step->data)
        random_text(&seed, step->size, &text);
    const struct buffer *data = step->data ? step->data : &text;
    bool ok = tree_write(tree, handle, TREE_APPEND, data->bytes, data->length, err);
    buffer_free(&text);
    return ok;
}

static bool change_file(struct site *site, const struct step *step, struct error *err)
{
    struct node *node;
    struct handle *handle;
    int flags = O_WRONLY | (step->verb == DO_PUT ? O_CREAT | O_TRUNC : 0);
    if (!site_open_file(site, step->path, flags, &node, &handle, err))
        return false;
    bool ok = change_open_file(site->tree, handle, step, err);
    return site_close_file(site, node, handle, ok ? err : &(struct error){0}) && ok;
}

static bool set_attribute(struct tree *tree, struct node *node, const char *assignment,
                          struct error *err)
{
    char *value = string_copy(assignment);
    char *name = strsep(&value, "=");
    bool ok = tree_set_xattr(tree, node, name, value, err);
    free(name);
    return ok;
}

static bool change_name(struct tree *tree, const struct step *step, struct spot at,
                        struct error *err)
{
    struct spot to = {0};
    struct node *node = NULL;
    struct node *made = NULL;
    bool ok;
    switch (step->verb) {
    case DO_UNLINK:
        return tree_unlink(tree, at.folder, at.name, err);
    case DO_RMDIR:
        return tree_rmdir(tree, at.folder, at.name, err);
    case DO_MKDIR:
        ok = tree_mkdir(tree, at.folder, at.name, &made, err);
        break;
    case DO_SYMLINK:
        ok = tree_symlink(tree, step->other, at.folder, at.name, &made, err);
        break;
    case DO_RENAME:
        ok = find_spot(tree, step->other, &to, err) &&
             tree_rename(tree, at.folder, at.name, to.folder, to.name, true, err);
        break;
    case DO_LINK:
        ok = tree_lookup(tree, at.folder, at.name, &node, err) &&
             find_spot(tree, step->other, &to, err) &&
             tree_link(tree, node, to.folder, to.name, &made, err);
        break;
    default:
        ok = tree_lookup(tree, at.folder, at.name, &node, err) &&
             set_attribute(tree, node, step->other, err);
    }
    return forget(tree, made, forget(tree, node, forget(tree, to.folder, ok)));
}

static bool compress(struct volume *volume, const struct dsname *name, struct error *err)
{
    struct library *library;
    if (!library_open(volume, name, &library, err))
        return false;
    bool ok = library_compress(library, err);
    library_free(library);
    return ok;
}

static bool toggle_password(struct system *system, struct volume *volume, const struct dsname *name,
                            struct error *err)
{
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct password password;
    struct dataset dataset;
    struct protect_request request = {.residence = catalog_master(system->catalog),
                                      .keyring = system->keyring,
                                      .name = *name,
                                      .volumes = volumes};
    cr_assert(vtoc_find(volume, name, &dataset));
    if (!lifecycle_volumes(system, volume, name, volumes, &request.volume_count, err) ||
        !password_parse("SECRET", &password, err))
        return false;
    /* A scratched data set leaves its password behind, for the next of its name. */
    bool had_one = protect_delete(&request, err);
    if (protect_applies(&dataset, INTENT_WRITE) || (!had_one && err->kind != ERR_NOT_FOUND))
        return had_one;
    request.new_password = &password;
    request.protection = PROTECTION_FREE_READ;
    return protect_add(&request, err);
}

static bool run_command(struct system *system, const struct step *step, struct error *err)
{
    struct volume *volume = volume_set_at(system->volumes, step->path[1] == '2');
    const char *text = strchr(step->path, '/') + 1;
    struct dsname name = dsn(text);
    struct attributes attributes = {0};
    if (step->verb == DO_COMPRESS)
        return compress(volume, &name, err);
    if (step->verb == DO_PROTECT)
        return toggle_password(system, volume, &name, err);
    if (step->verb == DO_ALLOCATE)
        return attributes_parse(&attributes, step->other, err) &&
               lifecycle_create(system, volume, &name, &attributes, CATALOG_IF_ABLE, err);
    struct simple_name index = simple(text);
    struct catalog_volume cvol = catalog_volume_of(volume);
    struct catalog *its_own = catalog_new(system->volumes, volume);
    bool ok = catalog_build_index(its_own, &(struct catalog_path){1, {index}}, NULL, err);
    catalog_free(its_own);
    return ok && catalog_connect(system->catalog, &index, &cvol, err);
}

bool site_do(struct site *site, const struct step *step, struct error *err)
{
    struct spot at;
    if (step->verb <= DO_RESERVE)
        return change_file(site, step, err);
    if (step->verb < DO_SYNC)
        return find_spot(site->tree, step->path, &at, err) &&
               forget(site->tree, at.folder, change_name(site->tree, step, at, err));
    if (step->verb == DO_SYNC)
        return tree_sync(site->tree, err);
    struct system *system = &site->session.system;
    tree_free(site->tree);
    bool ok = volume_set_begin(system->volumes, err) &&
              volume_set_end(system->volumes, run_command(system, step, err), err);
    cr_assert(tree_new(&site->session, &site->tree, &(struct error){0}));
    return ok;
}
