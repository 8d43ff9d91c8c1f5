/* How each layer tells fsck what is wrong with the structures that only it knows. */
#pragma once

#include "devgeom/address.h"

enum finding_level {
    FINDING_NOTE,       /* lawful, but worth knowing */
    FINDING_REPAIRABLE, /* the layer's repair call mends it */
    FINDING_FAULT,      /* it cannot be mended without discarding data */
};

/* "note", "repairable" or "fault". */
const char *finding_level_name(enum finding_level level);

struct finding {
    enum finding_level level;
    const char *object;   /* "VTOC", "MY.JCL(BUILD)", "catalog index A.B" */
    struct cchhr address; /* none for a fault of the host file */
    const char *message;
};

/* The finding's strings last only for the call. */
struct findings {
    void (*add)(void *context, const struct finding *finding);
    void *context;
};

void findings_add(const struct findings *findings, enum finding_level level, const char *object,
                  struct cchhr address, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
