/* The names of shadow files, and new ones. */
#pragma once

#include "core/image/cckd/format.h"

enum { MAX_SHADOWS = 8 };

/* As Hercules: the number replaces the character before the last period. The caller frees it. */
char *shadow_name(const char *template, size_t number);

/* A file that seems to be a shadow of this base; NULL if none does. The caller frees it. */
char *shadow_find_beside(const struct host_file *base, const struct device_header *header);

/* An empty shadow, to lie above `below`. */
bool shadow_create(const char *name, const struct host_file *below,
                   const struct device_header *device, const struct cckd_header *header,
                   struct error *err);
