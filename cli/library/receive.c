#include "cli/library/library.h"

#include "core/service/xmit/xmit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_line(void *context, const char *line)
{
    (void)context;
    puts(line);
}

/* [VOLSER/]DSN[,ATTRIBUTES]; the name may be empty. `text` is cut up. */
static bool parse_target(char *text, struct dsname *name, struct receive_request *request,
                         struct error *err)
{
    char *rest = text;
    char *place = strsep(&rest, ",");
    char *slash = strchr(place, '/');
    if (slash) {
        *slash = '\0';
        if (!attributes_set(&request->attributes, "volume", place, err))
            return false;
        place = slash + 1;
    }
    request->name = *place ? name : NULL;
    return (!*place || dsname_parse(place, name, err)) &&
           (!rest || attributes_parse(&request->attributes, rest, err));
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
    char *target = string_copy(call->operand_count > 2 ? call->operands[2] : "");
    struct dsname name;
    struct spool *input = NULL;
    struct system *system;
    struct part part;
    bool ok = parse_target(target, &name, &request, err) &&
              spool_open_file(request.input_name, &input, err);
    request.input = input;
    ok = ok && call_open_system(call, call->operands[0], IMAGE_WRITE, &system, err) &&
         volume_set_begin(system->volumes, err) &&
         volume_set_end(system->volumes, xmit_receive(system, &request, &part, err), err);
    if (ok && !is_quiet)
        print_summary(&part);
    spool_free(input);
    free(target);
    return ok;
}
