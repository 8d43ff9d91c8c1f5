#include "tests/support/scratch.h"
#include "tests/unit/tree/folder.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TESTS = 16 };

static void (*tests[MOST_TESTS])(void);
static size_t test_count;

void bare_fail(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: failed:", file, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

void bare_add_test(void (*test)(void))
{
    cr_assert(test_count < MOST_TESTS);
    tests[test_count++] = test;
}

int main(void)
{
    scratch_enter();
    for (size_t i = 0; i < test_count; i++) {
        tests[i]();
        folder_remove("volumes");
    }
    scratch_leave();
    printf("%zu tests passed\n", test_count);
    return EXIT_SUCCESS;
}
