/*
 * DASD Dump Restore: copy, dump and restore. Each is all or nothing. No ranges means everything;
 * the ranges may be filled in and reordered. As in DDR, a track that moves gets a new home address
 * and keeps its count fields, which is what moving a minidisk needs.
 */
#pragma once

#include "core/base/progress.h"
#include "core/service/ddr/target.h"

/* The tapes of one dump. Any more that it takes are named after the first: X-2.aws, X-3.aws. */
struct tape_names {
    char *const *paths;
    size_t count;
};

/* The caller frees it. */
char *tape_name_at(const struct tape_names *names, size_t index);

struct dump_request {
    struct tape_names tapes;
    uint64_t tape_size; /* the most bytes in one file; zero for no limit */
    bool force;
    const struct log *log;
};

bool ddr_copy(struct image *source, struct cylinder_ranges *ranges,
              const struct target_request *request, const struct progress *progress,
              struct error *err);

bool ddr_dump(struct image *source, struct cylinder_ranges *ranges,
              const struct dump_request *request, const struct progress *progress,
              struct error *err);

/* The dump follows `skip` tape marks on the first tape. All of it is checked first. */
bool ddr_restore(const struct tape_names *tapes, uint32_t skip, struct cylinder_ranges *ranges,
                 const struct target_request *request, const struct progress *progress,
                 struct error *err);
