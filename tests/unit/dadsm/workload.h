/* Seeded random DADSM requests, of every kind, on the fixture's volume. */
#pragma once

#include "tests/support/one_volume.h"

/* Makes one request on one of `names` data sets, within a transaction. Many are refused. */
bool random_request(unsigned *seed, unsigned names);
