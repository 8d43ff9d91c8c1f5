/* What a command is, and what it gets. Help, manual pages and completion come from these tables. */
#pragma once

#include "core/base/error.h"
#include "core/base/progress.h"
#include "core/service/lifecycle/lifecycle.h"

enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2, ANY_NUMBER = 1 << 30 };

struct flag {
    const char *name;  /* "volser", for --volser; NULL ends a table */
    char letter;       /* or 0 */
    const char *value; /* "SERIAL" in the help; NULL if it takes none */
    const char *help;
};

#define JSON_FLAG \
    { \
        "json", 0, NULL, "print JSON" \
    }

struct call;

struct command {
    const char *name;     /* NULL ends a table */
    const char *operands; /* "IMAGE [PATH]" */
    const char *summary;  /* one line, in lower case */
    const char *details;  /* paragraphs for --help and the manual page; or NULL */
    const struct flag *flags;
    size_t min_operands;
    size_t max_operands;
    bool takes_options; /* -o OPTIONS, as a mount takes them */
    bool (*run)(struct call *call, struct error *err);
    /*
     * In place of `run`. The verb is the operand at `verb_position`, and is taken out of the
     * operands before they are counted. A verb has its own flags.
     */
    const struct command *verbs;
    size_t verb_position;
    /* Where they are not STATUS_FAILED and STATUS_USAGE. */
    int failure_status;
    int usage_status;
};

struct call {
    char **operands;
    size_t operand_count;
    int status;                      /* the exit code if `run` succeeds */
    const struct log *log;           /* to standard error */
    const struct progress *progress; /* drawn on a terminal; says stop after SIGINT or SIGTERM */
    struct call_state *state;
};

bool call_has(const struct call *call, const char *flag);
/* The last one given, or NULL. */
const char *call_value(const struct call *call, const char *flag);
/* For a flag that may be repeated; NULL past the last. */
const char *call_value_at(const struct call *call, const char *flag, size_t index);
/* Leaves *value alone if the flag is absent. */
bool call_number(const struct call *call, const char *flag, uint32_t low, uint32_t high,
                 uint32_t *value, struct error *err);

/*
 * Opens IMAGE with the call's -o options: one image, several joined by commas, or a Hercules
 * configuration. The call owns the system, and syncs it after `run`.
 */
bool call_open_system(struct call *call, const char *images, enum image_access access,
                      struct system **system, struct error *err);
/* The same for one image that need be no OS volume. Its set is volume_set_images(*volumes). */
bool call_open_image(struct call *call, const char *path, enum image_access access,
                     struct volume_set **volumes, struct image **image, struct error *err);
/* An existing data set, named DSN or VOLSER/DSN: by the catalog first, then volume by volume. */
bool call_find_dataset(struct call *call, const char *name, struct part *part, struct error *err);
