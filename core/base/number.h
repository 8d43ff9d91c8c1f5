/* Numbers that users type. */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

/* Decimal digits alone, from `low` to `high`. ERR_INVALID names `what` and the range. */
bool number_parse(const char *text, const char *what, uint32_t low, uint32_t high, uint32_t *value,
                  struct error *err);
