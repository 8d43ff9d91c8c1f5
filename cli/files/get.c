/* dasdfs get: data sets, members, libraries and concatenations into host files. */
#include "cli/files/files.h"
#include "cli/files/output.h"
#include "core/base/parallel.h"
#include "core/service/export/export.h"
#include "core/tree/describe.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct getter {
    struct call *call;
    struct tree *tree;
    bool is_one_of_many; /* then progress counts files, not bytes */
    struct output output;
    uint64_t start; /* of the data set that is being added */
    uint64_t expected;
};

static bool write_piece(void *context, const void *bytes, size_t length, struct error *err)
{
    struct getter *getter = context;
    return output_write(&getter->output, bytes, length, err) &&
           (getter->is_one_of_many ||
            progress_report(getter->call->progress, getter->output.length - getter->start,
                            getter->expected, err));
}

static bool restart(void *context, struct error *err)
{
    struct getter *getter = context;
    return output_cut(&getter->output, getter->start, err);
}

static bool add_file(struct getter *getter, struct node *node, const char *name, struct error *err)
{
    struct description description;
    if (tree_type(node) == S_IFDIR)
        return fail(err, ERR_IS_DIRECTORY,
                    "%s is a library or an index: name a member, or get it into a folder", name);
    if (tree_type(node) == S_IFLNK) {
        char *target = tree_link_target(getter->tree, node);
        error_set(err, ERR_NOT_MOUNTED, "%s is cataloged as %s, which is not mounted or is gone",
                  name, target + strspn(target, "./"));
        free(target);
        return false;
    }
    getter->start = getter->output.length;
    getter->expected = 0;
    if (!getter->is_one_of_many) {
        tree_describe(getter->tree, node, &description);
        if (description.has_dataset && !description.is_member)
            getter->expected = (uint64_t)dataset_used_tracks(&description.part.dataset) *
                               volume_device(description.part.volume)->max_data_length;
    }
    struct byte_sink sink = {write_piece, getter->output.is_ours ? restart : NULL, getter};
    return tree_stream(getter->tree, node, &sink, err);
}

static bool check_replaceable(const struct getter *getter, const char *path, struct error *err)
{
    const struct volume_set *volumes = getter->call->state->session.system.volumes;
    struct stat file;
    struct stat image;
    for (size_t i = 0; i < volume_set_count(volumes) && stat(path, &file) == 0; i++) {
        if (stat(image_path(volume_image(volume_set_at(volumes, i))), &image) == 0 &&
            image.st_dev == file.st_dev && image.st_ino == file.st_ino)
            return fail(err, ERR_INVALID, "%s is the image itself", path);
    }
    return !file_is_ckd_image(path) ||
           fail(err, ERR_EXISTS, "%s is a disk image; give the copy another name", path);
}

static bool open_output(struct getter *getter, const char *path, struct error *err)
{
    return output_create(&getter->output, path, err) ||
           (err->kind == ERR_EXISTS && check_replaceable(getter, path, err) &&
            output_replace(&getter->output, path, err));
}

static bool get_file(struct getter *getter, struct node *node, const char *name, const char *path,
                     struct error *err)
{
    return open_output(getter, path, err) &&
           output_close(&getter->output, add_file(getter, node, name, err), err);
}

/* A folder whose files are copied on all cores: making them on the host is most of the work. */
struct batch {
    struct getter outer;
    struct node *folder;
    const char *path;
    struct listing listing;
    pthread_mutex_t lock; /* for the terminal, and the fields below */
    size_t done;
    atomic_bool goes_on;
    struct error *err;
};

static bool get_folder(struct getter *getter, struct node *folder, const char *path,
                       struct error *err);

static void get_entry(struct batch *batch, const struct listed *entry)
{
    struct getter getter = {
        .call = batch->outer.call, .tree = batch->outer.tree, .is_one_of_many = true};
    char *below = string_format("%s/%s", batch->path, entry->name);
    struct node *node = NULL;
    struct error err;
    bool ok = tree_lookup(getter.tree, batch->folder, entry->name, &node, &err) &&
              (entry->type == S_IFDIR ? get_folder(&getter, node, below, &err)
                                      : get_file(&getter, node, entry->name, below, &err));
    if (node)
        tree_forget(getter.tree, node, 1);
    free(below);
    pthread_mutex_lock(&batch->lock);
    size_t total = batch->outer.is_one_of_many ? 0 : batch->listing.count;
    if (!carry_on(getter.call, ok, &err) ||
        !progress_report(getter.call->progress, ++batch->done, total, &err)) {
        *batch->err = err;
        batch->goes_on = false;
    }
    pthread_mutex_unlock(&batch->lock);
}

