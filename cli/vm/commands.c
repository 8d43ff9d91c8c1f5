#include "cli/frame/groups.h"
#include "cli/vm/verbs.h"

static const struct flag FORMAT_FLAGS[] = {
    {"volser", 0, "SERIAL", "the volume serial; by default the one it has"},
    {"range", 0, "FIRST-LAST", "only these cylinders, or FB-512 pages"},
    {"label-only", 0, NULL, "change the serial and nothing else"},
    {"device", 0, "DEVICE",
     "of a new image: a CKD type, or FB-512; by default the extension, or 3330"},
    {"cylinders", 0, "N", "the size of a new CKD image"},
    {"blocks", 0, "N", "the size of a new FB-512 image"},
    {"format", 0, "FORMAT",
     "of a new CKD image: ckd, cckd or cckd64; by default the extension, or cckd"},
    {"force", 0, NULL, "format what holds data"},
    {0},
};

static const struct flag ALLOCATE_FLAGS[] = {
    {"force", 0, NULL, "take space from the active directory, which is then lost"},
    JSON_FLAG,
    {0},
};

static const struct flag DIRECTORY_FLAGS[] = {
    {"check", 0, NULL, "only check SOURCE; no IMAGE is needed"},
    {"passwords", 0, NULL, "show passwords in the listing"},
    {"force", 0, NULL, "allow minidisks that overlap"},
    JSON_FLAG,
    {0},
};

static const struct command VERBS[] = {
    {
        .name = "format",
        .operands = "IMAGE",
        .summary = "format a volume in CP's 4,096-byte pages",
        .details = "Makes the image if it is not there. A range that starts at 0 also gets CP's "
                   "label and a new allocation map; any other leaves those alone.",
        .flags = FORMAT_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .takes_options = true,
        .run = run_vm_format,
    },
    {
        .name = "allocate",
        .operands = "IMAGE [TYPE FIRST LAST]...",
        .summary = "show or change a CP volume's allocation map",
        .details = "TYPE is TEMP, PERM, TDSK, DRCT, PAGE, DUMP or OVRD. FIRST and LAST are "
                   "cylinders, or pages on FB-512.",
        .flags = ALLOCATE_FLAGS,
        .min_operands = 1,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_vm_allocate,
    },
    {
        .name = "directory",
        .operands = "IMAGE [SOURCE]",
        .summary = "list, check or write the CP directory",
        .details = "Without SOURCE, lists the volume's directory as statements. With it, checks "
                   "the statements, writes them to DRCT space that the active directory does not "
                   "use, and then points the label to them.",
        .flags = DIRECTORY_FLAGS,
        .min_operands = 1,
        .max_operands = 2,
        .takes_options = true,
        .run = run_vm_directory,
    },
    {0},
};

const struct command VM_COMMANDS[] = {
    {
        .name = "vm",
        .operands = "VERB IMAGE ...",
        .summary = "format and allocate CP volumes, and keep VM's directory",
        .takes_options = true,
        .verbs = VERBS,
    },
    {0},
};
