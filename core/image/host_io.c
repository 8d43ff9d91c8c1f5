#include "core/image/host_io.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static int real_create(void *context, const char *path, mode_t mode)
{
    (void)context;
    return open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
}

static ssize_t real_write(void *context, int fd, const void *bytes, size_t length, uint64_t offset)
{
    (void)context;
    return pwrite(fd, bytes, length, (off_t)offset);
}

static int real_resize(void *context, int fd, uint64_t size)
{
    (void)context;
    return ftruncate(fd, (off_t)size);
}

static int real_sync(void *context, int fd)
{
    (void)context;
    return fdatasync(fd);
}

static int real_sync_folder(void *context, const char *folder)
{
    (void)context;
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return -1;
    /* Some filesystems have no such thing as syncing a folder. */
    int problem = fsync(fd) == 0 || errno == EINVAL ? 0 : errno;
    close(fd);
    errno = problem;
    return problem ? -1 : 0;
}

static int real_remove(void *context, const char *path)
{
    (void)context;
    return unlink(path);
}

static int real_rename(void *context, const char *from, const char *to)
{
    (void)context;
    return rename(from, to);
}

static uint64_t real_boot_id(void *context)
{
    (void)context;
    uint8_t text[40];
    int fd = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    ssize_t length = read(fd, text, sizeof text);
    close(fd);
    uint64_t id = 0;
    for (ssize_t i = 0; i < length; i++)
        id = id * 131 + text[i];
    return id;
}

static int64_t real_now(void *context)
{
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}

const struct host_io *host_io_real(void)
{
    static const struct host_io REAL = {
        .create = real_create,
        .write = real_write,
        .resize = real_resize,
        .sync = real_sync,
        .sync_folder = real_sync_folder,
        .remove = real_remove,
        .rename = real_rename,
        .boot_id = real_boot_id,
        .now = real_now,
    };
    return &REAL;
}
