/* Small formatted volumes for unit tests. Each call asserts its own success. */
#pragma once

#include "core/dadsm/dadsm.h"
#include "tests/support/scratch.h"

/* Zero or NULL in a field takes the default. */
struct test_volume {
    const char *device;       /* "3330" */
    enum image_format format; /* IMAGE_CKD */
    const char *serial;       /* "TEST01"; the file is SERIAL.img in the current folder */
    uint32_t cylinders;       /* 20 */
    uint32_t vtoc_tracks;     /* 5, from track 1 on; all after them is free */
};

/* Makes the image, with no catalog, and adds it to the set for writing. */
struct volume *test_volume_new(struct volume_set *set, struct test_volume wanted);
/* The two halves of that, for tests that close a set and open the volume again. */
void test_volume_make(struct test_volume wanted);
struct volume *test_volume_open(struct volume_set *set, const char *serial);

/* Allocates in a transaction of its own, with attributes such as "recfm=fb,space=trk:5". */
struct dataset test_allocate(struct volume *volume, const char *name, const char *attributes);

/* What vtoc_check finds, a line each: "note|repairable|fault OBJECT CCHHR: MESSAGE". */
struct test_report {
    char text[4096];
};

struct test_report test_vtoc_report(struct volume *volume);

/* Runs one change as a transaction, and yields whether it committed. Needs `err` in scope. */
#define transact(set, change) (volume_set_begin(set, &err) && volume_set_end(set, change, &err))
