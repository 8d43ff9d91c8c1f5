/* Hercules' plain FBA images: 512-byte blocks, and no header. */
#pragma once

#include "core/image/host_file.h"

enum { FBA_MAX_BLOCKS = 1 << 27 }; /* CP's page numbers have 24 bits */

/* A zeroed one is closed. */
struct fba_file {
    struct host_file host;
    const char *path; /* the caller's */
    uint32_t blocks;
};

/* The blocks of an FB-512 device, by Hercules' name for it; zero if it is none. */
uint32_t fba_device_blocks(const char *name);

/* Whether the file is there and has no CKD image's header. */
bool fba_file_detect(const char *path);

/* To write, it must be the file's only user: ERR_BUSY. Close it, even if this fails. */
bool fba_file_open(const char *path, bool to_write, struct fba_file *file, struct error *err);
void fba_file_close(struct fba_file *file);

bool fba_file_read(const struct fba_file *file, uint32_t block, void *bytes, size_t length,
                   struct error *err);
bool fba_file_write(const struct fba_file *file, uint32_t block, const void *bytes, size_t length,
                    struct error *err);
bool fba_file_zero(const struct fba_file *file, uint32_t block, uint32_t count, struct error *err);
bool fba_file_sync(const struct fba_file *file, struct error *err);
