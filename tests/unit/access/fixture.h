/* A small 3330, and short ways to store and fetch the data set TEST.DATA on it. */
#pragma once

#include "core/access/import.h"
#include "core/access/sequential.h"
#include "tests/support/volumes.h"

#include <stdlib.h>

struct bytes {
    const void *at;
    size_t length;
};

#define LITERAL(text) ((struct bytes){text, sizeof(text) - 1})
#define BYTES_OF(buffer) ((struct bytes){(buffer).bytes, (buffer).length})

struct fixture {
    struct volume_set *set;
    struct volume *volumes[3];
    struct sequential_target target;
    struct content_options options; /* its mode is set by each call */
    struct codepage *codepage;
    struct buffer fetched;
    enum content_mode fetched_mode;
};

extern struct fixture the;
extern struct error err;

void fixture_start(void);
void fixture_stop(void);
#define ACCESS_SUITE(name) TestSuite(name, .init = fixture_start, .fini = fixture_stop)

#define in_transaction(change) transact(the.set, change)

/* One more for the target. */
struct volume *add_volume(const char *device, uint32_t cylinders);
void use_codepage(const char *name);

struct dcb dcb_of(const char *attributes);
/* Makes TEST.DATA anew; one track, unless the attributes say otherwise. */
void allocate(const char *attributes);
struct part part_on(size_t volume);
void update_dscb(const struct part *part);

bool try_import(struct bytes input, enum content_mode mode, const char *attributes,
                const char *device, struct dcb *dcb);
bool try_store(struct bytes input, enum content_mode mode);
void store(struct bytes input, enum content_mode mode);
/* Exactly these blocks, without keys. */
void store_blocks(const struct bytes *blocks, size_t count);

/* Holds content_read, whole and in pieces, equal to content_stream with and without a restart. */
bool try_fetch(enum content_mode mode);
void assert_fetches(enum content_mode mode, struct bytes expected);
void assert_dcb(struct dcb dcb, const char *recfm, unsigned lrecl, unsigned blksize);

void append_repeated(struct buffer *buffer, char byte, size_t count);
/* Seeded lines of 0 to `longest` characters, some not ASCII, none with a trailing blank. */
struct buffer varied_lines(size_t count, size_t longest);
struct buffer random_bytes(size_t length);

void read_relative_track(uint32_t relative, struct track_image *track);
void write_relative_track(uint32_t relative, const struct track_image *track);
