/* The bytes of a file, checked and turned into blocks. */
#pragma once

#include "core/access/content.h"
#include "core/base/spool.h"

struct import;

/*
 * Reads all of `input`, which must outlive the import, and writes nothing. What `dcb` leaves unset
 * is chosen from the contents and the device; so is the mode, if it is MODE_AUTO. ERR_BAD_RECORD
 * and ERR_BAD_CHARACTER name the line or record and the cause.
 */
bool import_open(const struct spool *input, const struct content_options *options, struct dcb dcb,
                 const struct device *device, struct import **import, struct error *err);
void import_free(struct import *import);

struct dcb import_dcb(const struct import *import); /* complete, but for DSORG */
enum content_mode import_mode(const struct import *import);
uint64_t import_records(const struct import *import);
/* Good for one pass. */
const struct block_source *import_blocks(struct import *import);

/* Completes a DCB that no data can guide (FB 80, and a block size for the device), and checks it.
 */
bool dcb_complete(struct dcb *dcb, const struct device *device, struct error *err);
