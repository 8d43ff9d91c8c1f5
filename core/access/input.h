/* The bytes of a file, cut into records a batch at a time: lines, descriptor words or even pieces.
 */
#pragma once

#include "core/access/encoding.h"
#include "core/access/records.h"

struct input_plan {
    enum content_mode mode; /* never MODE_AUTO */
    const struct spool *spool;
    uint64_t start;
    uint64_t end;
    bool sizes_only;     /* the records' bytes need not be right, or there */
    uint32_t piece_size; /* for MODE_BINARY */
    /* For MODE_TEXT, from UTF-8: */
    const struct codepage *codepage;
    bool must_be_text;   /* stray control characters are refused */
    bool machine_column; /* but not in the first column */
};

/* Why text was refused. */
enum text_fault {
    TEXT_FINE,
    TEXT_NOT_UTF8,
    TEXT_STRAY_CONTROL,
    TEXT_ENDLESS_LINE,
};

/* Set `plan`, and zero the rest. */
struct input {
    struct input_plan plan;
    struct logical_record *records; /* the batch */
    size_t count;
    uint64_t records_before; /* in earlier batches */
    enum text_fault fault;
    /* The first character outside the code page. Reading goes on, for the file may not be text. */
    struct error missing_character;
    uint64_t stand_ins; /* for odd bytes; counted if the plan says `must_be_text` */

    uint64_t consumed;
    size_t record_capacity;
    struct buffer window;
    struct buffer encoded;
    struct buffer positions;
    uint8_t line_end;
};

/* The next batch, which lasts until the next call. It is empty only at the end. */
bool input_next(struct input *input, struct error *err);
void input_free(struct input *input);

/* For the cutters of each mode. */
enum { INPUT_WINDOW = 96 << 10 };

uint64_t input_left(const struct input *input);
/* Loads up to `size` of the bytes that are left. */
bool input_load(struct input *input, size_t size, struct error *err);
void input_reserve(struct input *input, size_t records);
bool input_cut_lines(struct input *input, struct error *err);
