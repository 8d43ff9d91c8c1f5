/* A CP volume's label, allocation map and directory pages, as a small FB-512 image. */
#include "core/service/vm/allocate.h"
#include "core/service/vm/directory_disk.h"
#include "core/service/vm/source.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PAGES = 8 };

static void list(const struct cp_volume *volume)
{
    struct allocation run;
    for (uint32_t cursor = 0; allocation_next(volume, &cursor, &run);)
        if (run.last >= PAGES)
            abort();
    struct vm_directory directory;
    struct buffer listing = {0};
    struct error err;
    if (cp_directory_read(volume, &directory, &err))
        cp_directory_print(&directory, true, &listing);
    buffer_free(&listing);
    cp_directory_free(&directory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int fd = memfd_create("volume", 0);
    if (fd < 0 || write(fd, data, size) != (ssize_t)size ||
        ftruncate(fd, PAGES * CP_PAGE_SIZE) != 0)
        abort();
    struct fba_file file = {{.fd = fd}, "volume", PAGES * FBA_BLOCKS_PER_PAGE};
    struct cp_volume volume;
    struct error err;
    if (cp_volume_load(&(struct cp_disk){.fba = &file}, &volume, &err))
        list(&volume);
    cp_volume_free(&volume);
    close(fd);
    return 0;
}
