/* Finds the word that a user probably meant. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>

/* Start with `{.typed = word}`, then offer each candidate. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL while none is near enough */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);
/* Ends the error with "; did you mean 'PREFIXbest'?", if there is a best. Yields false. */
bool suggestion_append(const struct suggestion *suggestion, const char *prefix, struct error *err);
