/* A single-byte EBCDIC code page for user data. Immutable once open, so threads share it. */
#pragma once

#include "core/base/error.h"

struct codepage;

/* Takes "037", "IBM-1047", "cp273" and iconv's own names; NULL is IBM-037. ERR_INVALID if the
 * page is unknown, or is not single-byte EBCDIC. */
bool codepage_open(const char *name, struct codepage **codepage, struct error *err);
void codepage_free(struct codepage *codepage);
