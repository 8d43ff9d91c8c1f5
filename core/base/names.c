#include "core/base/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Tables rather than iconv: names are needed at every start, and must not depend on gconv files. */
static const uint8_t LATIN1_OF_EBCDIC[256] = {
    0x00, 0x01, 0x02, 0x03, 0x9C, 0x09, 0x86, 0x7F, 0x97, 0x8D, 0x8E, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F,
    0x10, 0x11, 0x12, 0x13, 0x9D, 0x85, 0x08, 0x87, 0x18, 0x19, 0x92, 0x8F, 0x1C, 0x1D, 0x1E, 0x1F,
    0x80, 0x81, 0x82, 0x83, 0x84, 0x0A, 0x17, 0x1B, 0x88, 0x89, 0x8A, 0x8B, 0x8C, 0x05, 0x06, 0x07,
    0x90, 0x91, 0x16, 0x93, 0x94, 0x95, 0x96, 0x04, 0x98, 0x99, 0x9A, 0x9B, 0x14, 0x15, 0x9E, 0x1A,
    0x20, 0xA0, 0xE2, 0xE4, 0xE0, 0xE1, 0xE3, 0xE5, 0xE7, 0xF1, 0xA2, 0x2E, 0x3C, 0x28, 0x2B, 0x7C,
    0x26, 0xE9, 0xEA, 0xEB, 0xE8, 0xED, 0xEE, 0xEF, 0xEC, 0xDF, 0x21, 0x24, 0x2A, 0x29, 0x3B, 0xAC,
    0x2D, 0x2F, 0xC2, 0xC4, 0xC0, 0xC1, 0xC3, 0xC5, 0xC7, 0xD1, 0xA6, 0x2C, 0x25, 0x5F, 0x3E, 0x3F,
    0xF8, 0xC9, 0xCA, 0xCB, 0xC8, 0xCD, 0xCE, 0xCF, 0xCC, 0x60, 0x3A, 0x23, 0x40, 0x27, 0x3D, 0x22,
    0xD8, 0x61, 0x62, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0xAB, 0xBB, 0xF0, 0xFD, 0xFE, 0xB1,
    0xB0, 0x6A, 0x6B, 0x6C, 0x6D, 0x6E, 0x6F, 0x70, 0x71, 0x72, 0xAA, 0xBA, 0xE6, 0xB8, 0xC6, 0xA4,
    0xB5, 0x7E, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79, 0x7A, 0xA1, 0xBF, 0xD0, 0xDD, 0xDE, 0xAE,
    0x5E, 0xA3, 0xA5, 0xB7, 0xA9, 0xA7, 0xB6, 0xBC, 0xBD, 0xBE, 0x5B, 0x5D, 0xAF, 0xA8, 0xB4, 0xD7,
    0x7B, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0xAD, 0xF4, 0xF6, 0xF2, 0xF3, 0xF5,
    0x7D, 0x4A, 0x4B, 0x4C, 0x4D, 0x4E, 0x4F, 0x50, 0x51, 0x52, 0xB9, 0xFB, 0xFC, 0xF9, 0xFA, 0xFF,
    0x5C, 0xF7, 0x53, 0x54, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5A, 0xB2, 0xD4, 0xD6, 0xD2, 0xD3, 0xD5,
    0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0xB3, 0xDB, 0xDC, 0xD9, 0xDA, 0x9F,
};

