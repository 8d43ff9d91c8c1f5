/*
 * A partitioned data set, with its directory in memory. Changes run within a transaction and
 * write through. After a transaction is undone, or the DSCB is changed by another call, the
 * library is stale: free it and open it again.
 */
#pragma once

#include "core/access/blocks.h"

enum {
    MEMBER_MAX_USER_DATA = 62,
    LIBRARY_MAX_ENTRIES = 500000,
    LIBRARY_MAX_DIRECTORY_BLOCKS = 500000,
    LIBRARY_MAX_TRACKS = 65535, /* a TTR has two bytes for the track */
};

/* A directory entry. A member and its aliases have the same `start`. */
struct member {
    struct simple_name name;
    struct ttr start;
    bool is_alias;
    uint8_t ttr_count; /* TTRs at the head of the user data: load modules have them */
    uint8_t user_data_length;
    uint8_t user_data[MEMBER_MAX_USER_DATA];
};

struct library;

bool library_open(struct volume *volume, const struct dsname *name, struct library **library,
                  struct error *err);
void library_free(struct library *library);
/* Current after each change. */
const struct part *library_part(const struct library *library);
/* Goes up whenever members move, which makes every TTR taken before stale. */
uint64_t library_move_count(const struct library *library);

/* Entries are in directory order, and the pointers last until the next change. */
size_t library_count(const struct library *library);
const struct member *library_at(const struct library *library, size_t index);
const struct member *library_find(const struct library *library, const struct simple_name *name);
/* How many entries start at this entry's block, itself included. By index, not by a search. */
size_t library_name_count(const struct library *library, const struct member *member);
/* The entry that is no alias among those; the first of them if all are aliases. */
const struct member *library_main_entry(const struct library *library, const struct member *member);

/*
 * Adds or replaces a member, with the name and user data of `entry`, which holds no TTRs. All
 * other names of the old member follow it. Compresses, extends and adds directory blocks as needed.
 * Any bytes make a name here: the rules for new names are the caller's to apply.
 */
bool library_store(struct library *library, const struct member *entry,
                   const struct block_source *source, struct error *err);
bool library_set_user_data(struct library *library, const struct member *entry, struct error *err);
bool library_add_alias(struct library *library, const struct simple_name *existing,
                       const struct simple_name *alias, struct error *err);
/* Only this name goes. If it was the main entry, the first alias becomes that. */
bool library_delete(struct library *library, const struct simple_name *name, struct error *err);
/* ERR_EXISTS if `to` is taken. */
bool library_rename(struct library *library, const struct simple_name *from,
                    const struct simple_name *to, struct error *err);
/* For a library with no members, or with no RECFM yet. DSORG is kept. */
bool library_set_dcb(struct library *library, struct dcb dcb, struct error *err);

/*
 * Closes the gaps, and relocates the TTRs in entries and note lists. Refuses an unmovable one.
 * A damaged member stays where it is, with all before it, and the log says so.
 */
bool library_compress(struct library *library, struct error *err);

/*
 * Copy block for block, with user data, and with TTRs relocated. ERR_BAD_RECORD if the blocks do
 * not suit the target's DCB or device. The first replaces `to_name`; the second keeps aliases.
 */
bool library_copy_member(struct library *from, const struct simple_name *name, struct library *to,
                         const struct simple_name *to_name, struct error *err);
bool library_copy_all(struct library *from, struct library *to, struct error *err);
