#include "core/base/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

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

bool hex_parse(const char *text, size_t fewest, size_t most, uint64_t *value)
{
    size_t digits = strspn(text, "0123456789ABCDEFabcdef");
    if (text[digits] || digits < fewest || digits > most)
        return false;
    *value = strtoull(text, NULL, 16);
    return true;
}

char *hex_format(const uint8_t *bytes, size_t length, char *text)
{
    static const char DIGITS[] = "0123456789ABCDEF";
    for (size_t i = 0; i < length; i++) {
        text[2 * i] = DIGITS[bytes[i] >> 4];
        text[2 * i + 1] = DIGITS[bytes[i] & 0xF];
    }
    text[2 * length] = '\0';
    return text;
}
