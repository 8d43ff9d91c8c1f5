/* A file that gets its name only when it is whole and synced. */
#pragma once

#include "core/image/host_file.h"

/* A zeroed one is closed. */
struct new_file {
    struct host_file file;
    char *temporary; /* its name meanwhile, if it must have one */
};

/* With the owner and permissions of `model`, if that is not NULL. */
bool new_file_start(struct new_file *new_file, const char *path, const struct stat *model,
                    struct error *err);
/* ERR_EXISTS if the name is taken, unless `replace`. */
bool new_file_publish(struct new_file *new_file, bool replace, struct error *err);
/* Leaves nothing behind, unless it was published. */
void new_file_close(struct new_file *new_file);
