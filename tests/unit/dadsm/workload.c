#include "tests/unit/dadsm/workload.h"

#include <stdlib.h>

static unsigned below(unsigned *seed, unsigned limit)
{
    return (unsigned)rand_r(seed) % limit;
}

static struct dsname random_name(unsigned *seed, unsigned names)
{
    char text[16];
    snprintf(text, sizeof text, "D%u", below(seed, names));
    return dsn(text);
}

static bool random_allocation(unsigned *seed, unsigned names, const struct dsname *name)
{
    static const char *const REQUESTS[] = {
        "space=trk:1:1",   "space=trk:1:1",
        "space=trk:2:1",   "space=trk:1:2",
        "space=trk:9:1",   "space=trk:2:1:3",
        "space=trk:0:1",   "space=trk:1:1,sul",
        "space=cyl:1:1",   "space=cyl:1:1,split=3",
        "split=2:d0",      "space=trk:1,suballoc=d0",
        "space=trk:3,alx", "dsorg=is,space=cyl:1,index=1",
    };
    struct attributes attributes = {0};
    struct dataset dataset;
    assert_ok(attributes_parse(&attributes, REQUESTS[below(seed, COUNT_OF(REQUESTS))], &err));
    attributes.sharing.other = random_name(seed, names);
    return dadsm_allocate(volume, name, &attributes, &dataset, &err);
}

bool random_request(unsigned *seed, unsigned names)
{
    struct dsname name = random_name(seed, names);
    struct dsname other = random_name(seed, names);
    struct dataset dataset;
    if (!vtoc_find(volume, &name, &dataset))
        return random_allocation(seed, names, &name);
    switch (below(seed, 10)) {
    case 0:
        return dadsm_rename(volume, &name, &other, &err);
    case 1:
        return dadsm_release(volume, &dataset, &err);
    case 2:
        return dadsm_reallocate(volume, &dataset, 1 + below(seed, 6), &err);
    case 3:
    case 4:
    case 5:
        return dadsm_scratch(volume, &name, (struct scratch_options){0}, &err);
    default:
        return dadsm_extend(volume, &dataset, 1 + below(seed, 3), &err);
    }
}
