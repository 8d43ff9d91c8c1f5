/* Blocks and tape marks in Hercules' tape files. AWS is written; AWS and HET are read. */
#pragma once

#include "core/base/memory.h"
#include "core/image/new_file.h"

#include <stdio.h>

enum { TAPE_MAX_BLOCK = 65535, TAPE_CHUNK_HEADER_SIZE = 6 };

enum tape_item { TAPE_BLOCK, TAPE_MARK, TAPE_END };

struct tape_position {
    uint64_t offset;
    uint16_t previous_length; /* which the next chunk's header repeats */
};

/* A zeroed one is closed. */
struct tape_reader {
    FILE *stream;
    uint64_t size;
    struct tape_position position;
    struct buffer packed;
};

/* Whether the file starts as a tape does. */
bool tape_detect(const char *path);

bool tape_open(struct tape_reader *tape, const char *path, struct error *err);
void tape_close(struct tape_reader *tape);
bool tape_seek(struct tape_reader *tape, struct tape_position position, struct error *err);
/* ERR_DAMAGED gives the offset in the file. */
bool tape_read(struct tape_reader *tape, enum tape_item *item, struct buffer *block,
               struct error *err);

/* A zeroed one is closed. */
struct tape_writer {
    struct new_file output;
    struct tape_position position;
    struct buffer pending;
};

/* Even with `force`, it will not replace a disk image. */
bool tape_create(struct tape_writer *tape, const char *path, bool force, struct error *err);
/* A length of zero writes a tape mark. */
bool tape_write(struct tape_writer *tape, const uint8_t *block, size_t length, struct error *err);
/* Writes out and syncs what is pending, and frees the memory. The file still has no name. */
bool tape_flush(struct tape_writer *tape, struct error *err);
/* Leaves no file behind, unless `output` was published. */
void tape_writer_free(struct tape_writer *tape);