static const uint8_t EBCDIC_OF_LATIN1[256] = {
    0x00, 0x01, 0x02, 0x03, 0x37, 0x2D, 0x2E, 0x2F, 0x16, 0x05, 0x25, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F,
    0x10, 0x11, 0x12, 0x13, 0x3C, 0x3D, 0x32, 0x26, 0x18, 0x19, 0x3F, 0x27, 0x1C, 0x1D, 0x1E, 0x1F,
    0x40, 0x5A, 0x7F, 0x7B, 0x5B, 0x6C, 0x50, 0x7D, 0x4D, 0x5D, 0x5C, 0x4E, 0x6B, 0x60, 0x4B, 0x61,
    0xF0, 0xF1, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xF8, 0xF9, 0x7A, 0x5E, 0x4C, 0x7E, 0x6E, 0x6F,
    0x7C, 0xC1, 0xC2, 0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xC9, 0xD1, 0xD2, 0xD3, 0xD4, 0xD5, 0xD6,
    0xD7, 0xD8, 0xD9, 0xE2, 0xE3, 0xE4, 0xE5, 0xE6, 0xE7, 0xE8, 0xE9, 0xBA, 0xE0, 0xBB, 0xB0, 0x6D,
    0x79, 0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x89, 0x91, 0x92, 0x93, 0x94, 0x95, 0x96,
    0x97, 0x98, 0x99, 0xA2, 0xA3, 0xA4, 0xA5, 0xA6, 0xA7, 0xA8, 0xA9, 0xC0, 0x4F, 0xD0, 0xA1, 0x07,
    0x20, 0x21, 0x22, 0x23, 0x24, 0x15, 0x06, 0x17, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x09, 0x0A, 0x1B,
    0x30, 0x31, 0x1A, 0x33, 0x34, 0x35, 0x36, 0x08, 0x38, 0x39, 0x3A, 0x3B, 0x04, 0x14, 0x3E, 0xFF,
    0x41, 0xAA, 0x4A, 0xB1, 0x9F, 0xB2, 0x6A, 0xB5, 0xBD, 0xB4, 0x9A, 0x8A, 0x5F, 0xCA, 0xAF, 0xBC,
    0x90, 0x8F, 0xEA, 0xFA, 0xBE, 0xA0, 0xB6, 0xB3, 0x9D, 0xDA, 0x9B, 0x8B, 0xB7, 0xB8, 0xB9, 0xAB,
    0x64, 0x65, 0x62, 0x66, 0x63, 0x67, 0x9E, 0x68, 0x74, 0x71, 0x72, 0x73, 0x78, 0x75, 0x76, 0x77,
    0xAC, 0x69, 0xED, 0xEE, 0xEB, 0xEF, 0xEC, 0xBF, 0x80, 0xFD, 0xFE, 0xFB, 0xFC, 0xAD, 0xAE, 0x59,
    0x44, 0x45, 0x42, 0x46, 0x43, 0x47, 0x9C, 0x48, 0x54, 0x51, 0x52, 0x53, 0x58, 0x55, 0x56, 0x57,
    0x8C, 0x49, 0xCD, 0xCE, 0xCB, 0xCF, 0xCC, 0xE1, 0x70, 0xDD, 0xDE, 0xDB, 0xDC, 0x8D, 0x8E, 0xDF,
};

uint8_t ebcdic_from_latin1(char character)
{
    return EBCDIC_OF_LATIN1[(uint8_t)character];
}

char ebcdic_to_latin1(uint8_t byte)
{
    return (char)LATIN1_OF_EBCDIC[byte];
}

void ebcdic_put_field(uint8_t *field, size_t size, const char *text)
{
    for (size_t i = 0; i < size; i++)
        field[i] = *text ? ebcdic_from_latin1(*text++) : EBCDIC_BLANK;
}

bool ebcdic_starts_with(const uint8_t *field, const char *text)
{
    for (; *text; text++, field++) {
        if (*field != ebcdic_from_latin1(*text))
            return false;
    }
    return true;
}

size_t ebcdic_trimmed_length(const uint8_t *field, size_t size)
{
    while (size && field[size - 1] == EBCDIC_BLANK)
        size--;
    return size;
}

void ebcdic_get_field(const uint8_t *field, size_t size, char *text)
{
    size = ebcdic_trimmed_length(field, size);
    for (size_t i = 0; i < size; i++) {
        uint8_t character = LATIN1_OF_EBCDIC[field[i]];
        text[i] = (char)(character >= ' ' && character <= '~' ? character : '?');
    }
    text[size] = '\0';
}

/* Lower case is escaped because lookup folds it; the punctuation has a meaning in our paths. */
static bool is_fit_for_path(uint8_t character)
{
    return character > ' ' && character < '~' && !islower(character) && !strchr("/%,()", character);
}

static struct name_text name_text(const uint8_t *bytes, size_t size, bool has_qualifiers)
{
    struct name_text result;
    char *next = result.text;
    size_t length = ebcdic_trimmed_length(bytes, size);
    for (size_t i = 0; i < length || i == 0; i++) {
        uint8_t character = LATIN1_OF_EBCDIC[bytes[i]];
        if (character == '.' ? has_qualifiers && i > 0 : is_fit_for_path(character))
            *next++ = (char)character;
        else
            next += snprintf(next, 4, "%%%02X", bytes[i]);
    }
    *next = '\0';
    return result;
}

struct name_text dsname_text(const struct dsname *name)
{
    return name_text(name->bytes, sizeof name->bytes, true);
}

struct name_text simple_name_text(const struct simple_name *name)
{
    return name_text(name->bytes, sizeof name->bytes, false);
}

struct name_text volser_text(const struct volser *volser)
{
    return name_text(volser->bytes, sizeof volser->bytes, false);
}

