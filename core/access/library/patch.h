/* New bytes for a load module that keeps its shape, so that its entries stay true. */
#pragma once

#include "core/access/library/library.h"

/*
 * If the member has TTRs in its entry, and the source has blocks of the same sizes, stores those
 * under all its entries and sets *is_patched. Otherwise it takes nothing from the source.
 */
bool library_try_patch(struct library *library, const struct simple_name *name,
                       const struct block_source *source, bool *is_patched, struct error *err);
