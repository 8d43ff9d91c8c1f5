/* The CKD devices of a Hercules configuration file. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>

struct configured_disk {
    char *path;
    char *shadow_template; /* or NULL */
    bool read_only;
};

struct disk_list {
    struct configured_disk *disks;
    size_t count;
    size_t capacity;
};

/*
 * Adds its disks to the list, following INCLUDE and symbols, and running nothing. A file that is
 * no configuration, such as an image, adds none. Paths are made absolute.
 */
bool hercules_config_read(const char *path, struct disk_list *list, struct error *err);
void disk_list_free(struct disk_list *list);
