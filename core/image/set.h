/* The insides of images and their set, for this folder alone. */
#pragma once

#include "core/image/container.h"
#include "core/image/journal/group.h"

struct image {
    struct container container; /* first, so that it leads back to its image */
    struct image_set *set;
    const struct device *device;
    struct track first; /* of the minidisk, or 0 */
    uint32_t cylinders;
    struct error read_only; /* kind ERR_NONE if it can be written */
    bool touched;           /* the open transaction has staged writes for it */
    bool wants_repair;
    bool disowned; /* something else has changed it, so even an undo must not write */
    int64_t last_look_for_writers;
};

struct image_set {
    const struct host_io *io;
    struct log log;
    struct codec_pool codecs;
    struct image **images;
    size_t count;

    bool in_epoch;
    uint64_t epoch;
    struct group group;  /* open during an epoch, if several images can be written */
    struct error broken; /* once the journals are needed for recovery, nothing more is written */

    bool in_transaction;
    uint64_t transaction;
    bool spilled;         /* some of its writes have left memory */
    struct error failure; /* of a spill; it must not commit */
    unsigned barriers;
    struct track_write *pending; /* in order; the ones past the count keep their buffers */
    size_t pending_count;
    size_t pending_capacity;
    size_t pending_size;
};

static inline struct image *image_of(struct container *container)
{
    return (struct image *)container;
}

/* The newest write to a track that is still in memory; NULL if there is none. */
struct track_write *pending_find(const struct image_set *set, const struct container *container,
                                 struct track track);
/* Adds a write, whose track is counted from the start of the whole image. */
bool pending_add(struct image *image, struct track track, const struct track_image *contents,
                 struct error *err);

/* Disowns an image that something else has changed. `by_name` also looks for a rename. */
bool epoch_check_unchanged(struct image *image, bool by_name, struct error *err);
/* Makes the image ready for staging, and fails if something else has changed it. */
bool epoch_join(struct image *image, struct error *err);
bool epoch_end(struct image_set *set, struct error *err);
/* Whether so much has piled up that it should end before the next transaction. */
bool epoch_is_long(const struct image_set *set);
/* Stops all writing, and leaves the journals to recovery. Returns false. */
bool epoch_break(struct image_set *set, const struct error *cause);
