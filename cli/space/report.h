/* Named values, printed as aligned lines or as one JSON object, so that both say the same. */
#pragma once

#include "cli/frame/command.h"
#include "core/base/json.h"

struct report {
    bool as_json;
    struct json json;
    const char *list; /* the name of the open list, or NULL */
    bool in_row;
};

/* JSON if the call has --json. */
struct report report_begin(const struct call *call);
void report_end(struct report *report);

/* An empty text is null in JSON. */
void report_text(struct report *report, const char *name, const char *text);
void report_number(struct report *report, const char *name, uint32_t number);
/* As text, in so many hex digits. */
void report_hex(struct report *report, const char *name, uint32_t number, int digits);

/* A list of rows; as text, each row is one line of NAME=VALUE words. */
void report_begin_list(struct report *report, const char *name);
void report_end_list(struct report *report);
void report_begin_row(struct report *report);
void report_end_row(struct report *report);
/* A row with the first track and size of a range. */
void report_range(struct report *report, struct track_range range, uint32_t heads);