static bool parse_name(const char *text, uint8_t *bytes, size_t size, const char *what,
                       struct error *err)
{
    if (!*text)
        return fail(err, ERR_INVALID, "%s cannot be empty", what);
    memset(bytes, EBCDIC_BLANK, size);
    size_t length = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (length == size)
            return fail(err, ERR_NAME_TOO_LONG, "%s: %s has at most %zu characters", text, what,
                        size);
        if (at[0] == '%' && isxdigit(at[1]) && isxdigit(at[2])) {
            char digits[] = {(char)at[1], (char)at[2], '\0'};
            bytes[length++] = (uint8_t)strtoul(digits, NULL, 16);
            at += 2;
        } else if (*at <= ' ' || *at > '~') {
            return fail(err, ERR_INVALID, "%s: %s holds only letters, digits, @, # and $", text,
                        what);
        } else {
            bytes[length++] = EBCDIC_OF_LATIN1[toupper(*at)];
        }
    }
    return true;
}

bool dsname_parse(const char *text, struct dsname *name, struct error *err)
{
    return parse_name(text, name->bytes, sizeof name->bytes, "a data set name", err);
}

bool simple_name_parse(const char *text, struct simple_name *name, struct error *err)
{
    return parse_name(text, name->bytes, sizeof name->bytes, "a member name or qualifier", err);
}

bool volser_parse(const char *text, struct volser *volser, struct error *err)
{
    return parse_name(text, volser->bytes, sizeof volser->bytes, "a volume serial", err);
}

static bool is_letter(uint8_t byte)
{
    uint8_t character = LATIN1_OF_EBCDIC[byte];
    return (character >= 'A' && character <= 'Z') || character == '@' || character == '#' ||
           character == '$';
}

static bool is_all_name_characters(const uint8_t *bytes, size_t length, bool allow_hyphen)
{
    for (size_t i = 0; i < length; i++) {
        uint8_t character = LATIN1_OF_EBCDIC[bytes[i]];
        if (!is_letter(bytes[i]) && !isdigit(character) && !(allow_hyphen && character == '-'))
            return false;
    }
    return true;
}

static bool check_qualifier(const uint8_t *bytes, size_t length, struct error *err)
{
    if (length == 0 || !is_letter(bytes[0]))
        return fail(err, ERR_INVALID, "each qualifier starts with a letter, @, # or $");
    if (!is_all_name_characters(bytes, length, true))
        return fail(err, ERR_INVALID, "a qualifier holds only letters, digits, @, #, $ and -");
    if (length > sizeof(struct simple_name))
        return fail(err, ERR_NAME_TOO_LONG, "a qualifier has at most 8 characters");
    return true;
}

bool dsname_check(const struct dsname *name, struct error *err)
{
    size_t length = ebcdic_trimmed_length(name->bytes, sizeof name->bytes);
    size_t start = 0;
    for (size_t i = 0; i <= length; i++) {
        if (i < length && name->bytes[i] != EBCDIC_PERIOD)
            continue;
        if (!check_qualifier(name->bytes + start, i - start, err))
            return fail_in(err, "%s is no valid data set name", dsname_text(name).text);
        start = i + 1;
    }
    return true;
}

bool member_name_check(const struct simple_name *name, struct error *err)
{
    size_t length = ebcdic_trimmed_length(name->bytes, sizeof name->bytes);
    if (is_letter(name->bytes[0]) && is_all_name_characters(name->bytes, length, false))
        return true;
    return fail(err, ERR_INVALID,
                "%s is no valid member name: it holds only letters, digits, @, # and $, and does "
                "not start with a digit",
                simple_name_text(name).text);
}

bool volser_check(const struct volser *volser, struct error *err)
{
    size_t length = ebcdic_trimmed_length(volser->bytes, sizeof volser->bytes);
    if (length && is_all_name_characters(volser->bytes, length, true))
        return true;
    return fail(err, ERR_INVALID,
                "%s is no valid volume serial: it holds only letters, digits, @, #, $ and -",
                volser_text(volser).text);
}

bool dsname_equal(const struct dsname *left, const struct dsname *right)
{
    return memcmp(left->bytes, right->bytes, sizeof left->bytes) == 0;
}

bool simple_name_equal(const struct simple_name *left, const struct simple_name *right)
{
    return memcmp(left->bytes, right->bytes, sizeof left->bytes) == 0;
}

bool volser_equal(const struct volser *left, const struct volser *right)
{
    return memcmp(left->bytes, right->bytes, sizeof left->bytes) == 0;
}

bool dsname_is(const struct dsname *name, const char *literal)
{
    struct dsname other;
    if (name->bytes[0] != ebcdic_from_latin1(*literal))
        return false;
    ebcdic_put_field(other.bytes, sizeof other.bytes, literal);
    return dsname_equal(name, &other);
}
