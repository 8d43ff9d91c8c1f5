/* What every unit test needs: a folder of its own, names, and checks on struct error. */
#pragma once

#include "core/base/names.h"

#include <criterion/criterion.h>
#include <string.h>

/* These expect a `struct error err` in scope. */
#define assert_ok(call) cr_assert((call), "%s: %s", #call, err.message)
#define assert_fails(call, expected_kind, words) \
    do { \
        cr_assert(!(call), "%s succeeded", #call); \
        cr_assert(err.kind == (expected_kind), "wrong kind %d: %s", err.kind, err.message); \
        cr_assert(strstr(err.message, words), "no '%s' in: %s", words, err.message); \
    } while (0)

/* As `TestSuite(name, .init = scratch_enter, .fini = scratch_leave)`: a fresh current folder. */
void scratch_enter(void);
void scratch_leave(void);

struct dsname dsn(const char *text);
struct simple_name simple(const char *text);
