/* A folder in memory for the image targets, entered for each input and removed after it. */
#pragma once

#include "core/base/fileio.h"
#include "core/image/builder.h"
#include "core/image/host_io.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch_folder[32];
static int scratch_origin;

static inline const struct host_io *scratch_begin(void)
{
    static const char PATTERN[] = "/dev/shm/dasdfs-fuzz-XXXXXX";
    memcpy(scratch_folder, PATTERN, sizeof PATTERN);
    scratch_origin = open(".", O_PATH);
    if (!mkdtemp(scratch_folder) || chdir(scratch_folder) != 0)
        abort();
    return host_io_real();
}

static inline void scratch_end(void)
{
    DIR *entries = opendir(".");
    if (!entries)
        abort();
    for (struct dirent *entry; (entry = readdir(entries));)
        unlink(entry->d_name);
    closedir(entries);
    if (fchdir(scratch_origin) != 0 || rmdir(scratch_folder) != 0)
        abort();
    close(scratch_origin);
}

static inline void scratch_store(const char *name, const uint8_t *bytes, size_t size)
{
    struct error err;
    int fd = open(name, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (fd < 0 || !file_write(fd, bytes, size, name, &err))
        abort();
    close(fd);
}

/* Two empty cylinders of a 2311. */
static inline void scratch_make_image(const char *name, enum image_format format)
{
    struct error err;
    struct image_builder *builder;
    if (!image_builder_start(name, format, device_find("2311"), 2, false, &builder, &err) ||
        !image_builder_finish(builder, &err))
        abort();
    image_builder_free(builder);
}
