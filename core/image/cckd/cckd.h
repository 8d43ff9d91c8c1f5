/* A compressed base and its shadows. Only the top file is ever written. */
#pragma once

#include "core/image/cckd/shadow.h"
#include "core/image/cckd/space.h"
#include "core/image/container.h"

/* A track on its way into the file. */
struct packed_track {
    struct buffer stored; /* empty for a null track */
    struct cckd_entry entry;
    bool unchanged;
};

struct cckd {
    struct container_request request; /* without its options */
    struct cckd_header headers[MAX_SHADOWS + 1];
    char *next_shadow; /* if set, the first write makes this file, and goes there */

    bool space_known;
    struct cckd_space space;
    bool marked_open;
    struct packed_track *packed;
    size_t packed_count;
    struct buffer scratch;
};

static inline struct cckd_header *cckd_top_header(const struct container *self)
{
    return &((struct cckd *)self->state)->headers[self->file_count - 1];
}

/* Opens a shadow above the others, as the file that takes writes if `mode` says so. */
bool cckd_add_shadow(struct container *self, const char *name, enum lock_mode mode,
                     struct error *err);

bool cckd_prepare(struct container *self, struct error *err);
bool cckd_stage(struct container *self, const struct track_write *writes, size_t count, bool bulk,
                struct error *err);
bool cckd_finish(struct container *self, struct error *err);
bool cckd_save_ahead(struct container *self, struct error *err);
void cckd_settle(struct container *self, enum container_event event);
bool cckd_wants_new_epoch(const struct container *self);
