#include "tests/support/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Criterion runs each test in a process of its own. */
static char folder[] = "/tmp/dasdfs-test-XXXXXX";

void scratch_enter(void)
{
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

void scratch_leave(void)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

struct dsname dsn(const char *text)
{
    struct dsname name;
    struct error err;
    assert_ok(dsname_parse(text, &name, &err));
    return name;
}

struct simple_name simple(const char *text)
{
    struct simple_name name;
    struct error err;
    assert_ok(simple_name_parse(text, &name, &err));
    return name;
}
