#include "core/dadsm/internal.h"

enum volume_status dadsm_rename_status(const struct volume *volume, const struct dsname *from,
                                       const struct dsname *to, struct error *err)
{
    struct dataset dataset;
    enum volume_status status = find_changeable(volume, from, &dataset, err);
    if (status == VOLUME_STATUS_DONE && vtoc_find(volume, to, &dataset)) {
        error_set(err, ERR_EXISTS, "volume %s already has a data set named %s",
                  volser_text(volume_serial(volume)).text, dsname_text(to).text);
        status = VOLUME_STATUS_NAME_TAKEN;
    }
    return dadsm_add_status(err, "Rename", status);
}

bool dadsm_rename(struct volume *volume, const struct dsname *from, const struct dsname *to,
                  struct error *err)
{
    if (!dsname_check(to, err) ||
        dadsm_rename_status(volume, from, to, err) != VOLUME_STATUS_DONE ||
        !vtoc_prepare(volume, err))
        return false;
    vtoc_set_name(volume, from, to);
    struct json *line = audit_begin(volume, "rename", from);
    if (line) {
        json_number(line, "smf", 18);
        json_string(line, "new_dsname", dsname_text(to).text);
        audit_end(volume);
    }
    return true;
}
