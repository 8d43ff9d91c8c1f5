/* One open file on the host: part of an image, or a journal. */
#pragma once

#include "core/base/error.h"
#include "core/image/host_io.h"

#include <sys/stat.h>

enum { HOST_PAGE_SIZE = 4096 };

struct overlay;

/* A zeroed one is closed. */
struct host_file {
    const struct host_io *io;
    char *name; /* as the user knows it */
    char *path; /* absolute, with no links */
    int fd;
    pid_t opener;
    uint64_t size;
    struct stat seen;        /* when it was opened, or last written by us */
    struct overlay *overlay; /* if set, it takes all writes, and the file stays as it is */
};

/* Only a regular file. `flags` are those of open(2). */
bool host_file_open(struct host_file *file, const struct host_io *io, const char *name, int flags,
                    struct error *err);
/* A new file that those may use who may use `model`. `path` is absolute. */
bool host_file_create(struct host_file *file, const char *path, const struct host_file *model,
                      struct error *err);
void host_file_adopt(struct host_file *file, const struct host_io *io, int fd, const char *name);
void host_file_close(struct host_file *file);

/* Bytes past the end read as zeros; `*got`, if wanted, says how many came before. */
bool host_file_read(const struct host_file *file, uint64_t offset, void *bytes, size_t length,
                    size_t *got, struct error *err);
/* ERR_DAMAGED, naming `what`, if the file ends first. */
bool host_file_read_all(const struct host_file *file, uint64_t offset, void *bytes, size_t length,
                        const char *what, struct error *err);
bool host_file_write(struct host_file *file, uint64_t offset, const void *bytes, size_t length,
                     struct error *err);
bool host_file_resize(struct host_file *file, uint64_t size, struct error *err);
bool host_file_sync(const struct host_file *file, struct error *err);
/* Makes its name survive a power cut. */
bool host_file_sync_name(const struct host_file *file, struct error *err);
/* Sets the disk to work on these bytes, so that a later sync has less to wait for. */
void host_file_start_writeback(const struct host_file *file, uint64_t offset, uint64_t length);

void host_file_begin_overlay(struct host_file *file);
/* Goes back to the file's real contents. */
void host_file_drop_overlay(struct host_file *file);

/* Takes the file's present size and times as known. */
void host_file_refresh(struct host_file *file);
/* Whether it was written, resized or deleted since. */
bool host_file_changed(const struct host_file *file);

/* Gives a new file the owner and permissions of `model`, as far as we may. */
void host_share_like(int fd, const struct stat *model);
bool same_inode(const struct stat *left, const struct stat *right);
int64_t nanoseconds_of(struct timespec time);
/* The caller frees it. */
char *path_folder(const char *path);
const char *path_leaf(const char *path);
