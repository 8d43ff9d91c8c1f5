/*
 * The system calls that change an open image or its journal, and the two facts about the host
 * that recovery rests on. Tests wrap them to cut the power. Each returns as its system call does.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define NANOSECONDS_PER_SECOND INT64_C(1000000000)

struct host_io {
    void *context;
    int (*create)(void *context, const char *path, mode_t mode); /* fails if it exists */
    ssize_t (*write)(void *context, int fd, const void *bytes, size_t length, uint64_t offset);
    int (*resize)(void *context, int fd, uint64_t size);
    int (*sync)(void *context, int fd);
    int (*sync_folder)(void *context, const char *folder);
    int (*remove)(void *context, const char *path);
    int (*rename)(void *context, const char *from, const char *to);
    uint64_t (*boot_id)(void *context); /* differs after each start of the host; 0 if unknown */
    int64_t (*now)(void *context);      /* nanoseconds, by the clock that stamps files */
};

const struct host_io *host_io_real(void);
