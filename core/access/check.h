/* What fsck asks of a sequential data set, one volume's part at a time. */
#pragma once

#include "core/access/blocks.h"
#include "core/base/findings.h"

/*
 * The end-of-file pointer, the blocks against RECFM, LRECL and BLKSIZE, and the tracks. Damage is a
 * finding; false means that the image could not be read. Other kinds of data set are passed over.
 */
bool sequential_check(const struct part *part, const struct findings *findings, struct error *err);
/* Within a transaction: sets DS1LSTAR and DS1TRBAL from the data, where the check faults them. */
bool sequential_repair(struct part *part, struct error *err);
