#include "core/base/spool.h"

#include "core/base/fileio.h"
#include "core/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MEMORY_LIMIT = 256 << 10, PIPE_CHUNK = 64 << 10 };

static const char STAGED_DATA[] = "staged data in $TMPDIR";

struct spool {
    struct buffer memory;
    int fd; /* negative while the bytes are in memory */
    uint64_t size;
    const struct progress *progress;
};

struct spool *spool_new(void)
{
    struct spool *spool = memory_new(1, sizeof *spool);
    spool->fd = -1;
    return spool;
}

void spool_free(struct spool *spool)
{
    if (!spool)
        return;
    if (spool->fd >= 0)
        close(spool->fd);
    buffer_free(&spool->memory);
    free(spool);
}

void spool_watch(struct spool *spool, const struct progress *progress)
{
    spool->progress = progress;
}

uint64_t spool_size(const struct spool *spool)
{
    return spool->size;
}

static bool move_to_file(struct spool *spool, struct error *err)
{
    /* /tmp is often memory; /var/tmp is meant for large files. */
    const char *folder = getenv("TMPDIR");
    char *path = string_format("%s/dasdfs-XXXXXX", folder && *folder ? folder : "/var/tmp");
    int fd = mkostemp(path, O_CLOEXEC);
    bool ok = (fd >= 0 && unlink(path) == 0) ||
              fail_errno(err, errno, "cannot stage data in %s (set TMPDIR)", path);
    free(path);
    if (ok && file_write_at(fd, 0, spool->memory.bytes, spool->memory.length, STAGED_DATA, err)) {
        spool->fd = fd;
        buffer_free(&spool->memory);
        return true;
    }
    if (fd >= 0)
        close(fd);
    return false;
}

static bool make_room(struct spool *spool, uint64_t size, struct error *err)
{
    if (size > SPOOL_MAX_SIZE)
        return fail(err, ERR_TOO_LARGE, "a file holds at most 64 GiB");
    if (spool->fd >= 0 || size <= spool->size)
        return true;
    if (size > MEMORY_LIMIT)
        return move_to_file(spool, err);
    buffer_append_zeros(&spool->memory, (size_t)(size - spool->size));
    return true;
}

bool spool_read(const struct spool *spool, uint64_t offset, void *bytes, size_t length,
                struct error *err)
{
    if (!progress_report(spool->progress, offset, spool->size, err))
        return false;
    if (spool->fd >= 0)
        return file_read_at(spool->fd, offset, bytes, length, "the data to store", err);
    if (length)
        memcpy(bytes, spool->memory.bytes + offset, length);
    return true;
}

bool spool_write(struct spool *spool, uint64_t offset, const void *bytes, size_t length,
                 struct error *err)
{
    if (!length)
        return true;
    if (!make_room(spool, offset + length, err))
        return false;
    if (spool->fd < 0)
        memcpy(spool->memory.bytes + offset, bytes, length);
    else if (!file_write_at(spool->fd, offset, bytes, length, STAGED_DATA, err))
        return false;
    spool->size = MAX_OF(spool->size, offset + length);
    return true;
}

bool spool_resize(struct spool *spool, uint64_t size, struct error *err)
{
    if (!make_room(spool, size, err))
        return false;
    if (spool->fd < 0)
        spool->memory.length = (size_t)size;
    else if (ftruncate(spool->fd, (off_t)size) != 0)
        return fail_errno(err, errno, "cannot resize %s", STAGED_DATA);
    spool->size = size;
    return true;
}

static bool copy_stream(struct spool *spool, int fd, const char *path, struct error *err)
{
    uint8_t chunk[PIPE_CHUNK];
    for (;;) {
        ssize_t length = read(fd, chunk, sizeof chunk);
        if (length <= 0)
            return length == 0 || fail_errno(err, errno, "cannot read %s", path);
        if (!spool_write(spool, spool->size, chunk, (size_t)length, err))
            return false;
    }
}

bool spool_open_file(const char *path, struct spool **spool, struct error *err)
{
    int fd = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail_errno(err, errno, "cannot open %s", path);
    struct stat status;
    *spool = spool_new();
    /* Small files are copied: one read is cheaper than several, and /proc lies about sizes. */
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > MEMORY_LIMIT &&
        lseek(fd, 0, SEEK_CUR) == 0) {
        (*spool)->fd = fd;
        (*spool)->size = (uint64_t)status.st_size;
        return true;
    }
    bool ok = copy_stream(*spool, fd, path, err);
    close(fd);
    if (!ok) {
        spool_free(*spool);
        *spool = NULL;
    }
    return ok;
}
