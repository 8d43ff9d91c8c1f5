/* extend and release */
#include "cli/space/commands.h"

#include <string.h>

/* Space comes and goes at the end: on the last volume that it has reached, unless one is named. */
static bool find_last_part(struct call *call, struct system *system, struct part *part,
                           struct error *err)
{
    const char *operand = call->operands[1];
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    size_t count = 0;
    if (!call_find_dataset(call, operand, part, err))
        return false;
    struct dsname name = part->dataset.name;
    if (!strchr(operand, '/') &&
        !lifecycle_volumes(system, part->volume, &name, volumes, &count, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (vtoc_find(volumes[i], &name, &part->dataset))
            part->volume = volumes[i];
    }
    return true;
}

static bool open_part(struct call *call, struct system **system, struct part *part,
                      struct error *err)
{
    if (!call_open_system(call, call->operands[0], IMAGE_WRITE, system, err) ||
        !find_last_part(call, *system, part, err))
        return false;
    const struct dataset *dataset = &part->dataset;
    if (dsname_is_systems_own(&dataset->name))
        return fail(err, ERR_NOT_PERMITTED,
                    "%s is the system's own, and is sized by the services that keep it",
                    dsname_text(&dataset->name).text);
    return protect_check(part->volume, (*system)->keyring, dataset, INTENT_WRITE, err);
}

bool run_extend(struct call *call, struct error *err)
{
    struct system *system;
    struct part part;
    uint32_t tracks = 0;
    uint32_t cylinders = 0;
    if (!call_number(call, "tracks", 1, DATASET_MAX_TRACKS, &tracks, err) ||
        !call_number(call, "cylinders", 1, DATASET_MAX_TRACKS, &cylinders, err) ||
        !open_part(call, &system, &part, err))
        return false;
    tracks += cylinders * part.dataset.heads;
    return volume_set_begin(system->volumes, err) &&
           volume_set_end(system->volumes, dadsm_extend(part.volume, &part.dataset, tracks, err),
                          err);
}

bool run_release(struct call *call, struct error *err)
{
    struct system *system;
    struct part part;
    return open_part(call, &system, &part, err) && volume_set_begin(system->volumes, err) &&
           volume_set_end(system->volumes, dadsm_release(part.volume, &part.dataset, err), err);
}
