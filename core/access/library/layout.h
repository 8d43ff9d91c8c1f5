/* Where members and directory blocks lie: finding room, moving members, and recording the result.
 */
#pragma once

#include "core/access/library/internal.h"
#include "core/access/library/shipment.h"

/* What is to be written after the last member: one member's blocks, a shipment, or nothing. */
struct cargo {
    const struct block_source *source;
    struct shipment *shipment;
};

/* Moves past the cargo and its file marks. */
bool cargo_advance(const struct cargo *cargo, const struct device *device,
                   struct position *position, struct error *err);

static inline uint32_t tracks_through(struct position position)
{
    return position.last.track + 1;
}

/* room.c */

/*
 * Compresses, extends or reallocates until the cargo fits after library->end. If nothing else
 * helps, the member that starts at `doomed` (which may be none) gives up its space, and its entries
 * are left with no TTR.
 */
bool library_make_room(struct library *library, const struct cargo *cargo, struct ttr doomed,
                       struct error *err);
/* Writes a file mark after library->end, which moves to it. */
bool library_mark_end(struct library *library, struct error *err);
/* Writes the DSCB and then the roster's changes, with more directory blocks if they are needed. */
bool library_stow(struct library *library, struct error *err);

/* extend.c */

/* Extends by a share of the present size. Lack of space is no failure, but leaves *done false. */
bool library_try_extend(struct library *library, uint32_t tracks, bool *done, struct error *err);
/* A new allocation of at least so many tracks. The contents are lost. */
bool library_reallocate(struct library *library, uint32_t tracks, struct error *err);
bool library_lacks_space(const struct library *library, uint32_t tracks, struct error *err);

/* move.c */

/* What a compress would do. */
struct survey {
    struct position kept; /* nothing through this record moves */
    struct position end;  /* of the last member, afterwards */
    size_t first_family;  /* to move, in TTR order */
    size_t damaged_members;
    struct error first_damage;
};

bool library_survey(struct library *library, struct survey *survey, struct error *err);
/* Before members or the directory are written over. It lasts until library_stow. */
bool library_stand_in(struct library *library, struct error *err);
/* The survey's end must lie within the extents. */
bool library_close_gaps(struct library *library, const struct survey *survey, struct error *err);
/* Ships the families from this one on, while they start on `last_track` or before it. Seals. */
bool library_ship(const struct library *library, size_t first_family, uint32_t last_track,
                  struct shipment *shipment, struct error *err);
/* Writes a shipment after library->end, and puts its entries in the roster. */
bool library_unload(struct library *library, struct shipment *shipment, struct error *err);
/* Writes the library anew, with so many directory blocks and with room for the cargo. */
bool library_rebuild(struct library *library, size_t blocks, const struct cargo *cargo,
                     struct error *err);
/* Stores DS1LSTAR, DS1TRBAL and DS1NOBDB, after all earlier writes and before all later ones. */
bool library_update_dscb(struct library *library, struct error *err);
