/* Serves a tree to the kernel. This header is all that the rest of the program sees of FUSE. */
#pragma once

#include "core/tree/tree.h"

struct mount_request {
    const char *folder; /* absolute */
    const char *source; /* for the mount table */
    bool read_only;
    const struct options *options;
    /* Called once the folder is mounted. */
    void (*ready)(void *context);
    void *context;
};

/* Returns after the unmount, or after SIGINT, SIGTERM or SIGHUP. It does not sync at the end. */
bool serve(struct tree *tree, const struct mount_request *request, struct error *err);
