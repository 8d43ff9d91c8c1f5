#include "core/image/new_file.h"

#include "core/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char *temporary_name(const char *path)
{
    return string_format("%s.new-%ld", path, (long)getpid());
}

/* A file with no name vanishes by itself after a kill. Naming it later needs /proc. */
static int open_unnamed(const char *path)
{
    if (access("/proc/self/fd", F_OK) != 0)
        return -1;
    char *folder = path_folder(path);
    int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
    free(folder);
    return fd;
}

bool new_file_start(struct new_file *new_file, const char *path, const struct stat *model,
                    struct error *err)
{
    *new_file = (struct new_file){0};
    int fd = open_unnamed(path);
    if (fd < 0) {
        char *temporary = temporary_name(path);
        fd = open(temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
        if (fd < 0) {
            error_set_errno(err, errno, "cannot create %s", path);
            free(temporary);
            return false;
        }
        new_file->temporary = temporary;
    }
    if (model)
        host_share_like(fd, model);
    host_file_adopt(&new_file->file, host_io_real(), fd, path);
    return true;
}

static int link_unnamed(int fd, const char *path)
{
    char source[32];
    (void)snprintf(source, sizeof source, "/proc/self/fd/%d", fd);
    return linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

static int give_name(struct new_file *new_file, bool replace)
{
    const char *path = new_file->file.path;
    if (!new_file->temporary) {
        if (link_unnamed(new_file->file.fd, path) == 0)
            return 0;
        if (errno != EEXIST || !replace)
            return -1;
        new_file->temporary = temporary_name(path);
        if (link_unnamed(new_file->file.fd, new_file->temporary) != 0)
            return -1;
    }
    if (!replace && access(path, F_OK) == 0) {
        errno = EEXIST;
        return -1;
    }
    return rename(new_file->temporary, path);
}

bool new_file_publish(struct new_file *new_file, bool replace, struct error *err)
{
    if (!host_file_sync(&new_file->file, err))
        return false;
    if (give_name(new_file, replace) != 0)
        return fail_errno(err, errno, "cannot create %s", new_file->file.name);
    free(new_file->temporary);
    new_file->temporary = NULL;
    return host_file_sync_name(&new_file->file, err);
}

void new_file_close(struct new_file *new_file)
{
    if (new_file->temporary)
        unlink(new_file->temporary);
    free(new_file->temporary);
    new_file->temporary = NULL;
    host_file_close(&new_file->file);
}
