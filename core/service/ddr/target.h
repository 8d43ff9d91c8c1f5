/* The image that a copy or a restore writes: a new file, or cylinders of one that is there. */
#pragma once

#include "core/image/image.h"
#include "core/service/ddr/ranges.h"

/* What the user asked for. */
struct target_request {
    const char *path;
    bool force;
    bool has_format;
    enum image_format format;
    uint32_t cylinders;    /* of a new file; zero for the source's */
    struct image_set *set; /* with `image`, if the caller has opened it for writing */
    struct image *image;
    const struct log *log;
};

/* What is to go there. */
struct target_load {
    const struct device *device;
    uint32_t cylinders;
    enum image_format usual_format;
    const struct cylinder_ranges *ranges; /* sorted */
    bool replaces;                        /* an old file, where otherwise it is written into */
};

/* Whether it fills its volume. Alternate cylinders do not count, for DDR leaves them out. */
bool target_load_is_whole(const struct target_load *load);

struct target;

/* Refuses whatever is wrong before anything changes. */
bool target_open(const struct target_request *request, const struct target_load *load,
                 struct target **target, struct error *err);
/* A track_sink's `put`, whose context is the target. Tracks must rise. */
bool target_put(void *context, struct track track, struct track_image *contents, struct error *err);
/* Makes all the changes if `ok`, and otherwise none. Frees the target. */
bool target_close(struct target *target, bool ok, struct error *err);
