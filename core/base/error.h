/*
 * The one way to fail: a function takes `struct error *err` last, and returns false after
 * filling it. Callers add what they were doing on the way up.
 */
#pragma once

#include <stdbool.h>

enum error_kind {
    ERR_NONE,
    ERR_NOT_FOUND,
    ERR_EXISTS,
    ERR_INVALID, /* a bad name, attribute or request */
    ERR_NAME_TOO_LONG,
    ERR_BAD_RECORD,    /* data that does not fit the record format */
    ERR_BAD_CHARACTER, /* text outside the code page */
    ERR_NO_SPACE,      /* on the volume, in its VTOC or catalog, or on the host */
    ERR_TOO_LARGE,     /* past a stated limit */
    ERR_NOT_EMPTY,
    ERR_NOT_DIRECTORY,
    ERR_IS_DIRECTORY,
    ERR_READ_ONLY,
    ERR_ACCESS,        /* a password or host permission is missing */
    ERR_NOT_PERMITTED, /* unexpired, unmovable, VSAM, a system data set */
    ERR_BUSY,
    ERR_NOT_MOUNTED, /* a volume that is needed is not there */
    ERR_UNSUPPORTED,
    ERR_CROSS_DEVICE,
    ERR_NO_ATTRIBUTE,
    ERR_DAMAGED, /* the image or an input file breaks its format */
    ERR_IO,
    ERR_INTERRUPTED,
    ERR_USAGE, /* a wrong command line */
};

enum { ERROR_MESSAGE_SIZE = 768 };

struct error {
    enum error_kind kind;
    char message[ERROR_MESSAGE_SIZE]; /* one line, free of control characters */
};

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

void error_set(struct error *err, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3);
void error_set_errno(struct error *err, int host_errno, const char *format, ...) PRINTF_LIKE(3);
void error_prefix(struct error *err, const char *format, ...) PRINTF_LIKE(2);
void error_append(struct error *err, const char *format, ...) PRINTF_LIKE(2);

static inline bool error_result(void)
{
    return false;
}

/* Each yields false, for `return fail(...)`. They are macros so that analysers see that too. */
#define fail(err, kind, ...) (error_set(err, kind, __VA_ARGS__), error_result())
/* Appends strerror's words, and takes the kind from the errno. */
#define fail_errno(err, number, ...) (error_set_errno(err, number, __VA_ARGS__), error_result())
/* Puts "context: " before the message that a callee left. */
#define fail_in(err, ...) (error_prefix(err, __VA_ARGS__), error_result())
/* As fail, and ends with the manual's code: "... (Scratch return code 8)". */
#define fail_code(err, kind, service, code, ...) \
    (error_set(err, kind, __VA_ARGS__), \
     error_append(err, " (%s return code %d)", service, (int)(code)), error_result())

/* Where things that are worth telling, but are no failure, go. A zeroed log drops them. */
struct log {
    void (*write)(void *context, const char *line);
    void *context;
};

void log_note(const struct log *log, const char *format, ...) PRINTF_LIKE(2);
