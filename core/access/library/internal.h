/* What the files behind library.h share. */
#pragma once

#include "core/access/library/directory.h"

struct library {
    struct part part;
    struct directory directory;
    struct roster roster;
    uint64_t move_count;
    bool knows_end;
    struct position end;  /* new members follow this record */
    bool lacks_last_mark; /* the last member stops there, with no file mark */
};

static inline const struct device *library_device(const struct library *library)
{
    return volume_device(library->part.volume);
}

/* "MY.JCL(BUILD)", or the data set's name alone if `member` is NULL. */
struct member_text {
    char text[2 * sizeof(struct name_text)];
};

struct member_text member_text(const struct library *library, const struct simple_name *member);

/* The entry, or ERR_NOT_FOUND. */
bool library_require(const struct library *library, const struct simple_name *name,
                     const struct member **entry, struct error *err);
/* Whether a name may be added, or overwritten. */
bool library_check_name(const struct library *library, const struct simple_name *name,
                        struct error *err);
/* Takes a name out of the roster. If it was the main entry, an alias takes its place. */
void library_unlink(struct library *library, const struct simple_name *name);
