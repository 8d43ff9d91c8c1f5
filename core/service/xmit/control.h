/* The control records of an XMIT file, INMR01 to INMR07, and their text units. */
#pragma once

#include "core/service/xmit/netdata.h"

/* By the number in the record's name. */
enum control_type {
    CONTROL_OTHER = 0,
    CONTROL_HEADER = 1,
    CONTROL_FILE = 2, /* one for each utility that a file passed through */
    CONTROL_DATA = 3, /* the next file's records follow */
    CONTROL_TRAILER = 6,
};

enum utility { UTILITY_OTHER, UTILITY_INMCOPY, UTILITY_IEBCOPY };

/* What an INMR02 record says. */
struct file_description {
    uint32_t number; /* from 1, in the order of the files' data */
    enum utility utility;
    bool is_message;
    bool has_name;
    struct dsname name;
    struct dcb dcb;
    bool lacks_descriptors; /* variable records come without their descriptor words */
    uint32_t directory_blocks;
    uint64_t size; /* a guess, in bytes */
};

enum control_type control_type(const struct netdata_record *record);
bool control_decode_file(const struct netdata_record *record, struct file_description *file,
                         struct error *err);

/* INMR01, an INMR02 for each of the steps of the one file, and INMR03. */
bool control_write_opening(struct netdata_writer *writer, const struct file_description *steps,
                           size_t step_count, struct error *err);
bool control_write_trailer(struct netdata_writer *writer, struct error *err);
