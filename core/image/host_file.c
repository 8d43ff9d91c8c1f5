#include "core/image/host_file.h"

#include "core/base/memory.h"
#include "core/image/overlay.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void host_file_adopt(struct host_file *file, const struct host_io *io, int fd, const char *name)
{
    *file = (struct host_file){.io = io, .fd = fd, .opener = getpid(), .name = string_copy(name)};
    file->path = realpath(name, NULL);
    if (!file->path)
        file->path = string_copy(name);
    host_file_refresh(file);
}

bool host_file_open(struct host_file *file, const struct host_io *io, const char *name, int flags,
                    struct error *err)
{
    /* O_NONBLOCK, so that a FIFO cannot make the open wait. */
    int fd = open(name, flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0 && errno == EWOULDBLOCK)
        fd = open(name, flags | O_CLOEXEC | O_NOCTTY); /* a lease, which its holder must give up */
    if (fd < 0 && errno == EISDIR)
        return fail(err, ERR_IS_DIRECTORY, "%s is a directory, not a disk image", name);
    if (fd < 0)
        return fail_errno(err, errno, "cannot open %s%s", name,
                          (flags & O_ACCMODE) == O_RDONLY ? "" : " for writing");
    host_file_adopt(file, io, fd, name);
    mode_t mode = file->seen.st_mode;
    if (S_ISREG(mode))
        return true;
    host_file_close(file);
    if (S_ISDIR(mode))
        return fail(err, ERR_IS_DIRECTORY, "%s is a directory, not a disk image", name);
    return fail(err, ERR_INVALID, "%s is not a regular file", name);
}

void host_share_like(int fd, const struct stat *model)
{
    mode_t mode = (model->st_mode & DEFFILEMODE) | S_IRUSR | S_IWUSR;
    if (fchown(fd, model->st_uid, model->st_gid) != 0 && fchown(fd, (uid_t)-1, model->st_gid) != 0)
        mode &= ~(mode_t)S_IRWXG;
    (void)fchmod(fd, mode); /* not every filesystem has modes */
}

bool host_file_create(struct host_file *file, const char *path, const struct host_file *model,
                      struct error *err)
{
    const struct host_io *io = model->io;
    int fd = io->create(io->context, path, S_IRUSR | S_IWUSR);
    if (fd < 0)
        return fail_errno(err, errno, "cannot create %s", path);
    host_share_like(fd, &model->seen);
    host_file_adopt(file, io, fd, path);
    return true;
}

void host_file_close(struct host_file *file)
{
    if (!file->name)
        return;
    overlay_free(file->overlay);
    close(file->fd);
    free(file->name);
    free(file->path);
    *file = (struct host_file){0};
}

bool host_file_read(const struct host_file *file, uint64_t offset, void *bytes, size_t length,
                    size_t *got, struct error *err)
{
    size_t done = 0;
    while (done < length && offset <= INT64_MAX - length) {
        ssize_t moved =
            pread(file->fd, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (moved == 0)
            break;
        if (moved < 0 && errno != EINTR)
            return fail_errno(err, errno, "cannot read %s", file->name);
        done += moved > 0 ? (size_t)moved : 0;
    }
    if (file->overlay) {
        size_t within = offset < file->size ? (size_t)MIN_OF(length, file->size - offset) : 0;
        memset((char *)bytes + done, 0, length - done);
        if (!overlay_read(file->overlay, offset, bytes, within, err))
            return false;
        done = within;
    }
    memset((char *)bytes + done, 0, length - done);
    if (got)
        *got = done;
    return true;
}

bool host_file_read_all(const struct host_file *file, uint64_t offset, void *bytes, size_t length,
                        const char *what, struct error *err)
{
    size_t got;
    if (!host_file_read(file, offset, bytes, length, &got, err))
        return false;
    return got == length || fail(err, ERR_DAMAGED, "%s lies past the end of the file", what);
}

static bool write_overlay(struct host_file *file, uint64_t offset, const uint8_t *bytes,
                          size_t length, struct error *err)
{
    uint8_t page[HOST_PAGE_SIZE];
    for (size_t done = 0; done < length;) {
        size_t within = (offset + done) % sizeof page;
        size_t part = MIN_OF(length - done, sizeof page - within);
        uint64_t start = offset + done - within;
        if (!host_file_read(file, start, page, sizeof page, NULL, err))
            return false;
        memcpy(page + within, bytes + done, part);
        if (!overlay_put_page(file->overlay, start, page, err))
            return false;
        done += part;
        file->size = MAX_OF(file->size, offset + done);
    }
    return true;
}

bool host_file_write(struct host_file *file, uint64_t offset, const void *bytes, size_t length,
                     struct error *err)
{
    if (file->overlay)
        return write_overlay(file, offset, bytes, length, err);
    for (size_t done = 0; done < length;) {
        ssize_t moved = file->io->write(file->io->context, file->fd, (const char *)bytes + done,
                                        length - done, offset + done);
        if (moved < 0 && errno == EINTR)
            continue;
        if (moved <= 0)
            return fail_errno(err, moved ? errno : EIO, "cannot write %s", file->name);
        done += (size_t)moved;
        file->size = MAX_OF(file->size, offset + done);
    }
    return true;
}

bool host_file_resize(struct host_file *file, uint64_t size, struct error *err)
{
    if (!file->overlay && file->io->resize(file->io->context, file->fd, size) != 0)
        return fail_errno(err, errno, "cannot change the size of %s", file->name);
    file->size = size;
    return true;
}

bool host_file_sync(const struct host_file *file, struct error *err)
{
    return file->io->sync(file->io->context, file->fd) == 0 ||
           fail_errno(err, errno, "cannot sync %s", file->name);
}

bool host_file_sync_name(const struct host_file *file, struct error *err)
{
    char *folder = path_folder(file->path);
    bool ok = file->io->sync_folder(file->io->context, folder) == 0 ||
              fail_errno(err, errno, "cannot sync the folder %s", folder);
    free(folder);
    return ok;
}

void host_file_start_writeback(const struct host_file *file, uint64_t offset, uint64_t length)
{
    /* Only a hint: the sync reports any error. */
    (void)sync_file_range(file->fd, (off_t)offset, (off_t)length, SYNC_FILE_RANGE_WRITE);
}

void host_file_begin_overlay(struct host_file *file)
{
    if (!file->overlay)
        file->overlay = overlay_new();
}

void host_file_drop_overlay(struct host_file *file)
{
    overlay_free(file->overlay);
    file->overlay = NULL;
    host_file_refresh(file);
}

void host_file_refresh(struct host_file *file)
{
    struct stat now;
    if (fstat(file->fd, &now) == 0)
        file->seen = now;
    if (!file->overlay)
        file->size = (uint64_t)file->seen.st_size;
}

bool host_file_changed(const struct host_file *file)
{
    struct stat now;
    return fstat(file->fd, &now) != 0 || now.st_size != file->seen.st_size ||
           (now.st_nlink == 0 && file->seen.st_nlink != 0) ||
           nanoseconds_of(now.st_mtim) != nanoseconds_of(file->seen.st_mtim);
}

bool same_inode(const struct stat *left, const struct stat *right)
{
    return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

int64_t nanoseconds_of(struct timespec time)
{
    const int64_t limit = INT64_MAX / NANOSECONDS_PER_SECOND / 2;
    return MAX_OF(MIN_OF(time.tv_sec, limit), -limit) * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

char *path_folder(const char *path)
{
    int length = (int)(path_leaf(path) - path);
    return length ? string_format("%.*s", length > 1 ? length - 1 : 1, path) : string_copy(".");
}

const char *path_leaf(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
