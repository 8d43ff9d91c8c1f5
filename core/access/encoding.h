/* Text files in other encodings than UTF-8, told apart from data that is not text. */
#pragma once

#include "core/base/spool.h"

/* UTF-8, without a byte-order mark or a final Ctrl-Z. */
struct utf8_text {
    const struct spool *spool;
    uint64_t start;
    uint64_t end;
    bool is_declared;        /* a mark, or a conversion, rules out other encodings */
    struct spool *converted; /* owns `spool`, if that is a copy */
};

/*
 * Takes the input as UTF-8, unless it starts as UTF-16 or UTF-32 does. ERR_BAD_CHARACTER if it
 * then does not decode. Free the text in any case.
 */
bool utf8_text_open(const struct spool *input, struct utf8_text *text, struct error *err);
/* For input that is not UTF-8. ERR_BAD_CHARACTER if it does not look like Windows-1252 either. */
bool utf8_text_open_windows(const struct spool *input, struct utf8_text *text, struct error *err);
void utf8_text_free(struct utf8_text *text);
