/*
 * A data set's life over all that knows of it: its volumes, the catalog and the passwords.
 * The tree and the commands share these. Changes run within the caller's transaction.
 */
#pragma once

#include "core/access/blocks.h"
#include "core/catalog/catalog.h"
#include "core/dadsm/dadsm.h"
#include "core/protect/protect.h"

/* All that is mounted, and the user's standing wishes. */
struct system {
    struct volume_set *volumes;
    struct catalog *catalog;
    struct keyring *keyring;
    struct attributes defaults;
    struct scratch_options scratch; /* `purge` also allows overwriting */
    bool no_catalog;                /* new data sets stay uncataloged */
};

enum cataloging {
    CATALOG_IF_ABLE, /* if there is a SYSCTLG and no_catalog is off; a name it cannot hold is logged
                      */
    CATALOG_ALWAYS,  /* or fail */
};

/*
 * Fills what the request leaves unset: from `like`, then a generation's model DSCB, then the
 * defaults. Picks the first volume: the request's, else `home`, else (NULL) the catalog's.
 */
bool lifecycle_resolve(struct system *system, struct volume *home, const struct dsname *name,
                       struct attributes *attributes, struct volume **volume, struct error *err);

/* Allocates with resolved attributes, and catalogs. Without a space request, a small one is made.
 */
bool lifecycle_create(struct system *system, struct volume *volume, const struct dsname *name,
                      const struct attributes *attributes, enum cataloging cataloging,
                      struct error *err);

/* By the catalog first, then on `home`, which may be NULL, then volume by volume. */
bool lifecycle_find(const struct system *system, struct volume *home, const struct dsname *name,
                    struct part *part);
/* Whether the catalog has this name, and lists this volume for it. */
bool lifecycle_is_cataloged(struct system *system, struct volume *volume,
                            const struct dsname *name);
/* CATBX or UNCAT. Asking for what is so already succeeds. */
bool lifecycle_set_cataloged(struct system *system, struct volume *volume,
                             const struct dsname *name, bool cataloged, struct error *err);

/*
 * The volumes that the catalog lists for it, or `volume` alone if it is not cataloged there.
 * `volumes` has room for CATALOG_MAX_VOLUMES. ERR_NOT_MOUNTED names one that is missing.
 */
bool lifecycle_volumes(struct system *system, struct volume *volume, const struct dsname *name,
                       struct volume **volumes, size_t *count, struct error *err);

/* Whether its contents may change: the volume, its kind, its expiry date, its password. */
bool lifecycle_check_writable(struct system *system, const struct part *part, struct error *err);

/* Scratch on each of its volumes, then UNCAT. SYSCTLG and PASSWORD go only with `purge`. */
bool lifecycle_scratch(struct system *system, struct volume *volume, const struct dsname *name,
                       struct error *err);

/*
 * Rename on each of its volumes. It is cataloged under the new name if it was under the old one,
 * or with CATALOG_ALWAYS. Its passwords follow. ERR_EXISTS if the name is taken.
 */
bool lifecycle_rename(struct system *system, struct volume *volume, const struct dsname *from,
                      const struct dsname *to, enum cataloging cataloging, struct error *err);

/* The same onto another volume: copies the blocks or members, then scratches the original. */
bool lifecycle_move(struct system *system, struct volume *from_volume, const struct dsname *from,
                    struct volume *to_volume, const struct dsname *to, struct error *err);

/* Renames an index, and every entry and data set below it. */
bool lifecycle_rename_index(struct system *system, const struct catalog_path *from,
                            const struct catalog_path *to, struct error *err);
