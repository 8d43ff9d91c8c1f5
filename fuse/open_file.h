/* An open file, and how to tell whether a close was its last. */
#pragma once

#include "core/tree/tree.h"

struct open_file {
    struct handle *handle;
    pid_t opener;
};

/*
 * Whether the process still has a descriptor of this inode of the mount at `folder`. The kernel
 * flushes at every close, and does not say whether it was the last. True if /proc cannot tell.
 */
bool process_may_hold(pid_t process, const char *folder, ino_t inode);
