#include "cli/check/run.h"
#include "cli/frame/groups.h"

static const struct flag FSCK_FLAGS[] = {
    {"repair", 'y', NULL, "mend all that can be derived; never discards data"},
    {"auto", 'a', NULL, "the same as --repair, for fsck(8)"},
    {"preen", 'p', NULL, "the same as --repair, for fsck(8)"},
    {"no-change", 'n', NULL, "write nothing (the default)"},
    {"force", 'f', NULL, "no effect: every check is a full one"},
    {"json", 0, NULL, "print the report as JSON"},
    {0},
};

static const struct flag MAP_FLAGS[] = {
    {"svg", 0, "FILE", "draw a picture into FILE, or to standard output for -"},
    {"json", 0, NULL, "print every area as JSON"},
    {0},
};

const struct command CHECK_COMMANDS[] = {
    {
        .name = "fsck",
        .operands = "IMAGE",
        .summary = "check a volume, and repair it",
        .details = "Checks the image file, the label, the VTOC and its free space, each data set's "
                   "blocks and end, each library's directory, and the catalog. A finding is a "
                   "note (lawful), repairable, or a fault (mending it would discard data). "
                   "Without --repair nothing is written.\n\n"
                   "The exit code is 0 if the volume is clean, 1 if it was repaired, 4 if problems "
                   "are left, 8 if it could not be checked, 16 for a wrong command line and 32 if "
                   "interrupted.",
        .flags = FSCK_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .takes_options = true,
        .run = run_fsck,
        .failure_status = FSCK_FAILED,
        .usage_status = FSCK_USAGE,
    },
    {
        .name = "map",
        .operands = "IMAGE",
        .summary = "show where each data set lies on a volume",
        .details = "Draws the volume by cylinder: the label, the VTOC, each data set and the free "
                   "space. Rows that one area fills are folded into one, so that small data sets "
                   "show on a large volume.",
        .flags = MAP_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .takes_options = true,
        .run = run_map,
    },
    {0},
};
