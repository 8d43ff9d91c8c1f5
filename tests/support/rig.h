/* Fresh 3330 volumes VOL001, VOL002, ... as one `struct system`, for the tests of its services. */
#pragma once

#include "core/service/lifecycle/lifecycle.h"
#include "tests/support/volumes.h"

struct rig {
    struct system system;
    struct volume *volumes[3];
    size_t volume_count;
    struct buffer log;
    const struct host_io *io; /* from the next rig_reopen on */
};

extern struct rig rig;

/* They have no SYSCTLG yet. End the test with rig_leave. */
void rig_enter(size_t volume_count, uint32_t cylinders);
void rig_leave(void);
/* Forgets all that was read, as a new process would. */
void rig_reopen(void);
bool rig_logged(const char *words);

/* These expect a `struct error err` in scope. */
#define attempt(call) transact(rig.system.volumes, call)
#define assert_done(call) assert_ok(attempt(call))
/* Also asserts that no image has changed. */
#define assert_refused(call, kind, words) \
    do { \
        uint64_t before = rig_digest(); \
        assert_fails(attempt(call), kind, words); \
        cr_assert(rig_digest() == before, "%s changed an image", #call); \
    } while (0)

uint64_t rig_digest(void);

/* What these return lasts for the next several calls. */
const struct catalog_path *path_of(const char *text); /* "" is the volume index */
const struct dsname *name_of(const char *text);
const struct simple_name *level_of(const char *text);
const struct volume_list *on_volume(size_t index);
const struct volume_list *on_tapes(size_t count); /* T00001, T00002, ... */

/* lifecycle_resolve and lifecycle_create, cataloging if able. */
bool rig_create(size_t volume, const char *name, const char *attribute_list, struct error *err);
bool rig_has(size_t volume, const char *name);
struct dataset rig_dataset(size_t volume, const char *name);
/* The whole catalog: names in order, each after a blank; an index's ends in a period. */
const char *rig_catalog(void);
