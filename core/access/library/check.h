/* What fsck asks of a partitioned data set. Other kinds of data set are passed over. */
#pragma once

#include "core/access/blocks.h"
#include "core/base/findings.h"

/*
 * The directory's order, keys and counts; each member's TTRs, blocks and file mark; and DS1LSTAR.
 * Damage is a finding; false means that the image could not be read.
 */
bool library_check(const struct part *part, const struct findings *findings, struct error *err);
/* Within a transaction: mends what the check calls repairable, and keeps *part current. */
bool library_repair(struct part *part, struct error *err);
