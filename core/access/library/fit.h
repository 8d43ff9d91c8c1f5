/* Whether a member's block agrees with a library's record format. */
#pragma once

#include "core/access/blocks.h"

/* Fails with `kind`. What the DCB leaves unset passes, and so does a file mark. */
bool block_check_fit(const struct block *block, const struct dcb *dcb, enum error_kind kind,
                     struct error *err);
