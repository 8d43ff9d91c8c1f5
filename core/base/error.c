#include "core/base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Names come from users and volumes, and must not steer a terminal or forge a log line. */
static void format_line(char *line, size_t size, const char *format, va_list arguments)
{
    if (vsnprintf(line, size, format, arguments) < 0)
        line[0] = '\0';
    for (unsigned char *at = (unsigned char *)line; *at; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0)
            at[0] = at[1] = '?';
        else if (*at < 0x20 || *at == 0x7F)
            *at = '?';
    }
}

#define FORMAT_LINE(line, size, format) \
    do { \
        va_list arguments; \
        va_start(arguments, format); \
        format_line(line, size, format, arguments); \
        va_end(arguments); \
    } while (0)

static enum error_kind kind_of_errno(int host_errno)
{
    switch (host_errno) {
    case ENOENT:
        return ERR_NOT_FOUND;
    case EEXIST:
        return ERR_EXISTS;
    case ENOSPC:
    case EDQUOT:
        return ERR_NO_SPACE;
    case EFBIG:
        return ERR_TOO_LARGE;
    case EROFS:
        return ERR_READ_ONLY;
    case EACCES:
    case EPERM:
        return ERR_ACCESS;
    case EINTR:
        return ERR_INTERRUPTED;
    default:
        return ERR_IO;
    }
}

void error_set(struct error *err, enum error_kind kind, const char *format, ...)
{
    char line[ERROR_MESSAGE_SIZE]; /* an argument may be err->message itself */
    FORMAT_LINE(line, sizeof line, format);
    err->kind = kind;
    memcpy(err->message, line, strlen(line) + 1);
}

void error_set_errno(struct error *err, int host_errno, const char *format, ...)
{
    char line[ERROR_MESSAGE_SIZE];
    char words[128];
    FORMAT_LINE(line, sizeof line, format);
    error_set(err, kind_of_errno(host_errno), "%s: %s", line,
              strerror_r(host_errno, words, sizeof words));
}

void error_prefix(struct error *err, const char *format, ...)
{
    char line[ERROR_MESSAGE_SIZE];
    FORMAT_LINE(line, sizeof line, format);
    error_set(err, err->kind, "%s: %s", line, err->message);
}

void error_append(struct error *err, const char *format, ...)
{
    size_t used = strlen(err->message);
    FORMAT_LINE(err->message + used, sizeof err->message - used, format);
}

void log_note(const struct log *log, const char *format, ...)
{
    if (!log || !log->write)
        return;
    char line[2 * ERROR_MESSAGE_SIZE];
    FORMAT_LINE(line, sizeof line, format);
    log->write(log->context, line);
}
