#include "cli/library/library.h"

#include "core/base/fileio.h"
#include "core/service/export/export.h"
#include "core/service/xmit/xmit.h"

#include <string.h>
#include <unistd.h>

struct output {
    int fd;
    const char *name;
};

static bool write_output(void *context, const void *bytes, size_t length, struct error *err)
{
    const struct output *output = context;
    return file_write(output->fd, bytes, length, output->name, err);
}

static bool transmit_to(struct output output, const struct call *call, struct system *system,
                        const struct part *part, struct error *err)
{
    return xmit_transmit(system, part, &(struct byte_sink){write_output, NULL, &output},
                         call->progress, err);
}

bool run_transmit(struct call *call, struct error *err)
{
    const char *path = call->operands[2];
    struct system *system;
    struct part part;
    if (!call_open_system(call, call->operands[0], IMAGE_READ, &system, err) ||
        !call_find_dataset(call, call->operands[1], &part, err))
        return false;
    if (strcmp(path, "-") == 0)
        return transmit_to((struct output){STDOUT_FILENO, "standard output"}, call, system, &part,
                           err);

    bool force = call_has(call, "force");
    struct new_file file = {0};
    bool ok = export_start(&file, path, force, err) &&
              transmit_to((struct output){file.file.fd, path}, call, system, &part, err) &&
              new_file_publish(&file, force, err);
    new_file_close(&file);
    return ok;
}
