/* The -o options, which a mount and the commands share. */
#pragma once

#include "core/access/content.h"
#include "core/dadsm/dadsm.h"

enum { OPTIONS_MAX_SHADOWS = 64 };

/* Zeroed is the default. Strings point into the text that was parsed. */
struct options {
    bool read_only;
    enum content_mode mode;
    const char *codepage;
    bool drop_sequence_numbers;
    bool lower_case;
    bool extensions;
    bool volume_folders;
    const char *master;
    bool no_catalog;
    bool no_statistics;
    const char *ispf_user;
    size_t shadow_count;
    const char *shadows[OPTIONS_MAX_SHADOWS]; /* one for each image, in order */
    bool ignore_shadows;
    const char *minidisk;
    const char *audit;
    const char *passwords;
    bool no_passwords;
    struct scratch_options scratch;
    struct attributes defaults;

    /* These mean something only to a mount. */
    const char *log;
    bool allow_other;
    bool no_exec;
    bool debug;
    const char *uid;
    const char *gid;
    const char *umask;
};

/* Adds a comma-separated list. It cuts up `list`, which must outlive the options. */
bool options_parse(struct options *options, char *list, struct error *err);

struct option_help {
    const char *name;
    const char *value; /* NULL if it takes none */
    const char *help;
};

/* Walks the documented options; NULL past the last. */
const struct option_help *options_help_at(size_t index);
