#include "core/base/number.h"

#include <ctype.h>
#include <stdlib.h>

bool number_parse(const char *text, const char *what, uint32_t low, uint32_t high, uint32_t *value,
                  struct error *err)
{
    char *end = NULL;
    unsigned long long parsed = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || parsed < low || parsed > high)
        return fail(err, ERR_INVALID, "%s must be a number from %u to %u, not '%s'", what, low,
                    high, text);
    *value = (uint32_t)parsed;
    return true;
}
