/* A small volume with one library on it, and ways to fill, read and damage that. */
#pragma once

#include "core/access/library/library.h"
#include "tests/support/volumes.h"

extern struct error err;
extern struct volume_set *volumes;
extern struct volume *volume;
extern struct library *library;

/* Runs a call as a transaction of its own. */
#define change(call) transact(volumes, call)

void shelf_enter(void); /* a 3330 of 20 cylinders */
void shelf_leave(void);
struct volume *add_volume(const char *device, uint32_t cylinders);

struct library *new_library(struct volume *on, const char *name, const char *attributes);
/* Sets `library` to a new TEST.LIB on `volume`. */
void make_library(const char *attributes);
void reopen(void);
void reopen_volume(void); /* and the library, from the image */
const struct dataset *dscb(void);
void update_dscb(struct dataset dataset);
const struct member *entry(const char *name);
struct simple_name numbered(unsigned number);

/* Members hold `size` bytes that depend on `seed`, in blocks of BLKSIZE. */
bool store_entry(const struct member *member, size_t size, unsigned seed);
bool try_store(const char *name, size_t size, unsigned seed); /* in a transaction of its own */
void store(const char *name, size_t size, unsigned seed);
void assert_holds_named(struct simple_name name, size_t size, unsigned seed);
void assert_holds(const char *name, size_t size, unsigned seed);
void delete_member(const char *name);

/* The key and data of one record, as they lie on disk. The caller frees them. */
struct buffer read_record(const struct library *from, struct ttr address);
/* Overwrites bytes of a record, counted from its key, behind the library's back. */
void poke(struct ttr address, size_t offset, const void *bytes, size_t length);
/* Makes a track of the library unreadable, and opens the volume anew. */
void ruin_track(uint32_t relative);

/* What fsck finds, as "LEVEL OBJECT: message" lines. It lasts until the next call. */
const char *findings_of(const struct library *checked);
/* fsck finds nothing, and the directory is as a fresh packing would leave it. */
void assert_sound(void);
