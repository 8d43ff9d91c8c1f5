/*
 * The SYSCTLG catalog of a set of volumes: it starts on the master and follows aliases and CVOL
 * pointers. Changes run within a transaction; its caches mend themselves when one is undone.
 * One caller at a time. A refusal carries the manual's return code.
 */
#pragma once

#include "core/vtoc/volume.h"

enum { CATALOG_MAX_LEVELS = 22, CATALOG_MAX_VOLUMES = 255 };

/* A qualified name, level by level. No levels: the volume index. Generations are in true form. */
struct catalog_path {
    size_t count;
    struct simple_name levels[CATALOG_MAX_LEVELS];
};

/* ERR_INVALID or ERR_NAME_TOO_LONG if there is no such path, or no such name. */
bool catalog_path_of_dsname(const struct dsname *name, struct catalog_path *path,
                            struct error *err);
bool catalog_path_to_dsname(const struct catalog_path *path, struct dsname *name,
                            struct error *err);

enum catalog_kind { CATALOG_INDEX, CATALOG_GDG, CATALOG_DATASET, CATALOG_ALIAS, CATALOG_CVOL };

struct catalog_volume {
    uint32_t ucb_type;
    struct volser volser;
    uint16_t file_sequence; /* on tape */
};

struct volume_list {
    size_t count;
    struct catalog_volume volumes[CATALOG_MAX_VOLUMES];
};

struct generation_rules {
    uint8_t limit;
    bool empty;   /* at the limit all generations go, not just the oldest */
    bool scratch; /* DELETE: those that go are scratched too */
};

struct catalog_entry {
    struct simple_name name;
    enum catalog_kind kind;
    struct volume_list volumes;    /* of a data set; the one volume of a CVOL pointer */
    struct simple_name alias_of;   /* for CATALOG_ALIAS */
    struct generation_rules rules; /* for CATALOG_GDG */
    uint16_t generation_count;
};

struct catalog;

/* `master` NULL: the first volume that has a SYSCTLG, or else the first. Reads nothing yet. */
struct catalog *catalog_new(struct volume_set *set, struct volume *master);
void catalog_free(struct catalog *catalog);
struct volume *catalog_master(const struct catalog *catalog);
/* Whether the master has a SYSCTLG. If not, the catalog is empty, and the first change makes one.
 */
bool catalog_exists(const struct catalog *catalog);
/* Allocates and formats a SYSCTLG, sized for the volume. */
bool catalog_format(struct volume *volume, struct error *err);

/*
 * LOCATE. An alias or CVOL pointer is followed when levels come after it, and returned when it is
 * the last. ERR_NOT_FOUND, ERR_NOT_DIRECTORY, or ERR_NOT_MOUNTED for a CVOL.
 */
bool catalog_locate(struct catalog *catalog, const struct catalog_path *path,
                    struct catalog_entry *entry, struct error *err);
/* Visits an index's entries in order; here a last alias or CVOL pointer is followed too. */
bool catalog_list(struct catalog *catalog, const struct catalog_path *index,
                  void (*visit)(void *context, const struct catalog_entry *entry), void *context,
                  struct error *err);
/* The GnnnnVnn name of a relative generation: 0 is the latest, and +1 the next. */
bool catalog_resolve_generation(struct catalog *catalog, const struct catalog_path *group,
                                int relative, struct simple_name *name, struct error *err);

/* BLDX, or BLDG if `rules` is given. */
bool catalog_build_index(struct catalog *catalog, const struct catalog_path *path,
                         const struct generation_rules *rules, struct error *err);
/* DLTX. ERR_NOT_EMPTY. */
bool catalog_delete_index(struct catalog *catalog, const struct catalog_path *path,
                          struct error *err);
/* BLDA and DLTA. */
bool catalog_build_alias(struct catalog *catalog, const struct simple_name *index,
                         const struct simple_name *alias, struct error *err);
bool catalog_delete_alias(struct catalog *catalog, const struct simple_name *alias,
                          struct error *err);
/* LNKX and DRPX. */
bool catalog_connect(struct catalog *catalog, const struct simple_name *index,
                     const struct catalog_volume *cvol, struct error *err);
bool catalog_disconnect(struct catalog *catalog, const struct simple_name *index,
                        struct error *err);

/* CATALOG, or CATBX if `build_indexes`. Generations past the limit go, as the rules say. */
bool catalog_add(struct catalog *catalog, const struct catalog_path *path,
                 const struct volume_list *volumes, bool build_indexes, struct error *err);
/* RECAT. */
bool catalog_replace(struct catalog *catalog, const struct catalog_path *path,
                     const struct volume_list *volumes, struct error *err);

enum index_pruning {
    PRUNE_NONE,      /* UNCAT */
    PRUNE_EMPTY,     /* UCATDX */
    PRUNE_OWN_EMPTY, /* only indexes that CATBX built through this `struct catalog`, of any level */
};

bool catalog_remove(struct catalog *catalog, const struct catalog_path *path,
                    enum index_pruning pruning, struct error *err);
