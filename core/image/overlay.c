#include "core/image/overlay.h"

#include "core/base/map.h"
#include "core/base/memory.h"
#include "core/base/spool.h"
#include "core/image/host_file.h"

#include <stdlib.h>

struct overlay {
    struct map places; /* from a page's offset in the file to its offset in the spool */
    struct spool *pages;
};

struct overlay *overlay_new(void)
{
    struct overlay *overlay = memory_new(1, sizeof *overlay);
    overlay->pages = spool_new();
    return overlay;
}

void overlay_free(struct overlay *overlay)
{
    if (!overlay)
        return;
    map_clear(&overlay->places, free);
    spool_free(overlay->pages);
    free(overlay);
}

bool overlay_put_page(struct overlay *overlay, uint64_t offset, const uint8_t *page,
                      struct error *err)
{
    uint64_t *place = map_get(&overlay->places, &offset, sizeof offset);
    uint64_t at = place ? *place : spool_size(overlay->pages);
    if (!spool_write(overlay->pages, at, page, HOST_PAGE_SIZE, err))
        return false;
    if (!place) {
        place = memory_new(1, sizeof *place);
        *place = at;
        map_put(&overlay->places, &offset, sizeof offset, place);
    }
    return true;
}

bool overlay_read(const struct overlay *overlay, uint64_t offset, uint8_t *bytes, size_t length,
                  struct error *err)
{
    for (size_t done = 0; done < length;) {
        size_t within = (offset + done) % HOST_PAGE_SIZE;
        size_t part = MIN_OF(length - done, HOST_PAGE_SIZE - within);
        uint64_t start = offset + done - within;
        const uint64_t *place = map_get(&overlay->places, &start, sizeof start);
        if (place && !spool_read(overlay->pages, *place + within, bytes + done, part, err))
            return false;
        done += part;
    }
    return true;
}
