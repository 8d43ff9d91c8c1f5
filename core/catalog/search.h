/* What all catalog services share: the search for a name, and the return codes. */
#pragma once

#include "core/base/map.h"
#include "core/catalog/index.h"

struct catalog {
    struct volume_set *set;
    struct volume *master;
    struct map stores;      /* by volume serial */
    struct map own_indexes; /* the names of those that CATBX built, by volume and first block */
    bool erase;
};

/* The macro instructions, each with return codes of its own. */
enum service { SERVICE_LOCATE, SERVICE_INDEX, SERVICE_CATALOG };

enum return_code {
    CODE_NO_CVOL = 4,
    CODE_INCONSISTENT = 8, /* for LOCATE: not found */
    CODE_NOT_EMPTY = 12,
    CODE_NO_INDEX = 16, /* for LOCATE: a data set above the last level */
    CODE_NO_SPACE = 20,
    CODE_BAD_GENERATION = 24,
    CODE_ERROR = 28,
    CODE_LOCATE_SYNTAX = 20,
    CODE_LOCATE_ERROR = 24,
    CODE_LOCATE_OUTSIDE = 28,
};

/* How much of a name is in the catalog. */
struct search {
    struct catalog *catalog;
    enum service service;
    struct catalog_path path; /* with an alias replaced */
    struct store *store;
    size_t found;        /* levels */
    struct entry entry;  /* of the last level found */
    struct index *index; /* the last one searched; NULL if SYSCTLG is not formatted */
};

/* Finding too little is no failure. `follow_last` follows a lone alias or CVOL pointer too. */
bool search_run(struct search *search, struct catalog *catalog, enum service service,
                const struct catalog_path *path, bool follow_last, struct error *err);
/* Whether the search stopped for want of a name, and not at an entry that has nothing below it. */
bool search_ended_in_index(const struct search *search);
bool search_require_all(const struct search *search, struct error *err);
/* That the name is new and lawful, and that at most `missing_levels` of it are not there. */
bool search_require_room(const struct search *search, size_t missing_levels, struct error *err);
/* Makes SYSCTLG if need be, so that `index` is there to be changed. */
bool search_begin_change(struct search *search, struct error *err);
/* Writes what is pending. A failure of a lower layer gets its return code. */
bool search_end_change(struct search *search, bool ok, struct error *err);

/* A line for the audit trail, about the search's name. `volumes` and `other` may be NULL. */
void search_audit(const struct search *search, const char *event, const struct volume_list *volumes,
                  const struct catalog_path *other);

void search_error(const struct search *search, struct error *err, enum error_kind kind,
                  enum return_code code, const char *words);
/* "NAME: words (CATALOG return code 8)". `words` may be err->message. */
#define refuse(search, err, kind, code, words) \
    (search_error(search, err, kind, code, words), error_result())

void own_index_set(struct catalog *catalog, const struct index *index, bool own);
bool own_index_test(const struct catalog *catalog, const struct index *index);
