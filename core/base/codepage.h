/* A single-byte EBCDIC code page for user data. Immutable once open, so threads share it. */
#pragma once

#include "core/base/error.h"
#include "core/base/vector.h"

struct codepage;

/* Takes "037", "IBM-1047", "cp273" and iconv's own names; NULL is IBM-037. ERR_INVALID if the
 * page is unknown, or is not single-byte EBCDIC. */
bool codepage_open(const char *name, struct codepage **codepage, struct error *err);
void codepage_free(struct codepage *codepage);
/* "IBM-037" */
const char *codepage_name(const struct codepage *codepage);

enum { CODEPAGE_MAX_UTF8 = 3 };

/*
 * Writes UTF-8, at most CODEPAGE_MAX_UTF8 bytes for each byte, and returns its length. Every byte
 * has a character of its own, and none breaks or ends a line. An odd byte, which is a stray control
 * character or undefined, has a stand-in: its control picture, or else U+E000 plus its value.
 */
size_t codepage_decode(const struct codepage *codepage, const uint8_t *bytes, size_t length,
                       uint8_t *utf8);
/* The reverse, which takes control characters as themselves too. False if the page lacks it. */
bool codepage_encode(const struct codepage *codepage, uint32_t character, uint8_t *byte);

/* Any control character but tab and form feed. */
static inline bool character_is_stray(uint32_t character)
{
    return character < ' ' ? character != '\t' && character != '\f'
                           : character > '~' && character < 0xA0;
}

size_t codepage_count_odd(const struct codepage *codepage, const uint8_t *bytes, size_t length);

enum { TEXT_MAX_ODD_BYTES = 1000, TEXT_BYTES_PER_ODD_BYTE = 400 };

/* Whether records are still text. Old sources hold the odd X'00' from a mispunched card. */
static inline bool odd_bytes_are_rare(uint64_t odd_bytes, uint64_t all_bytes)
{
    return odd_bytes <= TEXT_MAX_ODD_BYTES && odd_bytes * TEXT_BYTES_PER_ODD_BYTE <= all_bytes;
}

/* For bytes that are ASCII text; all others map to NOT_ASCII. */
const struct byte_map *codepage_to_ascii(const struct codepage *codepage);
/* For printable ASCII and tabs. NULL if the page lacks one of them. */
const struct byte_map *codepage_from_ascii(const struct codepage *codepage);
