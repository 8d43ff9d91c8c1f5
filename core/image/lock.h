/* One writer at a time: flock among our own kind, and a look at /proc for Hercules. */
#pragma once

#include "core/image/host_file.h"

enum lock_mode {
    LOCK_MODE_NONE,    /* a reader */
    LOCK_MODE_BENEATH, /* read-only under a shadow that we write, so nobody may write it */
    LOCK_MODE_WRITE,
};

/* ERR_BUSY names the holder. It first waits a little, for a daemon that is just ending. */
bool lock_open(struct host_file *file, const struct host_io *io, const char *name,
               enum lock_mode mode, struct error *err);

/* For a reader: keeps writers away until lock_release. False if one is at work now. */
bool lock_out_writers(const struct host_file *file);
void lock_release(const struct host_file *file);

/* ERR_BUSY if a process that we may look into has the file open for writing. */
bool lock_check_alone(const struct host_file *file, struct error *err);

/* Asks those who wait for the lock to be patient, because a sync may take long. */
void lock_show_syncing(const struct host_file *file, bool syncing);
