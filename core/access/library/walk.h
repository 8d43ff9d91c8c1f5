/* Members in the order in which they lie on disk: where each ends, and whether it is sound. */
#pragma once

#include "core/access/library/export.h"
#include "core/access/library/internal.h"

enum stretch_state {
    STRETCH_SOUND,
    STRETCH_DAMAGED, /* a track cannot be read, or a TTR names no block of it */
    STRETCH_ASTRAY,  /* it starts in the directory or past the extents, so it holds no data */
};

/* The blocks from a member's start to its file mark, and every family that starts among them. */
struct stretch {
    const struct family *const *families;
    size_t family_count;
    struct ttr start;
    struct ttr last; /* the last record read; none if there was none */
    bool has_mark;
    bool runs_out; /* the last extent ended first */
    enum stretch_state state;
    struct error why; /* unless it is sound */
};

/* The roster must not change during a walk. */
struct walk {
    const struct library *library;
    struct block_reader *reader;
    const struct family **families;
    size_t count;
    size_t next;
};

void walk_begin(struct walk *walk, const struct library *library);
/* The same for the one family of an entry. */
void walk_begin_at(struct walk *walk, const struct library *library, const struct member *entry);
void walk_end(struct walk *walk);
/* The family that comes next, or NULL at the end. */
const struct family *walk_peek(const struct walk *walk);
/*
 * `visitor`, which may be NULL, sees each block through the file mark. Fails only if the host or
 * the visitor does; ERR_DAMAGED from either counts against the member alone.
 */
bool walk_next(struct walk *walk, const struct block_visitor *visitor, struct stretch *stretch,
               struct error *err);

static inline const struct simple_name *stretch_name(const struct stretch *stretch)
{
    return &stretch->families[0]->names[0]->name;
}

/* The balance that a record leaves. If it is not there, or cannot be read, *found is false. */
bool library_position_of(const struct library *library, struct ttr address,
                         struct position *position, bool *found, struct error *err);
/* Sets library->end: DS1LSTAR, unless the directory or a member ends later. */
bool library_find_end(struct library *library, struct error *err);
