#include "core/base/findings.h"

#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>

static const char *const LEVEL_NAMES[] = {
    [FINDING_NOTE] = "note",
    [FINDING_REPAIRABLE] = "repairable",
    [FINDING_FAULT] = "fault",
};

const char *finding_level_name(enum finding_level level)
{
    return LEVEL_NAMES[level];
}

void findings_add(const struct findings *findings, enum finding_level level, const char *object,
                  struct cchhr address, const char *format, ...)
{
    char message[ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    findings->add(findings->context, &(struct finding){level, object, address, message});
}
