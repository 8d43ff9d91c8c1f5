/* Any file as an AWS or HET tape of a DDR dump. A dump that passes its check can be read whole. */
#include "core/service/ddr/dump_reader.h"
#include "core/service/ddr/records.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void read_back(struct dump_reader *reader)
{
    const struct device *device = dump_reader_device(reader);
    struct track_image track = {0};
    struct buffer run = {0};
    struct error err;
    for (uint32_t cylinder = dump_reader_cylinders(reader); cylinder-- > 0;) {
        if (!dump_reader_has(reader, (struct cylinder){cylinder}))
            continue;
        for (uint32_t head = 0; head < device->heads; head++)
            if (!dump_reader_read(reader, (struct track){cylinder * device->heads + head}, &track,
                                  &err) ||
                !ddr_track_encode(&track, (struct cchh){0}, &run, &err))
                abort();
    }
    track_image_free(&track);
    buffer_free(&run);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("tape", 0);
    if (fd < 0 || write(fd, data, size) != (ssize_t)size)
        abort();
    char *path = string_format("/proc/self/fd/%d", fd);
    struct tape_names names = {&path, 1};
    struct dump_reader *reader;
    struct error err;
    if (dump_reader_open(&names, size % 7 == 0, NULL, &reader, &err))
        read_back(reader);
    dump_reader_close(reader);
    free(path);
    close(fd);
    return 0;
}
