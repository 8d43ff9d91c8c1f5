#include "cli/vm/verbs.h"

bool disk_open(struct call *call, enum image_access access, struct open_disk *open,
               struct error *err)
{
    const char *path = call->operands[0];
    *open = (struct open_disk){0};
    if (fba_file_detect(path)) {
        open->disk.fba = &open->fba;
        if (call_has(call, "options"))
            return fail(err, ERR_USAGE, "-o does not apply to %s, which is no CKD image", path);
        return fba_file_open(path, access != IMAGE_READ, &open->fba, err);
    }
    struct volume_set *volumes;
    if (!call_open_image(call, path, access, &volumes, &open->disk.image, err))
        return false;
    open->disk.set = volume_set_images(volumes);
    return true;
}

void disk_close(struct open_disk *open)
{
    fba_file_close(&open->fba);
}
