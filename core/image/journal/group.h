/*
 * The file that decides for the journals of several images: which transactions are committed, and
 * whether the epoch has reached the disk. Each image can then be recovered alone, at any time.
 */
#pragma once

#include "core/base/memory.h"
#include "core/image/host_file.h"

/* A zeroed one is closed. */
struct group {
    struct host_file host;
    uint64_t epoch;
    uint64_t committed;
    bool durable;
    struct buffer
        members; /* as group_find read them: the paths of their files, each ending in a NUL */
};

bool group_create(struct group *group, const struct host_file *beside, uint64_t epoch,
                  struct error *err);
bool group_add_member(struct group *group, const struct host_file *file, struct error *err);
bool group_commit(struct group *group, uint64_t transaction, struct error *err);
/* Call it once every member, and its journal, is synced. */
bool group_make_durable(struct group *group, struct error *err);
void group_remove(struct group *group);
void group_close(struct group *group);

/* For recovery. False if it is neither at `path` nor beside the journal, or is damaged. */
bool group_find(struct group *group, const struct host_file *journal, const char *path,
                uint64_t epoch, bool writable);
/* Syncs every member and makes the group durable, so that all later recoveries agree. */
bool group_settle(struct group *group, struct error *err);
/* Whether some member's journal still needs it. */
bool group_is_needed(const struct group *group);
