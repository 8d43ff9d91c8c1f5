/* A library's blocks, for those who carry them elsewhere. */
#pragma once

#include "core/access/library/library.h"

struct block_visitor {
    bool (*visit)(void *context, const struct block *block, struct error *err);
    void *context;
    /* If not NULL, library_visit_members shows it a member's note list ahead of the member. */
    bool (*preview_notes)(void *context, const struct block *block, struct error *err);
};

/* The directory blocks in use, packed anew. They have no addresses, and no file mark follows. */
bool library_visit_directory(const struct library *library, const struct block_visitor *visitor,
                             struct error *err);
/*
 * One member's blocks or, if `entry` is NULL, those of all in TTR order, each with its file mark.
 * ERR_DAMAGED names a member that cannot be had whole.
 */
bool library_visit_members(const struct library *library, const struct member *entry,
                           const struct block_visitor *visitor, struct error *err);
