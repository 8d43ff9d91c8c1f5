#include "core/service/vm/minidisk.h"

#include "core/base/number.h"

#include <stdlib.h>
#include <string.h>

struct extent {
    uint32_t start;
    uint32_t count;
};

static bool resolve(char *spec, struct extent *extent, struct error *err)
{
    char *colon = strchr(spec, ':');
    if (!colon)
        return fail(err, ERR_INVALID, "give START:COUNT in cylinders");
    *colon = '\0';
    return number_parse(spec, "the first cylinder", 0, UINT16_MAX, &extent->start, err) &&
           number_parse(colon + 1, "the number of cylinders", 1, UINT16_MAX, &extent->count, err);
}

static bool check_on_disk(const struct image *image, struct extent extent, struct error *err)
{
    return (extent.count && extent.start + extent.count <= image_cylinders(image)) ||
           fail(err, ERR_INVALID, "cylinders %u to %u are off %s, which has %u", extent.start,
                extent.start + extent.count - 1, image_path(image), image_cylinders(image));
}

bool minidisk_select(struct image *image, const char *spec, struct error *err)
{
    char *copy = string_copy(spec);
    struct extent extent;
    bool ok = resolve(copy, &extent, err) && check_on_disk(image, extent, err) &&
              image_restrict(image, (struct cylinder){extent.start}, extent.count, err);
    free(copy);
    return ok || fail_in(err, "minidisk %s", spec);
}
