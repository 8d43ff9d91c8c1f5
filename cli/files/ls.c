/* dasdfs ls: walks the tree, and hands each name to row.c. */
#include "cli/files/files.h"
#include "cli/files/row.h"

#include <stdlib.h>
#include <string.h>

struct lister {
    struct call *call;
    struct tree *tree;
    bool is_long;
    bool is_recursive;
    bool shows_size;
    struct json *json; /* NULL for text */
};

static void show(const struct lister *lister, struct node *node, const char *name, const char *path,
                 bool is_first)
{
    char *target = tree_type(node) == S_IFLNK ? tree_link_target(lister->tree, node) : NULL;
    struct row row = {name, path, tree_type(node), target, lister->shows_size};
    tree_describe(lister->tree, node, &row.description);
    if (lister->shows_size) {
        struct stat status;
        tree_stat(lister->tree, node, &status);
        row.size = (uint64_t)status.st_size;
    }
    if (lister->json) {
        row_write_json(&row, lister->json);
    } else {
        if (is_first)
            row_print_heading(&row, row.description.is_member);
        row_print(&row);
    }
    free(target);
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const struct listed *)left)->name, ((const struct listed *)right)->name);
}

static bool list_folder(const struct lister *lister, struct node *folder, const char *path,
                        struct error *err);

/* Shows the entry, or what is below it. */
static bool visit(const struct lister *lister, struct node *folder, const char *path,
                  const struct listing *listing, size_t index, bool descends, struct error *err)
{
    const char *name = listing->entries[index].name;
    char *below =
        string_format("%s%s%s", path, *path && path[strlen(path) - 1] != '/' ? "/" : "", name);
    struct node *node = NULL;
    bool ok = true;
    if (!descends && !lister->is_long && !lister->json) {
        puts(lister->is_recursive ? below : name);
    } else if ((ok = tree_lookup(lister->tree, folder, name, &node, err))) {
        if (descends && lister->is_long && !lister->json)
            printf("\n%s:\n", below);
        if (descends)
            ok = list_folder(lister, node, below, err);
        else
            show(lister, node, name, below, index == 0);
        tree_forget(lister->tree, node, 1);
    }
    free(below);
    return carry_on(lister->call, ok, err) && progress_report(lister->call->progress, 0, 0, err);
}

static bool list_folder(const struct lister *lister, struct node *folder, const char *path,
                        struct error *err)
{
    struct listing listing;
    bool ok = tree_list(lister->tree, folder, &listing, err);
    if (ok && listing.count)
        qsort(listing.entries, listing.count, sizeof *listing.entries, compare_names);
    for (size_t i = 0; ok && i < listing.count; i++)
        ok = visit(lister, folder, path, &listing, i, false, err);
    for (size_t i = 0; ok && lister->is_recursive && i < listing.count; i++)
        ok = listing.entries[i].type != S_IFDIR ||
             visit(lister, folder, path, &listing, i, true, err);
    listing_free(&listing);
    return ok;
}

static bool list(struct call *call, struct tree *tree, struct error *err)
{
    const char *path = call->operands[1] ? call->operands[1] : "";
    struct json json = {.out = stdout};
    struct lister lister = {call,
                            tree,
                            call_has(call, "long") || call_has(call, "size"),
                            call_has(call, "recursive"),
                            call_has(call, "size"),
                            call_has(call, "json") ? &json : NULL};
    struct node *node = NULL;
    if (!find_node(call, tree, path, &node, err))
        return false;
    bool ok = true;
    if (lister.json)
        json_begin_array(&json, NULL);
    if (tree_type(node) == S_IFDIR)
        ok = list_folder(&lister, node, path, err);
    else if (lister.is_long || lister.json)
        show(&lister, node, path, path, true);
    else
        puts(path);
    if (lister.json)
        json_end_array(&json);
    return ok;
}

bool run_ls(struct call *call, struct error *err)
{
    return with_tree(call, IMAGE_READ, list, err);
}
