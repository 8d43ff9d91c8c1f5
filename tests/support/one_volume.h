/*
 * The fixture of the VTOC and DADSM tests: one open volume, and each service as a transaction.
 * By default it is a 3330 of 20 cylinders, whose free space is tracks 6 to 379.
 */
#pragma once

#include "tests/support/volumes.h"

#include <stdio.h>

extern struct volume_set *set;
extern struct volume *volume;
extern struct error err;

/* As `TestSuite(name, .init = one_volume_enter, .fini = one_volume_leave)`. */
void one_volume_enter(void);
void one_volume_leave(void);
/* Puts another volume in its place. */
void use_volume(struct test_volume wanted);
/* Forgets all that is in memory. */
void reopen(void);

bool allocate(const char *name, const char *attributes);
bool extend(const char *name, uint32_t tracks);
bool release(const char *name);
bool scratch(const char *name);
bool rename_to(const char *from, const char *to);
/* Asserts that it is there. */
struct dataset stored(const char *name);
/* Writes one block on each of the first tracks, then a file mark if it fits. */
void fill(const char *name, uint32_t tracks, uint16_t last_block_size);
/* Takes all free space, except for gaps of the given sizes; zero ends the list. */
void leave_gaps(const uint32_t *sizes);

/* The extents as "FIRST+TRACKS", joined by blanks. They last until the next call. */
const char *extents_of(const char *name);
const char *free_extents(void);

/* These name a DSCB by its record number on the VTOC's first track. */
struct dscb dscb_numbered(uint8_t record);
/* Changes bytes behind the VTOC's back, then reopens the volume. */
void poke(uint8_t record, size_t offset, const char *hex);
void assert_bytes(uint8_t record, size_t offset, const char *hex);

/* Reopens the volume, which must have no findings, and the free space that it had in memory. */
void assert_sound(void);
