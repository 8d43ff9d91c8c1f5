/* Pages that stand in for those of a host file which must not be written. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

struct overlay;

struct overlay *overlay_new(void);
void overlay_free(struct overlay *overlay);

/* `offset` is a multiple of HOST_PAGE_SIZE. */
bool overlay_put_page(struct overlay *overlay, uint64_t offset, const uint8_t *page,
                      struct error *err);
/* Replaces those of the file's bytes that it has a page for. Threads may read at once. */
bool overlay_read(const struct overlay *overlay, uint64_t offset, uint8_t *bytes, size_t length,
                  struct error *err);
