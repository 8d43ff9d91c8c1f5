/* How one file format keeps tracks. Track numbers here count from the start of the whole image. */
#pragma once

#include "core/image/compression.h"
#include "core/image/device_header.h"
#include "core/image/journal/journal.h"
#include "core/image/lock.h"

struct container;

struct track_write {
    struct container *container;
    struct track track;
    unsigned barriers; /* how many came before it in the transaction */
    struct track_image contents;
};

enum container_event {
    AFTER_COMMIT,
    AFTER_ABORT, /* of a transaction that never left memory */
    AFTER_UNDO,  /* of one that did; the epoch ends next */
    AFTER_EPOCH,
};

/* The members from `load` on may be NULL. */
struct container_ops {
    /* `contents` may still hold the track that was read before. */
    bool (*read)(struct container *self, struct track track, struct track_image *contents,
                 struct error *err);
    /* `bulk`: the transaction has outgrown memory, so free space need not be restorable. */
    bool (*stage)(struct container *self, const struct track_write *writes, size_t count, bool bulk,
                  struct error *err);
    /* The coming flush must sync anyway: saves what is likely to be changed next. */
    bool (*save_ahead)(struct container *self, struct error *err);
    void (*settle)(struct container *self, enum container_event event);
    void (*free)(struct container *self);

    /* Reads what recovery may have changed. */
    bool (*load)(struct container *self, struct error *err);
    /* Comes before the epoch's first write, and may change which files are written. */
    bool (*prepare)(struct container *self, struct error *err);
    /* Stages the transaction's last writes. */
    bool (*finish)(struct container *self, struct error *err);
    void (*note)(struct container *self, struct range tracks, bool taken);
    /* Its own structures; the caller reads every track besides. */
    bool (*check)(struct container *self, const struct findings *findings, struct error *err);
    bool (*wants_new_epoch)(const struct container *self);
};

struct container {
    const struct container_ops *ops;
    struct device_header header;
    uint32_t cylinders;
    struct host_file files[MAX_IMAGE_FILES];
    size_t file_count;
    struct journal journal; /* over the files that take writes */
    bool top_is_written;    /* those are open for writing */
    /* What forbids writing, though it can be read: kind ERR_NONE if nothing does. */
    struct error obstacle;
    bool repair_clears_obstacle;
    void *state; /* the format's own */
};

struct container_request {
    const struct host_io *io;
    const struct log *log;
    struct codec_pool *codecs;
    const struct image_options *options;
    bool writing;
};

/* files[0] is open for reading and `header` is read. These open the rest, and take the locks. */
bool ckd_open(struct container *self, const struct container_request *request, struct error *err);
bool cckd_open(struct container *self, const struct container_request *request, struct error *err);

/* Opens files[index] afresh, and checks that it is of one image with the first file. */
bool container_open_file(struct container *self, const struct container_request *request,
                         size_t index, const char *name, enum lock_mode mode,
                         struct device_header *header, struct error *err);
/* Reads a track, and checks its home address and counts. The error names the track. */
bool container_read(struct container *self, struct track track, struct track_image *contents,
                    struct error *err);
bool container_check(struct container *self, const struct findings *findings, struct error *err);
void container_close(struct container *self);

static inline uint32_t container_tracks(const struct container *self)
{
    return self->cylinders * self->header.heads;
}
