/* A data set or member as the bytes of a file. It touches only images, never a VTOC. */
#pragma once

#include "core/access/blocks.h"
#include "core/base/codepage.h"

enum content_mode { MODE_AUTO, MODE_TEXT, MODE_BINARY, MODE_RDW, MODE_COUNT };

bool content_mode_parse(const char *name, enum content_mode *mode, struct error *err);
const char *content_mode_name(enum content_mode mode);

struct content_options {
    enum content_mode mode;
    const struct codepage *codepage;
    bool drop_sequence_numbers; /* nonum; for reading text */
};

struct content_source {
    const struct part *parts; /* in volume order */
    size_t part_count;
    struct ttr member; /* its first block; none for a whole data set */
};

struct content;

/*
 * Reads the data once, to settle MODE_AUTO and the exact size, and to index it. Copies the source.
 * It is stale once the data or the extents change.
 */
bool content_open(const struct content_source *source, const struct content_options *options,
                  struct content **content, struct error *err);
void content_free(struct content *content);
uint64_t content_size(const struct content *content);
enum content_mode content_mode(const struct content *content); /* never MODE_AUTO */
/* The range must lie within the size. It costs the same anywhere. Threads may read at once. */
bool content_read(struct content *content, uint64_t offset, void *bytes, size_t length,
                  struct error *err);

struct byte_sink {
    /* Called in order and never twice at once, though maybe from another thread. */
    bool (*write)(void *context, const void *bytes, size_t length, struct error *err);
    /* Optional: discards all that was written. It lets MODE_AUTO try text in a single pass. */
    bool (*restart)(void *context, struct error *err);
    void *context;
};

/* The same bytes as content_read gives, by the fastest way from start to end. */
bool content_stream(const struct content_source *source, const struct content_options *options,
                    const struct byte_sink *sink, struct error *err);
