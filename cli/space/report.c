#include "cli/space/report.h"

enum { NAME_WIDTH = 26 };

struct report report_begin(const struct call *call)
{
    struct report report = {.as_json = call_has(call, "json"), .json = {.out = stdout}};
    if (report.as_json)
        json_begin_object(&report.json, NULL);
    return report;
}

void report_end(struct report *report)
{
    if (report->as_json)
        json_end_object(&report->json);
}

void report_text(struct report *report, const char *name, const char *text)
{
    if (report->as_json)
        json_string(&report->json, name, *text ? text : NULL);
    else if (report->in_row)
        printf(" %s=%s", name, text);
    else
        printf("%-*s %s\n", NAME_WIDTH, name, *text ? text : "-");
}

void report_number(struct report *report, const char *name, uint32_t number)
{
    char text[16];
    snprintf(text, sizeof text, "%u", number);
    if (report->as_json)
        json_number(&report->json, name, number);
    else
        report_text(report, name, text);
}

void report_hex(struct report *report, const char *name, uint32_t number, int digits)
{
    char text[16];
    snprintf(text, sizeof text, "%0*X", digits, number);
    report_text(report, name, text);
}

void report_begin_list(struct report *report, const char *name)
{
    report->list = name;
    if (report->as_json)
        json_begin_array(&report->json, name);
}

void report_end_list(struct report *report)
{
    report->list = NULL;
    if (report->as_json)
        json_end_array(&report->json);
}

void report_begin_row(struct report *report)
{
    report->in_row = true;
    if (report->as_json)
        json_begin_object(&report->json, NULL);
    else
        printf("%-*s", NAME_WIDTH, report->list);
}

void report_end_row(struct report *report)
{
    report->in_row = false;
    if (report->as_json)
        json_end_object(&report->json);
    else
        putchar('\n');
}

void report_range(struct report *report, struct track_range range, uint32_t heads)
{
    report_begin_row(report);
    report_number(report, "cylinder", range.first.number / heads);
    report_number(report, "head", range.first.number % heads);
    report_number(report, "tracks", range.count);
    report_end_row(report);
}
