/* Turns image paths and options into mounted volumes with their catalog. */
#pragma once

#include "core/service/lifecycle/lifecycle.h"
#include "core/tree/options.h"

/* Fill in the first fields, and leave the rest zero. */
struct session {
    const struct options *options;
    const struct log *log;
    const struct host_io *io; /* NULL for the real one */
    bool (*prompt)(const char *question, char *answer, size_t size);

    struct system system;
    bool is_configuration; /* the volumes came from a Hercules configuration */
};

/* Each path is an image or a Hercules configuration. Call session_close, even after a failure. */
bool session_open(struct session *session, char *const *paths, size_t count,
                  enum image_access access, struct error *err);
/* One image, which need be no OS volume. */
bool session_open_image(struct session *session, const char *path, enum image_access access,
                        struct image **image, struct error *err);
/* Syncs, and frees all even if that fails. */
bool session_close(struct session *session, struct error *err);

/* Whether the tree shows a folder for each volume. */
bool session_has_volume_folders(const struct session *session);
