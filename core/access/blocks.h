/* A data set's blocks on one volume, read and written in order. */
#pragma once

#include "core/vtoc/volume.h"

/* A data set on one of its volumes. */
struct part {
    struct volume *volume;
    struct dataset dataset;
};

/* The absolute address of a record of the part; none if it lies past the extents. */
struct cchhr part_address(const struct part *part, struct ttr address);

struct block {
    struct ttr address; /* set by the reader; the writer ignores it */
    const uint8_t *key;
    uint8_t key_length;
    const uint8_t *data;
    uint32_t data_length; /* zero in a file mark */
};

struct block_reader;

/*
 * `part` must outlive the reader. It touches only the image, so threads may each have one.
 * It starts at the first block at or after `start`, and so does a seek, which reads the track anew.
 */
struct block_reader *block_reader_new(const struct part *part, struct ttr start);
void block_reader_free(struct block_reader *reader);
void block_reader_seek(struct block_reader *reader, struct ttr address);
/*
 * The next block, valid until the next call, with track-overflow segments joined. File marks are
 * returned like any block, and *end is set past the last extent.
 */
bool block_reader_next(struct block_reader *reader, struct block *block, bool *end,
                       struct error *err);
/*
 * The same, but it looks at one track only. When that has no more blocks, *found is false and the
 * reader stands at the start of the next track. The track must lie within the extents.
 */
bool block_reader_next_on_track(struct block_reader *reader, struct block *block, bool *found,
                                struct error *err);
/* Where the reader stands, to seek to later. Record 0 is the start of a track. */
struct ttr block_reader_tell(const struct block_reader *reader);

struct block_run {
    uint8_t key_length;
    uint16_t data_length;
    uint32_t count;
};

/* Blocks to store. Their sizes are known first, so that space is found before a track changes. */
struct block_source {
    const struct block_run *runs;
    size_t run_count;
    /* Called once for each block of the runs. The block lasts until the next call. */
    bool (*next)(void *context, struct block *block, struct error *err);
    void *context;
};

/* Runs in the making. A zeroed list is empty; free `runs`. */
struct run_list {
    struct block_run *runs;
    size_t count;
    size_t capacity;
};

/* Adds `count` blocks of one size. ERR_TOO_LARGE if the list outgrows any volume. */
bool run_list_add(struct run_list *list, uint8_t key_length, uint16_t data_length, uint32_t count,
                  struct error *err);

/* The last record written and what is left of its track, as DS1LSTAR and DS1TRBAL hold them. */
struct position {
    struct ttr last; /* record 0: nothing is on the track yet */
    uint32_t balance;
};

struct position position_at_start(const struct device *device);
/* Moves past one more record, on the next track if need be. False if no track could hold it. */
bool position_advance(struct position *position, const struct device *device, uint32_t key_length,
                      uint32_t data_length);
/* The same for all of a source's blocks, without a file mark. ERR_BAD_RECORD if one is too big. */
bool position_advance_over(struct position *position, const struct device *device,
                           const struct block_source *source, struct error *err);

struct block_writer;

/*
 * Writes after record `after` (none: from the start), and drops what followed it on that track.
 * The space must be there. `part` must outlive the writer, and its DSCB is not touched.
 */
bool block_writer_open(const struct part *part, struct ttr after, struct block_writer **writer,
                       struct error *err);
bool block_writer_put(struct block_writer *writer, const struct block *block, struct error *err);
/* Of the block that was put last. */
struct position block_writer_position(const struct block_writer *writer);
/* Writes the last track. */
bool block_writer_finish(struct block_writer *writer, struct error *err);
void block_writer_free(struct block_writer *writer);
