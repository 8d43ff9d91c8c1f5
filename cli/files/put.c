/* dasdfs put: host files and folders into data sets, members and libraries. */
#include "cli/files/files.h"
#include "core/tree/describe.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct putter {
    struct call *call;
    struct tree *tree;
    struct scratch_options *scratch;
    bool counts_files; /* for the progress bar, instead of one file's bytes */
};

static bool put_all(struct putter *putter, char **sources, size_t count, struct node *folder,
                    struct error *err);

static bool is_host_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static void trim_slashes(char *path)
{
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/';)
        path[--length] = '\0';
}

static bool put_file(struct putter *putter, const char *source, struct node *folder,
                     const char *name, struct error *err)
{
    struct spool *spool = NULL;
    bool is_read = spool_open_file(source, &spool, err);
    /* Ctrl-C also stops whatever feeds a pipe, so its end may be no end of the data. */
    if (!progress_report(putter->call->progress, 0, 0, err)) {
        if (is_read)
            spool_free(spool);
        return fail_in(err, "%s was not stored", source);
    }
    if (!is_read)
        return false;
    if (!putter->counts_files)
        spool_watch(spool, putter->call->progress);
    return tree_put(putter->tree, folder, name, spool, err) || fail_in(err, "%s", source);
}

static int is_shown(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static bool put_contents(struct putter *putter, const char *source, struct node *folder,
                         struct error *err)
{
    struct dirent **entries = NULL;
    int found = scandir(source, &entries, is_shown, NULL);
    if (found < 0)
        return fail_errno(err, errno, "cannot read %s", source);
    size_t count = (size_t)found;
    char **paths = memory_new(count, sizeof *paths);
    for (size_t i = 0; i < count; i++) {
        paths[i] = string_format("%s/%s", source, entries[i]->d_name);
        free(entries[i]);
    }
    bool ok = put_all(putter, paths, count, folder, err);
    for (size_t i = 0; i < count; i++)
        free(paths[i]);
    free(paths);
    free(entries);
    return ok;
}

/*
 * A library to fill. It is made if it is missing, and goes again if nothing gets into it. As with
 * DISP=NEW, its expiry date guards it only against later commands.
 */
struct filling {
    struct node *parent;
    const char *name;
    struct node *folder;
    bool is_new;
    bool was_purging;
};

static bool start_filling(struct putter *putter, struct filling *filling, struct error *err)
{
    filling->was_purging = putter->scratch->purge;
    if (tree_lookup(putter->tree, filling->parent, filling->name, &filling->folder, err))
        return true;
    filling->is_new = err->kind == ERR_NOT_FOUND;
    if (!filling->is_new ||
        !tree_mkdir(putter->tree, filling->parent, filling->name, &filling->folder, err))
        return false;
    putter->scratch->purge = true;
    return true;
}

static bool end_filling(struct putter *putter, struct filling *filling, bool ok)
{
    struct error not_empty;
    if (filling->is_new && (!ok || putter->call->status != STATUS_OK))
        tree_rmdir(putter->tree, filling->parent, filling->name, &not_empty);
    tree_forget(putter->tree, filling->folder, 1);
    putter->scratch->purge = filling->was_purging;
    return ok;
}

static bool put_one(struct putter *putter, const char *source, struct node *folder,
                    struct error *err)
{
    struct filling filling = {folder, basename(source)};
    if (!is_host_folder(source))
        return put_file(putter, source, folder, filling.name, err);
    return start_filling(putter, &filling, err) &&
           end_filling(putter, &filling, put_contents(putter, source, filling.folder, err));
}

/* A directory is cheapest to fill in its own order. */
static int compare_as_members(const void *left_path, const void *right_path)
{
    const char *left = basename(*(char *const *)left_path);
    const char *right = basename(*(char *const *)right_path);
    while (*left && toupper((unsigned char)*left) == toupper((unsigned char)*right))
        left++, right++;
    return ebcdic_from_latin1((char)toupper((unsigned char)*left)) -
           ebcdic_from_latin1((char)toupper((unsigned char)*right));
}

static bool put_all(struct putter *putter, char **sources, size_t count, struct node *folder,
                    struct error *err)
{
    qsort(sources, count, sizeof *sources, compare_as_members);
    putter->counts_files = true;
    for (size_t i = 0; i < count; i++) {
        if (!progress_report(putter->call->progress, i, count, err) ||
            !carry_on(putter->call, put_one(putter, sources[i], folder, err), err))
            return false;
    }
    return true;
}

static bool put_sources(struct putter *putter, struct node *folder, bool takes_contents,
                        struct error *err)
{
    char **sources = putter->call->operands + 1;
    size_t count = putter->call->operand_count - 2;
    if (count == 1 && takes_contents && is_host_folder(sources[0]))
        return put_contents(putter, sources[0], folder, err);
    return count == 1 ? put_one(putter, sources[0], folder, err)
                      : put_all(putter, sources, count, folder, err);
}

/* Cuts the last name off a path, and finds the folder that holds it. */
static bool find_parent(struct tree *tree, char *path, struct filling *filling, struct error *err)
{
    char *slash = strrchr(path, '/');
    if (slash)
        *slash = '\0';
    filling->name = slash ? slash + 1 : path;
    return tree_walk(tree, tree_root(tree), slash ? path : "", &filling->parent, err);
}

static bool put_as(struct putter *putter, char *path, struct error *err)
{
    const struct call *call = putter->call;
    const char *typed = call->operands[call->operand_count - 1];
    const char *source = call->operands[1];
    bool is_one_file = call->operand_count == 3 && !is_host_folder(source) &&
                       !(*typed && typed[strlen(typed) - 1] == '/');
    struct filling target = {0};
    struct filling library = {0};
    if (find_parent(putter->tree, path, &target, err))
        return is_one_file ? put_file(putter, source, target.parent, target.name, err)
                           : start_filling(putter, &target, err) &&
                                 end_filling(putter, &target,
                                             put_sources(putter, target.folder, true, err));
    if (err->kind != ERR_NOT_FOUND || !is_one_file)
        return false;
    /* Under catalog/, a dotted name builds its own indexes. */
    if (strncmp(path, "catalog/", strlen("catalog/")) == 0) {
        char *dotted = string_format("%s.%s", path + strlen("catalog/"), target.name);
        for (char *slash; (slash = strchr(dotted, '/'));)
            *slash = '.';
        bool ok =
            tree_walk(putter->tree, tree_root(putter->tree), "catalog", &target.parent, err) &&
            put_file(putter, source, target.parent, dotted, err);
        free(dotted);
        return ok;
    }
    return find_parent(putter->tree, path, &library, err) && start_filling(putter, &library, err) &&
           end_filling(putter, &library,
                       put_file(putter, source, library.folder, target.name, err));
}

static bool put(struct call *call, struct tree *tree, struct error *err)
{
    struct putter putter = {call, tree, &call->state->session.system.scratch};
    char *path = tree_path_of(call, tree, call->operands[call->operand_count - 1]);
    struct node *node = NULL;
    struct description description;
    bool ok = false;
    trim_slashes(path);
    for (size_t i = 1; i + 1 < call->operand_count; i++)
        trim_slashes(call->operands[i]);
    if (tree_walk(tree, tree_root(tree), path, &node, err) && tree_type(node) == S_IFDIR) {
        tree_describe(tree, node, &description);
        ok = put_sources(&putter, node,
                         description.has_dataset || strcmp(basename(call->operands[1]), ".") == 0,
                         err);
    } else {
        ok = put_as(&putter, path, err);
    }
    free(path);
    return ok;
}

bool run_put(struct call *call, struct error *err)
{
    return with_tree(call, IMAGE_WRITE, put, err);
}
