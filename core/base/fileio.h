/* Whole transfers on host files. `name` is for the error message. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

/* ERR_IO if the file ends first. */
bool file_read_at(int fd, uint64_t offset, void *bytes, size_t length, const char *name,
                  struct error *err);
bool file_write_at(int fd, uint64_t offset, const void *bytes, size_t length, const char *name,
                   struct error *err);
/* At the descriptor's position, so pipes work too. */
bool file_write(int fd, const void *bytes, size_t length, const char *name, struct error *err);

/* False also if it cannot be read. It never waits for a pipe. */
bool file_starts_with(const char *path, const char *magic);
