/* One line of `dasdfs ls`, as text or as JSON. */
#pragma once

#include "core/base/json.h"
#include "core/tree/describe.h"

struct row {
    const char *name;
    const char *path;
    mode_t type;
    const char *link_target;
    bool has_size;
    uint64_t size;
    struct description description;
};

/* The heading that suits this row and those beside it. */
void row_print_heading(const struct row *row, bool is_of_members);
void row_print(const struct row *row);
void row_write_json(const struct row *row, struct json *json);
