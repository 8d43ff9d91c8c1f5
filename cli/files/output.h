/* A host file that is written whole or not at all. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

struct output {
    int fd;
    char *path;
    char *temporary; /* where the bytes go while an older file has the name; or NULL */
    bool is_ours;    /* a file that we made, and so may cut or remove */
    uint64_t length;
};

/* "-" is standard output. ERR_EXISTS if the name is taken. */
bool output_create(struct output *output, const char *path, struct error *err);
/* Devices and pipes are written as they are. */
bool output_replace(struct output *output, const char *path, struct error *err);
bool output_write(struct output *output, const void *bytes, size_t length, struct error *err);
/* Only if it is ours. */
bool output_cut(struct output *output, uint64_t length, struct error *err);
/* Keeps the file if `ok`; otherwise what was there before stays. */
bool output_close(struct output *output, bool ok, struct error *err);
