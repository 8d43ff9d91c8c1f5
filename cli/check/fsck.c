#include "cli/check/run.h"

#include "core/base/json.h"
#include "core/base/number.h"
#include "core/check/check.h"

/* Findings are printed as they come, for a bad volume may have very many. */
struct report {
    bool as_json;
    struct json json;
    struct check_totals found;
    struct check_totals left;
};

static void print_finding(void *context, const struct finding *finding)
{
    struct report *report = context;
    struct field_text address = cchhr_text(finding->address);
    const char *cchhr = cchhr_is_none(finding->address) ? NULL : address.text;
    if (!report->as_json) {
        printf("%s: %s%s%s: %s\n", finding_level_name(finding->level), finding->object,
               cchhr ? " at CCHHR " : "", cchhr ? cchhr : "", finding->message);
        return;
    }
    json_begin_object(&report->json, NULL);
    json_string(&report->json, "level", finding_level_name(finding->level));
    json_string(&report->json, "object", finding->object);
    json_string(&report->json, "cchhr", cchhr);
    json_string(&report->json, "message", finding->message);
    json_end_object(&report->json);
}

static bool run_pass(struct report *report, const char *key, struct check_target *target,
                     const struct check_request *request, struct check_totals *totals,
                     struct error *err)
{
    if (report->as_json)
        json_begin_array(&report->json, key);
    bool ok = check_image(target, request, totals, err);
    if (report->as_json)
        json_end_array(&report->json);
    return ok;
}

static bool run_passes(struct report *report, struct check_target *target, bool repair,
                       const struct progress *progress, struct error *err)
{
    struct findings findings = {print_finding, report};
    struct check_request request = {repair, &findings, progress};
    if (!run_pass(report, "findings", target, &request, &report->found, err))
        return false;
    report->left = report->found;
    if (!repair || !report->found.repairable)
        return true;
    if (!image_set_sync(volume_set_images(target->volumes), err))
        return false;
    if (!report->as_json)
        puts("Checking again after the repair.");
    request.repair = false;
    return run_pass(report, "remaining", target, &request, &report->left, err);
}

static enum fsck_status verdict(const struct report *report)
{
    if (report->left.faults || report->left.repairable)
        return FSCK_UNCORRECTED;
    return report->found.repairable ? FSCK_CORRECTED : FSCK_CLEAN;
}

static void print_summary(const struct report *report, const struct check_target *target,
                          bool repair)
{
    const struct check_totals *left = &report->left;
    size_t problems = left->faults + left->repairable;
    printf("%s: ", image_path(target->image));
    if (target->volume)
        printf("%s, %zu data set%s: ", volser_text(volume_serial(target->volume)).text,
               left->datasets, plural(left->datasets));
    if (!problems)
        puts(report->found.repairable ? "repaired, now clean" : "clean");
    else if (repair)
        printf("%zu problem%s left\n", problems, plural(problems));
    else if (left->repairable)
        printf("%zu problem%s; --repair mends %zu\n", problems, plural(problems), left->repairable);
    else
        printf("%zu problem%s that --repair cannot mend\n", problems, plural(problems));
}

static void finish_json(struct report *report, const struct check_target *target,
                        enum fsck_status status)
{
    struct json *json = &report->json;
    json_string(json, "volser",
                target->volume ? volser_text(volume_serial(target->volume)).text : NULL);
    json_number(json, "datasets", (int64_t)report->found.datasets);
    json_number(json, "status", status);
    json_end_object(json);
}

bool run_fsck(struct call *call, struct error *err)
{
    bool repair = call_has(call, "repair") || call_has(call, "auto") || call_has(call, "preen");
    if (repair && call_has(call, "no-change"))
        return fail(err, ERR_USAGE, "-n forbids the changes that --repair, -y, -a and -p ask for");

    struct check_target target = {0};
    if (!call_open_image(call, call->operands[0], repair ? IMAGE_REPAIR : IMAGE_READ,
                         &target.volumes, &target.image, err))
        return false;

    struct report report = {.as_json = call_has(call, "json"), .json = {.out = stdout}};
    if (report.as_json) {
        json_begin_object(&report.json, NULL);
        json_string(&report.json, "image", call->operands[0]);
    }
    enum fsck_status status = FSCK_FAILED;
    if (run_passes(&report, &target, repair, call->progress, err))
        status = verdict(&report);
    else if (err->kind == ERR_INTERRUPTED)
        status = FSCK_CANCELLED;

    if (report.as_json)
        finish_json(&report, &target, status);
    else if (status < FSCK_FAILED)
        print_summary(&report, &target, repair);
    if (status == FSCK_CANCELLED)
        log_note(call->log, "interrupted; the check is incomplete");
    call->status = (int)status;
    return status != FSCK_FAILED;
}
