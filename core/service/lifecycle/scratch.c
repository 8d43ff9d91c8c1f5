/* Who may change or destroy a data set, and Scratch and Rename over all its volumes. */
#include "core/service/lifecycle/entries.h"

#include "core/protect/maintain.h"

static bool fail_with_status(enum volume_service service, enum volume_status status,
                             struct error *err)
{
    dadsm_add_status(err, service == BY_SCRATCH ? "Scratch" : "Rename", status);
    return false;
}

static bool fail_on(const struct volume *volume, struct error *err)
{
    return fail_in(err, "volume %s", volser_text(volume_serial(volume)).text);
}

bool check_not_system_name(const struct system *system, const struct dsname *name,
                           struct error *err)
{
    return system->scratch.purge || !dsname_is_systems_own(name) ||
           fail(err, ERR_NOT_PERMITTED, "%s is the system's own; -o purge overrides that",
                dsname_text(name).text);
}

bool lifecycle_check_writable(struct system *system, const struct part *part, struct error *err)
{
    const struct dataset *dataset = &part->dataset;
    if (!volume_check_writable(part->volume, err))
        return false;
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s: %s", dsname_text(&dataset->name).text, dataset->damage);
    if (dataset->kind == DATASET_RAW || dataset->kind == DATASET_OPAQUE)
        return fail(err, ERR_NOT_PERMITTED,
                    "%s cannot be written as a file: only a user's sequential and partitioned "
                    "data sets can",
                    dsname_text(&dataset->name).text);
    return dadsm_check_destroyable(dataset, system->scratch.purge, err) &&
           protect_check(part->volume, system->keyring, dataset, INTENT_WRITE, err);
}

static bool check_protection(struct system *system, struct volume *volume,
                             const struct dataset *dataset, enum volume_service service,
                             struct error *err)
{
    if (!protect_check_racf(system->keyring, dataset, err))
        return fail_with_status(service, VOLUME_STATUS_RACF, err);
    return protect_check(volume, system->keyring, dataset, INTENT_WRITE, err) ||
           fail_with_status(service, VOLUME_STATUS_PROTECTED, err);
}

bool whereabouts_check(struct system *system, const struct whereabouts *where,
                       enum volume_service service, struct error *err)
{
    if (!check_not_system_name(system, &where->name, err))
        return false;
    for (size_t i = 0; i < where->count; i++) {
        struct dataset dataset;
        if (vtoc_find(where->volumes[i], &where->name, &dataset) &&
            !check_protection(system, where->volumes[i], &dataset, service, err))
            return fail_on(where->volumes[i], err);
    }
    return true;
}

bool whereabouts_claim(struct system *system, struct volume *volume, const struct dsname *name,
                       enum volume_service service, struct whereabouts *where, struct error *err)
{
    struct dataset dataset;
    if (!vtoc_find(volume, name, &dataset)) {
        error_set(err, ERR_NOT_FOUND, "%s is not in the VTOC", dsname_text(name).text);
        fail_with_status(service, VOLUME_STATUS_NOT_FOUND, err);
        return fail_on(volume, err);
    }
    if (!whereabouts_find(system, volume, name, where, err))
        return fail_with_status(service, VOLUME_STATUS_NOT_MOUNTED, err);
    return whereabouts_check(system, where, service, err);
}

bool whereabouts_is_protected(const struct whereabouts *where)
{
    struct dataset dataset;
    for (size_t i = 0; i < where->count; i++)
        if (vtoc_find(where->volumes[i], &where->name, &dataset) &&
            protect_applies(&dataset, INTENT_WRITE))
            return true;
    return false;
}

bool whereabouts_scratch(struct system *system, const struct whereabouts *where, struct error *err)
{
    for (size_t i = 0; i < where->count; i++) {
        struct dataset dataset;
        if (vtoc_find(where->volumes[i], &where->name, &dataset) &&
            !dadsm_scratch(where->volumes[i], &where->name, system->scratch, err))
            return fail_on(where->volumes[i], err);
    }
    return true;
}

bool whereabouts_rename(struct system *system, const struct whereabouts *where,
                        const struct dsname *to, struct error *err)
{
    bool is_protected = whereabouts_is_protected(where);
    for (size_t i = 0; i < where->count; i++) {
        struct dataset dataset;
        if (!vtoc_find(where->volumes[i], to, &dataset))
            continue;
        /* Also on a volume that the data has not reached: the stranger would pass for a part. */
        error_set(err, ERR_EXISTS, "%s exists already", dsname_text(to).text);
        fail_with_status(BY_RENAME, VOLUME_STATUS_NAME_TAKEN, err);
        return fail_on(where->volumes[i], err);
    }
    if (is_protected &&
        !protect_begin_rename(system->volumes, system->keyring, &where->name, to, err))
        return false;
    for (size_t i = 0; i < where->count; i++) {
        struct volume *volume = where->volumes[i];
        struct dataset dataset;
        if (vtoc_find(volume, &where->name, &dataset) &&
            !(dadsm_rename(volume, &where->name, to, err) &&
              (!is_protected || vtoc_flush(volume, err))))
            return fail_on(volume, err);
    }
    return !is_protected || protect_finish_rename(system->volumes, &where->name, err);
}

bool lifecycle_scratch(struct system *system, struct volume *volume, const struct dsname *name,
                       struct error *err)
{
    struct whereabouts where;
    /* The entry goes first: none outlives its DSCB on the image, and SYSCTLG may hold its own. */
    return whereabouts_claim(system, volume, name, BY_SCRATCH, &where, err) &&
           whereabouts_uncatalog(system, &where, err) && whereabouts_scratch(system, &where, err);
}
