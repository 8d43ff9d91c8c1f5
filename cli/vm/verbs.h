/* The verbs of `dasdfs vm`, and what they share. */
#pragma once

#include "cli/frame/command.h"
#include "core/service/vm/volume.h"

/* The first operand, open as a CKD or an FBA image. It must not be copied. */
struct open_disk {
    struct cp_disk disk;
    struct fba_file fba;
};

/* Close it, whether or not this succeeds. */
bool disk_open(struct call *call, enum image_access access, struct open_disk *open,
               struct error *err);
void disk_close(struct open_disk *open);

bool run_vm_format(struct call *call, struct error *err);
bool run_vm_allocate(struct call *call, struct error *err);
bool run_vm_directory(struct call *call, struct error *err);
