/* NETDATA, the outer layer of an XMIT file: records of any length, cut into short segments. */
#pragma once

#include "core/access/content.h"
#include "core/base/spool.h"

struct netdata_record {
    const uint8_t *bytes;
    size_t length;
    bool is_control;
};

/* Start with `{.input = spool}`. */
struct netdata_reader {
    const struct spool *input;
    uint64_t offset; /* of the next segment */
    struct buffer window;
    uint64_t window_offset;
    struct buffer record;
};

/* The record lasts until the next call. A file ends with a trailer, so running out is damage. */
bool netdata_read(struct netdata_reader *reader, struct netdata_record *record, struct error *err);
void netdata_reader_free(struct netdata_reader *reader);

/* Start with `{.output = sink}`. */
struct netdata_writer {
    const struct byte_sink *output;
    struct buffer pending;
    uint64_t written;
};

bool netdata_write(struct netdata_writer *writer, const struct netdata_record *record,
                   struct error *err);
/* Fills the last card with blanks. */
bool netdata_finish(struct netdata_writer *writer, struct error *err);
void netdata_writer_free(struct netdata_writer *writer);

enum { NETDATA_CARD_SIZE = 80 };
