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
/* "A.B.C"; as simple_name_parse, level by level. */
bool catalog_path_parse(const char *text, struct catalog_path *path, struct error *err);
/* Also for a path that is no data set name; a very long one is cut. */
struct name_text catalog_path_text(const struct catalog_path *path);
bool catalog_path_append(struct catalog_path *path, const struct simple_name *level,
                         struct error *err);

enum catalog_kind { CATALOG_INDEX, CATALOG_GDG, CATALOG_DATASET, CATALOG_ALIAS, CATALOG_CVOL };

struct catalog_volume {
    uint32_t ucb_type;
    struct volser volser;
    uint16_t file_sequence; /* on tape */
};

/* How an entry names a mounted volume. */
struct catalog_volume catalog_volume_of(const struct volume *volume);
bool catalog_volume_is_tape(const struct catalog_volume *listed);
/* NULL if it is a tape, or is not mounted. */
struct volume *catalog_volume_find(const struct volume_set *set,
                                   const struct catalog_volume *listed);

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
    struct volume *home; /* whose SYSCTLG holds the entry */
    struct ttr block;    /* the first of an index or of a volume list; else none */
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
/* The path with a leading alias replaced by its index, which is how a DSCB spells the name. */
bool catalog_true_path(struct catalog *catalog, const struct catalog_path *path,
                       struct catalog_path *true_path, struct error *err);

enum { CATALOG_KEY_SIZE = 8, CATALOG_DATA_SIZE = 256 };

/* LOCATE by block, on the master. */
bool catalog_read_block(struct catalog *catalog, struct ttr address, uint8_t key[CATALOG_KEY_SIZE],
                        uint8_t data[CATALOG_DATA_SIZE], struct error *err);

/*
 * Visits an index's entries in order; here a last alias or CVOL pointer is followed too. `visit`
 * may read the catalog. A damaged entry comes as a data set on no volume, and LOCATE says why.
 */
bool catalog_list(struct catalog *catalog, const struct catalog_path *index,
                  void (*visit)(void *context, const struct catalog_entry *entry), void *context,
                  struct error *err);

struct catalog_walker {
    bool (*visit)(void *context, const struct catalog_path *path, const struct catalog_entry *entry,
                  struct error *err);
    /* Hears of each index that cannot be read, and the walk goes on. NULL: the walk fails. */
    void (*skip)(void *context, const struct error *cause);
    void *context;
};

/* Visits all below an index, parents first. It enters mounted CVOLs, and no aliases. */
bool catalog_walk(struct catalog *catalog, const struct catalog_path *index,
                  const struct catalog_walker *walker, struct error *err);

/* The GnnnnVnn name of a relative generation: 0 is the latest, and +1 the next. */
bool catalog_resolve_generation(struct catalog *catalog, const struct catalog_path *group,
                                int relative, struct simple_name *name, struct error *err);

/* BLDX, or BLDG if `rules` is given. */
bool catalog_build_index(struct catalog *catalog, const struct catalog_path *path,
                         const struct generation_rules *rules, struct error *err);
/* DLTX. ERR_NOT_EMPTY. */
bool catalog_delete_index(struct catalog *catalog, const struct catalog_path *path,
                          struct error *err);
/* Gives an index another name and place in the same SYSCTLG. No DSCB changes. */
bool catalog_move_index(struct catalog *catalog, const struct catalog_path *from,
                        const struct catalog_path *to, struct error *err);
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
/* Whether catalog_add would take the name, given the space. Changes nothing. */
bool catalog_can_add(struct catalog *catalog, const struct catalog_path *path, bool build_indexes,
                     struct error *err);
/* Whether the generations that DELETE scratches are overwritten too. */
void catalog_set_erase(struct catalog *catalog, bool erase);
/* RECAT. */
bool catalog_replace(struct catalog *catalog, const struct catalog_path *path,
                     const struct volume_list *volumes, struct error *err);

enum index_pruning {
    PRUNE_NONE,      /* UNCAT */
    PRUNE_EMPTY,     /* UCATDX: all but the high-level index */
    PRUNE_OWN_EMPTY, /* only indexes that CATBX built through this `struct catalog`, of any level */
};

bool catalog_remove(struct catalog *catalog, const struct catalog_path *path,
                    enum index_pruning pruning, struct error *err);
