/* A DDR dump on one or more tapes, checked from end to end and then read in any order. */
#pragma once

#include "core/service/ddr/ddr.h"

struct dump_reader;

/* Errors name the tape. `names` must outlive the reader. Close it, whether or not this succeeds. */
bool dump_reader_open(const struct tape_names *names, uint32_t skip,
                      const struct progress *progress, struct dump_reader **reader,
                      struct error *err);
void dump_reader_close(struct dump_reader *reader);

const struct device *dump_reader_device(const struct dump_reader *reader);
/* The size of the volume that was dumped. */
uint32_t dump_reader_cylinders(const struct dump_reader *reader);
bool dump_reader_has(const struct dump_reader *reader, struct cylinder cylinder);

/* Fastest in rising order. ERR_NOT_FOUND if the dump lacks its cylinder. */
bool dump_reader_read(struct dump_reader *reader, struct track track, struct track_image *contents,
                      struct error *err);
