#include "cli/library/library.h"

#include "cli/frame/operands.h"
#include "core/service/xmit/xmit.h"

#include <stdio.h>

static void print_line(void *context, const char *line)
{
    (void)context;
    puts(line);
}

static void print_summary(const struct part *part)
{
    const struct dataset *dataset = &part->dataset;
    printf("received %s on %s: DSORG %s, RECFM %s, LRECL %u, BLKSIZE %u, %u tracks\n",
           dsname_text(&dataset->name).text, volser_text(volume_serial(part->volume)).text,
           dsorg_text(dataset->dcb.dsorg).text, recfm_text(dataset->dcb.recfm).text,
           dataset->dcb.lrecl, dataset->dcb.blksize, dataset_tracks(dataset));
}

bool run_receive(struct call *call, struct error *err)
{
    bool is_quiet = call_has(call, "quiet");
    struct log message = {is_quiet ? NULL : print_line};
    struct receive_request request = {
        .input_name = call->operands[1],
        .replace = call_has(call, "force"),
        .message = &message,
        .progress = call->progress,
    };
    const char *target = call->operand_count > 2 ? call->operands[2] : "";
    struct dsname name;
    bool has_name;
    struct spool *input = NULL;
    struct system *system;
    struct part part;
    bool ok = parse_new_dataset(target, &name, &has_name, &request.attributes, err) &&
              spool_open_file(request.input_name, &input, err);
    request.name = has_name ? &name : NULL;
    request.input = input;
    ok = ok && call_open_system(call, call->operands[0], IMAGE_WRITE, &system, err) &&
         volume_set_begin(system->volumes, err) &&
         volume_set_end(system->volumes, xmit_receive(system, &request, &part, err), err);
    if (ok && !is_quiet)
        print_summary(&part);
    spool_free(input);
    return ok;
}
