#include "core/base/fileio.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool advance(ssize_t moved, size_t *done, const char *verb, const char *name,
                    struct error *err)
{
    if (moved == 0)
        return fail(err, ERR_IO, "cannot %s %s: the file ends too soon", verb, name);
    if (moved < 0)
        return errno == EINTR || fail_errno(err, errno, "cannot %s %s", verb, name);
    *done += (size_t)moved;
    return true;
}

bool file_read_at(int fd, uint64_t offset, void *bytes, size_t length, const char *name,
                  struct error *err)
{
    for (size_t done = 0; done < length;) {
        ssize_t moved = pread(fd, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (!advance(moved, &done, "read", name, err))
            return false;
    }
    return true;
}

bool file_write_at(int fd, uint64_t offset, const void *bytes, size_t length, const char *name,
                   struct error *err)
{
    for (size_t done = 0; done < length;) {
        ssize_t moved =
            pwrite(fd, (const char *)bytes + done, length - done, (off_t)(offset + done));
        if (!advance(moved, &done, "write", name, err))
            return false;
    }
    return true;
}

bool file_write(int fd, const void *bytes, size_t length, const char *name, struct error *err)
{
    for (size_t done = 0; done < length;) {
        if (!advance(write(fd, (const char *)bytes + done, length - done), &done, "write", name,
                     err))
            return false;
    }
    return true;
}

bool file_starts_with(const char *path, const char *magic)
{
    char start[16];
    size_t length = strnlen(magic, sizeof start);
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    bool matches =
        pread(fd, start, length, 0) == (ssize_t)length && memcmp(start, magic, length) == 0;
    close(fd);
    return matches;
}
