/* What a name in a folder stands for, and whether anything is there. */
#pragma once

#include "core/tree/item.h"

#include <limits.h>

enum found {
    FOUND_NOTHING,
    FOUND_FILE,
    FOUND_LIBRARY,
    FOUND_INDEX,
    FOUND_LINK,
    FOUND_VOLUME,
    FOUND_CATALOG,
    FOUND_VIEW,
};

struct target {
    enum found found;
    struct item *item; /* of a file or library; with FOUND_NOTHING, a hidden one or NULL */
    const char *name;
    struct node *folder;

    bool is_temporary;
    struct identity identity;
    struct attributes attributes;
    char extension[NAME_MAX + 1];
    enum content_mode view;

    bool is_in_catalog;
    bool is_ghost; /* an index that is gone, and waits for the rmdir of whoever emptied it */
    struct catalog_path path;
    struct catalog_entry entry; /* if it is found in the catalog */

    /* Why nothing can be made under this name, though nothing was found. */
    struct error obstacle;
};

/* Fails only if the folder cannot be read. A name that is no good is just not found. */
bool resolve(struct tree *tree, struct node *folder, const char *name, struct target *target,
             struct error *err);
/* As resolve, and ERR_NOT_FOUND if nothing is there. */
bool resolve_existing(struct tree *tree, struct node *folder, const char *name,
                      struct target *target, struct error *err);
/* Sets `found`, `item` and the identity from `entry` and `path`. */
void resolve_entry(struct tree *tree, struct target *target);
/* Whether something new may take the name: nothing is there, and the system would accept it. */
bool target_check_free(const struct target *target, struct error *err);

/* The same for each folder that shows the same names. */
ino_t folder_key(const struct node *folder);
ino_t index_key(const struct catalog_path *path);
/* The extension that -o extensions gives a library's members. */
struct name_text library_extension(const struct item *library);
