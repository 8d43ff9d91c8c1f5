#include "core/service/export/export.h"

#include "core/base/fileio.h"
#include "core/image/lock.h"

bool file_is_ckd_image(const char *path)
{
    return file_starts_with(path, "CKD_");
}

bool export_start(struct new_file *output, const char *path, bool force, struct error *err)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return new_file_start(output, path, NULL, err);
    if (!S_ISREG(status.st_mode))
        return fail(err, ERR_INVALID, "%s is not a regular file", path);
    if (file_is_ckd_image(path))
        return fail(err, ERR_EXISTS, "%s is a disk image; give the output another name", path);
    if (!force)
        return fail(err, ERR_EXISTS, "%s exists; --force replaces it", path);
    struct host_file old = {0};
    bool ok = lock_open(&old, host_io_real(), path, LOCK_MODE_WRITE, err) &&
              new_file_start(output, old.path, &old.seen, err);
    host_file_close(&old);
    return ok;
}
