#include "cli/files/output.h"

#include "core/base/fileio.h"
#include "core/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void open_existing(struct output *output, const char *path)
{
    struct stat status;
    /* /dev/stdout may lead to a plain file, which its opener still holds. */
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || strncmp(path, "/dev/std", 8) == 0 ||
        !(output->path = realpath(path, NULL))) {
        output->fd = open(path, O_WRONLY | O_CLOEXEC);
        return;
    }
    if (access(path, W_OK) != 0)
        return;
    output->temporary = string_format("%s.XXXXXX", output->path);
    output->fd = mkostemp(output->temporary, O_CLOEXEC);
    output->is_ours = output->fd >= 0;
    if (output->is_ours)
        fchmod(output->fd, status.st_mode & ACCESSPERMS);
}

static bool finish_opening(struct output *output, const char *name, struct error *err)
{
    if (output->fd < 0) {
        error_set_errno(err, errno, "cannot write %s", name);
        return output_close(output, false, err);
    }
    if (!output->path)
        output->path = string_copy(name);
    return true;
}

bool output_create(struct output *output, const char *path, struct error *err)
{
    if (strcmp(path, "-") == 0) {
        *output = (struct output){.fd = dup(STDOUT_FILENO)};
        return finish_opening(output, "standard output", err);
    }
    *output =
        (struct output){.fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE)};
    output->is_ours = output->fd >= 0;
    return finish_opening(output, path, err);
}

bool output_replace(struct output *output, const char *path, struct error *err)
{
    *output = (struct output){.fd = -1};
    open_existing(output, path);
    return finish_opening(output, path, err);
}

bool output_write(struct output *output, const void *bytes, size_t length, struct error *err)
{
    output->length += length;
    return file_write(output->fd, bytes, length, output->path, err);
}

bool output_cut(struct output *output, uint64_t length, struct error *err)
{
    bool is_cut = output->length == length || (ftruncate(output->fd, (off_t)length) == 0 &&
                                               lseek(output->fd, (off_t)length, SEEK_SET) >= 0);
    output->length = length;
    return is_cut || fail_errno(err, errno, "cannot rewind %s", output->path);
}

bool output_close(struct output *output, bool ok, struct error *err)
{
    if (output->fd >= 0 && close(output->fd) != 0 && ok)
        ok = fail_errno(err, errno, "cannot write %s", output->path);
    if (ok && output->temporary && rename(output->temporary, output->path) != 0)
        ok = fail_errno(err, errno, "cannot replace %s", output->path);
    if (!ok && output->is_ours)
        unlink(output->temporary ? output->temporary : output->path);
    free(output->temporary);
    free(output->path);
    return ok;
}
