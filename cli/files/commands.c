#include "cli/files/files.h"
#include "cli/frame/groups.h"

static const struct flag MOUNT_FLAGS[] = {
    {"foreground", 'f', NULL, "stay in the foreground, and log to standard error"},
    {"no-mtab", 'n', NULL, "ignored, for mount(8)"},
    {"sloppy", 's', NULL, "ignored, for mount(8)"},
    {"verbose", 'v', NULL, "ignored, for mount(8)"},
    {"type", 't', "TYPE", "ignored, for mount(8)"},
    {0},
};

static const struct flag LS_FLAGS[] = {
    {"long", 'l', NULL, "format, space and dates; statistics of members"},
    {"recursive", 'R', NULL, "all that is below it too"},
    {"size", 's', NULL, "as -l, with sizes in bytes; this reads the data"},
    {"json", 0, NULL, "an array with an object for each name"},
    {0},
};

static const struct flag TRANSFER_FLAGS[] = {
    {"mode", 'm', "MODE", "auto (the default), text, binary or rdw"},
    {0},
};

#define PATH_HELP "PATH is a path of the mounted tree, DSN(MEMBER), or a generation such as DSN(0)."

const struct command FILE_COMMANDS[] = {
    {.name = "mount",
     .operands = "IMAGE... DIR",
     .summary = "show volumes as a folder of files",
     .details = "The word mount may be left out. An IMAGE may be a Hercules configuration, which "
                "stands for all of its disks. With several, each volume is a folder, beside one "
                "catalog/. Stop Hercules first, or mount with -o ro.\n\n"
                "When a call is refused, the reason is in the log, and in:\n\n"
                "  getfattr -n user.error DIR",
     .flags = MOUNT_FLAGS,
     .min_operands = 2,
     .max_operands = ANY_NUMBER,
     .takes_options = true,
     .run = run_mount},
    {.name = "unmount",
     .operands = "DIR",
     .summary = "unmount, wait for the last sync, and tell how it went",
     .min_operands = 1,
     .max_operands = 1,
     .run = run_unmount},
    {.name = "ls",
     .operands = "IMAGE [PATH]",
     .summary = "list data sets, members or the catalog",
     .details = PATH_HELP,
     .flags = LS_FLAGS,
     .min_operands = 1,
     .max_operands = 2,
     .takes_options = true,
     .run = run_ls},
    {.name = "get",
     .operands = "IMAGE PATH [FILE|-]",
     .summary = "copy a data set, a member or a library out",
     .details =
         PATH_HELP " Without FILE, the copy has its own name; - is standard output. A "
                   "library, an index or a volume (/) becomes a folder.\n\n"
                   "A+B+C joins data sets, and LIB1+LIB2(MEMBER) takes the member from the first "
                   "library that has it.",
     .flags = TRANSFER_FLAGS,
     .min_operands = 2,
     .max_operands = 3,
     .takes_options = true,
     .run = run_get},
    {.name = "put",
     .operands = "IMAGE FILE... PATH",
     .summary = "copy files or a folder in",
     .details = PATH_HELP
     " Attributes may follow a new name: A.B,recfm=vb,lrecl=255. Several "
     "files, or a folder, go into a library, which is made if it is missing; into / they "
     "go as data sets. - is standard input. Each file is stored whole or not at all.",
     .flags = TRANSFER_FLAGS,
     .min_operands = 3,
     .max_operands = ANY_NUMBER,
     .takes_options = true,
     .run = run_put},
    {0},
};
