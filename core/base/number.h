/* Numbers as users type and read them. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Decimal digits alone, from `low` to `high`. ERR_INVALID names `what` and the range. */
bool number_parse(const char *text, const char *what, uint32_t low, uint32_t high, uint32_t *value,
                  struct error *err);

/* From `fewest` to `most` hexadecimal digits alone, in either case; `most` is at most 16. */
bool hex_parse(const char *text, size_t fewest, size_t most, uint64_t *value);
/* Writes two upper-case digits for each byte, then a NUL. Returns `text`. */
char *hex_format(const uint8_t *bytes, size_t length, char *text);

/* The ending of a noun that follows the count. */
static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}
