#include "cli/library/library.h"

#include "core/access/library/library.h"

#include <stdio.h>

static bool compress_one(struct call *call, struct system *system, const char *name,
                         struct buffer *report, struct error *err)
{
    struct part part;
    struct library *library = NULL;
    bool ok = call_find_dataset(call, name, &part, err) &&
              library_open(part.volume, &part.dataset.name, &library, err) &&
              lifecycle_check_writable(system, &part, err) && library_compress(library, err);
    if (ok)
        buffer_printf(report, "%s: %u of %u tracks in use, %u before\n",
                      dsname_text(&part.dataset.name).text,
                      dataset_used_tracks(&library_part(library)->dataset),
                      dataset_tracks(&part.dataset), dataset_used_tracks(&part.dataset));
    library_free(library);
    return ok;
}

static bool compress_all(struct call *call, struct system *system, struct buffer *report,
                         struct error *err)
{
    for (size_t i = 1; i < call->operand_count; i++) {
        if (!compress_one(call, system, call->operands[i], report, err) ||
            !progress_report(call->progress, i, call->operand_count - 1, err))
            return false;
    }
    return true;
}

bool run_compress(struct call *call, struct error *err)
{
    struct system *system;
    struct buffer report = {0};
    bool ok = call_open_system(call, call->operands[0], IMAGE_WRITE, &system, err) &&
              volume_set_begin(system->volumes, err) &&
              volume_set_end(system->volumes, compress_all(call, system, &report, err), err);
    if (ok)
        fwrite(report.bytes, 1, report.length, stdout);
    buffer_free(&report);
    return ok;
}