static void get_if_file(void *context, size_t index, size_t worker)
{
    struct batch *batch = context;
    (void)worker;
    if (batch->goes_on && batch->listing.entries[index].type == S_IFREG)
        get_entry(batch, &batch->listing.entries[index]);
}

static bool get_folder(struct getter *getter, struct node *folder, const char *path,
                       struct error *err)
{
    struct batch batch = {*getter, folder, path, .lock = PTHREAD_MUTEX_INITIALIZER, .err = err};
    batch.goes_on = tree_list(getter->tree, folder, &batch.listing, err) &&
                    (mkdir(path, ACCESSPERMS) == 0 || errno == EEXIST ||
                     fail_errno(err, errno, "cannot make %s", path));
    parallel_for(batch.listing.count, get_if_file, &batch);
    for (size_t i = 0; batch.goes_on && i < batch.listing.count; i++) {
        const struct listed *entry = &batch.listing.entries[i];
        /* The catalog would give everything a second time. */
        if (entry->type == S_IFDIR &&
            !(folder == tree_root(getter->tree) && strcmp(entry->name, "catalog") == 0))
            get_entry(&batch, entry);
    }
    listing_free(&batch.listing);
    return batch.goes_on;
}

/* Cuts off the next name of A+B+C. The plus of a generation, (+1) or /+1, joins nothing. */
static char *next_name(char **rest)
{
    char *name = *rest;
    char *plus = strchr(name, '+');
    while (plus && (plus == name || plus[-1] == '(' || plus[-1] == '/'))
        plus = strchr(plus + 1, '+');
    if (plus)
        *plus++ = '\0';
    *rest = plus;
    return name;
}

static bool is_library(struct getter *getter, const char *name)
{
    struct node *node = NULL;
    struct error ignored;
    if (!find_node(getter->call, getter->tree, name, &node, &ignored))
        return false;
    bool is_folder = tree_type(node) == S_IFDIR;
    tree_forget(getter->tree, node, 1);
    return is_folder;
}

/* Takes the next file of the list. LIB1+LIB2(MEMBER) is one file: the first that is found. */
static bool next_file(struct getter *getter, char **rest, struct node **node, struct error *err)
{
    const char *name = next_name(rest);
    const char *opening = *rest ? strchr(*rest, '(') : NULL;
    if (!opening || !is_library(getter, name))
        return find_node(getter->call, getter->tree, name, node, err);
    char *member = string_format("%s%.*s", name, (int)strcspn(opening, ")") + 1, opening);
    bool is_here = find_node(getter->call, getter->tree, member, node, err);
    free(member);
    if (!is_here)
        return err->kind == ERR_NOT_FOUND && next_file(getter, rest, node, err);
    while (*rest && !strchr(next_name(rest), '('))
        continue;
    return true;
}

static bool add_files(struct getter *getter, struct node *node, char *rest, struct error *err)
{
    const char *typed = getter->call->operands[1];
    bool ok = add_file(getter, node, typed, err);
    while (ok && rest) {
        if (!next_file(getter, &rest, &node, err))
            return false;
        ok = add_file(getter, node, typed, err);
        tree_forget(getter->tree, node, 1);
    }
    return ok;
}

/* With no FILE, or a folder for it, the host file has the data set's or member's own name. */
static char *choose_path(const struct getter *getter, struct node *node)
{
    const char *given = getter->call->operands[2];
    struct stat status;
    if (given &&
        (tree_type(node) == S_IFDIR || stat(given, &status) != 0 || !S_ISDIR(status.st_mode)))
        return string_copy(given);
    struct description description;
    tree_describe(getter->tree, node, &description);
    if (!description.has_dataset)
        return string_copy(".");
    struct name_text name = description.is_member ? simple_name_text(&description.member.name)
                                                  : dsname_text(&description.part.dataset.name);
    return string_format("%s/%s", given ? given : ".", name.text);
}

static bool get(struct call *call, struct tree *tree, struct error *err)
{
    struct getter getter = {.call = call, .tree = tree};
    char *names = string_copy(call->operands[1]);
    char *rest = names;
    struct node *node = NULL;
    bool ok = next_file(&getter, &rest, &node, err);
    if (ok) {
        char *path = choose_path(&getter, node);
        if (tree_type(node) == S_IFDIR && !rest && strcmp(path, "-") != 0)
            ok = get_folder(&getter, node, path, err);
        else if (tree_type(node) != S_IFREG)
            ok = add_file(&getter, node, call->operands[1], err);
        else
            ok = open_output(&getter, path, err) &&
                 output_close(&getter.output, add_files(&getter, node, rest, err), err);
        free(path);
    }
    free(names);
    return ok;
}

bool run_get(struct call *call, struct error *err)
{
    return with_tree(call, IMAGE_READ, get, err);
}
