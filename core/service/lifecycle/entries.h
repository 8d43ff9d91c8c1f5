/* How a data set's DSCBs and its catalog entry go together; shared by this folder's files. */
#pragma once

#include "core/service/lifecycle/lifecycle.h"

/* Where a data set is, by the catalog if that knows of it. */
struct whereabouts {
    struct dsname name;
    bool is_cataloged;
    struct catalog_path path; /* if it is cataloged */
    struct volume_list listed;
    size_t count;
    struct volume *volumes[CATALOG_MAX_VOLUMES];
};

/* The services that report a status for each volume. */
enum volume_service { BY_SCRATCH, BY_RENAME };

bool whereabouts_find(struct system *system, struct volume *volume, const struct dsname *name,
                      struct whereabouts *where, struct error *err);
/* The same, and checks that the data set is there, and that the user may scratch or rename it. */
bool whereabouts_claim(struct system *system, struct volume *volume, const struct dsname *name,
                       enum volume_service service, struct whereabouts *where, struct error *err);
/* For an entry that is at hand. */
bool whereabouts_of_list(struct system *system, const struct dsname *name,
                         const struct volume_list *listed, struct whereabouts *where,
                         struct error *err);
bool whereabouts_check(struct system *system, const struct whereabouts *where,
                       enum volume_service service, struct error *err);
bool whereabouts_is_protected(const struct whereabouts *where);
bool whereabouts_uncatalog(struct system *system, const struct whereabouts *where,
                           struct error *err);
/* Scratch and Rename on each volume that has a part. */
bool whereabouts_scratch(struct system *system, const struct whereabouts *where, struct error *err);
bool whereabouts_rename(struct system *system, const struct whereabouts *where,
                        const struct dsname *to, struct error *err);

/* Catalogs a data set that has just got this name on the first of the volumes. */
bool entry_make(struct system *system, const struct dsname *name, const struct volume_list *volumes,
                enum cataloging cataloging, struct error *err);
/* The same for one that had another name or place, which is uncataloged by now. */
bool entry_follow(struct system *system, const struct whereabouts *before,
                  const struct dsname *name, const struct volume_list *volumes,
                  enum cataloging cataloging, struct error *err);
void volume_list_of_one(const struct volume *volume, struct volume_list *list);
/* SYSCTLG and PASSWORD, which come and go only with `purge`. */
bool check_not_system_name(const struct system *system, const struct dsname *name,
                           struct error *err);
