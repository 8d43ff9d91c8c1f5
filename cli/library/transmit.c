#include "cli/library/library.h"

#include "core/base/fileio.h"
#include "core/image/new_file.h"
#include "core/service/xmit/xmit.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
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

/* Shadow files and the other files of a split image start the same way. */
static bool is_disk_image(const char *path)
{
    static const char MAGIC[] = "CKD_";
    char start[sizeof MAGIC - 1] = "";
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool is_image = fd >= 0 && read(fd, start, sizeof start) == (ssize_t)sizeof start &&
                    memcmp(start, MAGIC, sizeof start) == 0;
    if (fd >= 0)
        close(fd);
    return is_image;
}

static bool check_replaceable(const char *path, bool force, struct error *err)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode))
        return fail(err, ERR_INVALID, "%s is not a regular file; give - for standard output", path);
    if (is_disk_image(path))
        return fail(err, ERR_INVALID, "%s is a disk image, and is not replaced by an XMIT file",
                    path);
    return force || fail(err, ERR_EXISTS, "%s exists; give --force to replace it", path);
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
    bool ok = check_replaceable(path, force, err) && new_file_start(&file, path, NULL, err) &&
              transmit_to((struct output){file.file.fd, path}, call, system, &part, err) &&
              new_file_publish(&file, force, err);
    new_file_close(&file);
    return ok;
}
