#include "cli/frame/operands.h"
#include "cli/space/commands.h"
#include "core/access/import.h"

static bool parse_request(const struct call *call, struct dsname *name,
                          struct attributes *attributes, struct error *err)
{
    bool ok = parse_new_dataset(call->operands[1], name, NULL, attributes, err);
    for (size_t i = 2; ok && i < call->operand_count; i++)
        ok = attributes_parse(attributes, call->operands[i], err);
    if (ok && (attributes->generation_limit || attributes->generations_empty ||
               attributes->generations_delete))
        return fail(err, ERR_INVALID,
                    "gdg, empty and delete describe a catalog index, not a data set; see dasdfs "
                    "catalog --help");
    return ok;
}

/* With no DCB at all, a sequential data set stays without one until its first write. */
static bool complete_dcb(struct attributes *attributes, const struct device *device,
                         struct error *err)
{
    struct dcb *dcb = &attributes->dcb;
    const struct space_request *space = &attributes->space;
    if (!dcb->dsorg && space->directory_blocks)
        dcb->dsorg = DSORG_PO;
    if (!dcb->recfm && !dcb->lrecl && !dcb->blksize && !(dcb->dsorg & DSORG_PO))
        return true;
    uint16_t dsorg = dcb->dsorg;
    bool is_model = space->unit != SPACE_NOT_SET && !space->primary;
    if (!dcb_complete(dcb, device, err))
        return false;
    dcb->dsorg = dsorg || is_model ? dsorg : DSORG_PS;
    return true;
}

bool run_alloc(struct call *call, struct error *err)
{
    struct dsname name;
    struct attributes attributes = {0};
    struct system *system;
    struct volume *volume;
    if (!parse_request(call, &name, &attributes, err) ||
        !call_open_system(call, call->operands[0], IMAGE_WRITE, &system, err) ||
        !lifecycle_resolve(system, NULL, &name, &attributes, &volume, err))
        return false;
    if (!complete_dcb(&attributes, volume_device(volume), err))
        return fail_code(err, err->kind, "Allocate", ALLOCATE_BAD_RECORD_LENGTH, "%s: %s",
                         dsname_text(&name).text, err->message);
    return volume_set_begin(system->volumes, err) &&
           volume_set_end(
               system->volumes,
               lifecycle_create(system, volume, &name, &attributes, CATALOG_IF_ABLE, err), err);
}
