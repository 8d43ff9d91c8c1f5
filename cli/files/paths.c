#include "cli/files/files.h"

#include "core/tree/spelling.h"

#include <stdlib.h>
#include <string.h>

bool with_tree(struct call *call, enum image_access access,
               bool (*work)(struct call *call, struct tree *tree, struct error *err),
               struct error *err)
{
    const char *mode = call_value(call, "mode");
    struct system *system = NULL;
    struct tree *tree = NULL;
    if (mode && !content_mode_parse(mode, &call->state->options.mode, err))
        return fail(err, ERR_USAGE, "%s", err->message);
    bool ok = call_open_system(call, call->operands[0], access, &system, err) &&
              tree_new(&call->state->session, &tree, err) && work(call, tree, err);
    tree_free(tree);
    return ok;
}

static char *without_parentheses(const char *typed)
{
    const char *opening = strchr(typed, '(');
    const char *closing = opening ? strchr(opening, ')') : NULL;
    if (!closing)
        return string_copy(typed);
    char *inner = string_format("%.*s", (int)(closing - opening - 1), opening + 1);
    int relative = 0;
    bool is_generation = spelling_is_generation(inner, &relative);
    int length = (int)(opening - typed);
    /* Attributes after a member belong to its library. */
    char *path = is_generation ? string_format("%s%.*s/%s%s", strchr(typed, '/') ? "" : "catalog/",
                                               length, typed, inner, closing + 1)
                               : string_format("%.*s%s/%s", length, typed, closing + 1, inner);
    free(inner);
    return path;
}

/* The first of volume=, if the path's first name has that attribute, and else the catalog's. */
static struct volume *volume_for_new(const struct session *session, const char *path)
{
    char *first = string_format("%.*s", (int)strcspn(path, "/"), path);
    const char *comma = strchr(first, ',');
    struct attributes attributes = {0};
    struct volume *volume = NULL;
    struct error ignored;
    if (comma && attributes_parse(&attributes, comma + 1, &ignored) && attributes.volume_count)
        volume = volume_set_find(session->system.volumes, &attributes.volumes[0]);
    free(first);
    return volume ? volume : catalog_master(session->system.catalog);
}

static struct volume *volume_for(const struct session *session, struct tree *tree, const char *path)
{
    char *first = string_format("%.*s", (int)strcspn(path, "/,"), path);
    struct volume *volume = NULL;
    struct node *node = NULL;
    struct dsname name;
    struct part part;
    struct error ignored;
    if (*first && *first != '.' && !tree_lookup(tree, tree_root(tree), first, &node, &ignored) &&
        dsname_parse(first, &name, &ignored) &&
        lifecycle_find(&session->system, NULL, &name, &part))
        volume = part.volume;
    if (node)
        tree_forget(tree, node, 1);
    else if (!volume && *first && *first != '.')
        volume = volume_for_new(session, path);
    free(first);
    return volume;
}

char *tree_path_of(const struct call *call, struct tree *tree, const char *typed)
{
    const struct session *session = &call->state->session;
    char *path = without_parentheses(typed);
    const struct volume *volume =
        session_has_volume_folders(session) ? volume_for(session, tree, path) : NULL;
    if (!volume)
        return path;
    char *whole = string_format("%s/%s", volser_text(volume_serial(volume)).text, path);
    free(path);
    return whole;
}

bool find_node(const struct call *call, struct tree *tree, const char *typed, struct node **node,
               struct error *err)
{
    char *path = tree_path_of(call, tree, typed);
    bool ok = tree_walk(tree, tree_root(tree), path, node, err);
    free(path);
    if (!ok && err->kind == ERR_NOT_FOUND)
        error_set(err, ERR_NOT_FOUND, "%s: no such data set, member or index", typed);
    return ok;
}

bool carry_on(struct call *call, bool ok, const struct error *err)
{
    if (ok)
        return true;
    if (err->kind == ERR_INTERRUPTED || err->kind == ERR_NO_SPACE || err->kind == ERR_READ_ONLY)
        return false;
    log_note(call->log, "%s", err->message);
    call->status = STATUS_FAILED;
    return true;
}
