#include "tests/unit/tree/snapshot.h"

#include <stdlib.h>

bool snapshot_has(const struct snapshot *snapshot, const char *line)
{
    return map_get(&snapshot->lines, line, strlen(line)) != NULL;
}

void snapshot_add(struct snapshot *snapshot, const char *path, const char *words)
{
    char *line = string_format("%s %s", path, words);
    if (snapshot_has(snapshot, line)) {
        free(line);
        line = string_format("%s is listed twice", path);
    }
    free(map_remove(&snapshot->lines, line, strlen(line)));
    map_put(&snapshot->lines, line, strlen(line), line);
}

void snapshot_add_file(struct snapshot *snapshot, const char *path, const struct buffer *contents)
{
    char *words = string_format("has %zu bytes, %jx", contents->length,
                                (uintmax_t)hash_bytes(contents->bytes, contents->length));
    snapshot_add(snapshot, path, words);
    free(words);
}

struct walk {
    struct site *site;
    enum snapshot_depth depth;
    struct snapshot *snapshot;
};

static void add_failure(const struct walk *walk, const char *path, const struct error *err)
{
    char *words = string_format("is unreadable: %s", err->message);
    snapshot_add(walk->snapshot, path, words);
    free(words);
}

static void add_attributes(const struct walk *walk, struct node *node, const char *path)
{
    static const char *const NAMES[] = {"user.dsorg",   "user.recfm",   "user.lrecl",
                                        "user.blksize", "user.extents", "user.used",
                                        "user.expires", "user.alias_of"};
    struct buffer words = {0};
    struct error absent;
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        tree_get_xattr(walk->site->tree, node, NAMES[i], &words, &absent);
        buffer_printf(&words, ";");
    }
    snapshot_add(walk->snapshot, path, (const char *)words.bytes);
    buffer_free(&words);
}

static void add_file(const struct walk *walk, struct node *node, const char *path)
{
    struct buffer contents = {0};
    struct stat status;
    struct error err;
    tree_stat(walk->site->tree, node, &status);
    if (site_read(walk->site, path, &contents, &err))
        snapshot_add_file(walk->snapshot, path, &contents);
    else
        add_failure(walk, path, &err);
    if ((size_t)status.st_size != contents.length)
        snapshot_add(walk->snapshot, path, "has a wrong size");
    buffer_free(&contents);
}

static void add_folder(const struct walk *walk, struct node *folder, const char *prefix);

static void add_node(const struct walk *walk, struct node *node, const char *path)
{
    struct buffer dsorg = {0};
    struct error absent;
    if (walk->depth == SNAPSHOT_ALL)
        add_attributes(walk, node, path);
    if (tree_type(node) == S_IFREG) {
        add_file(walk, node, path);
    } else if (tree_type(node) == S_IFLNK) {
        char *target = tree_link_target(walk->site->tree, node);
        snapshot_add(walk->snapshot, path, target);
        free(target);
    } else {
        bool is_library = tree_get_xattr(walk->site->tree, node, "user.dsorg", &dsorg, &absent);
        if (is_library)
            snapshot_add(walk->snapshot, path, "is a library");
        char *prefix = string_format("%s/", path);
        if (!is_library || path[0] == 'V')
            add_folder(walk, node, prefix);
        free(prefix);
    }
    buffer_free(&dsorg);
}

static void add_folder(const struct walk *walk, struct node *folder, const char *prefix)
{
    struct tree *tree = walk->site->tree;
    struct listing listing;
    struct error err;
    if (!tree_list(tree, folder, &listing, &err))
        add_failure(walk, prefix, &err);
    for (size_t i = 0; i < listing.count; i++) {
        const char *name = listing.entries[i].name;
        struct node *node;
        if (walk->depth == SNAPSHOT_CONTENTS &&
            (!strcmp(name, "SYSCTLG") || !strcmp(name, "PASSWORD")))
            continue;
        char *path = string_format("%s%s", prefix, name);
        if (tree_lookup(tree, folder, name, &node, &err)) {
            add_node(walk, node, path);
            tree_forget(tree, node, 1);
        } else {
            add_failure(walk, path, &err);
        }
        free(path);
    }
    listing_free(&listing);
}

static void add_volume(struct snapshot *snapshot, struct volume *volume)
{
    struct free_space space = dadsm_lspace(volume);
    struct dataset dataset;
    snapshot_add(snapshot, volser_text(volume_serial(volume)).text, free_space_text(&space).text);
    for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
        char *words = string_format("on %s has indicators %02X, and ends at %u.%u",
                                    volser_text(volume_serial(volume)).text, dataset.indicators,
                                    dataset.last_block.track, dataset.last_block.record);
        snapshot_add(snapshot, dsname_text(&dataset.name).text, words);
        free(words);
    }
}

void snapshot_take(struct site *site, enum snapshot_depth depth, struct snapshot *snapshot)
{
    add_folder(&(struct walk){site, depth, snapshot}, tree_root(site->tree), "");
    for (size_t i = 0; depth == SNAPSHOT_ALL && i < site->setup.volumes; i++)
        add_volume(snapshot, volume_set_at(site->session.system.volumes, i));
}

static void print_missing(const struct snapshot *all, const struct snapshot *some, char sign,
                          struct buffer *text)
{
    char **lines = (char **)map_values(&all->lines);
    for (size_t i = 0; i < all->lines.count; i++)
        if (!snapshot_has(some, lines[i]))
            buffer_printf(text, "%c %s\n", sign, lines[i]);
    free(lines);
}

char *snapshot_difference(const struct snapshot *expected, const struct snapshot *actual)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s", "");
    print_missing(expected, actual, '-', &text);
    print_missing(actual, expected, '+', &text);
    return (char *)text.bytes;
}

bool snapshot_equal(const struct snapshot *left, const struct snapshot *right)
{
    char *difference = snapshot_difference(left, right);
    bool is_equal = !*difference;
    free(difference);
    return is_equal;
}

void snapshot_free(struct snapshot *snapshot)
{
    map_clear(&snapshot->lines, free);
}
