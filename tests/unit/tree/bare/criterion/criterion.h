/*
 * Criterion cannot start under ThreadSanitizer. This is as much of it as threads_test.c needs, to
 * be a plain program that runs each test in turn.
 */
#pragma once

#include <stdbool.h>

_Noreturn void bare_fail(const char *file, int line, const char *format, ...);
void bare_add_test(void (*test)(void));

#define cr_assert(...) BARE_ASSERT(__VA_ARGS__, "")
#define BARE_ASSERT(condition, ...) \
    ((condition) ? (void)0 : bare_fail(__FILE__, __LINE__, " " __VA_ARGS__))
#define cr_assert_eq(left, ...) BARE_ASSERT_EQ(left, __VA_ARGS__, "")
#define BARE_ASSERT_EQ(left, right, ...) BARE_ASSERT((left) == (right), __VA_ARGS__)

#define TestSuite(...) struct bare_suite
#define Test(suite, name) \
    static void name(void); \
    __attribute__((constructor)) static void add_##name(void) \
    { \
        bare_add_test(name); \
    } \
    static void name(void)
