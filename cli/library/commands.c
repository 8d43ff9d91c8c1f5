#include "cli/frame/groups.h"
#include "cli/library/library.h"

static const struct flag RECEIVE_FLAGS[] = {
    {"force", 0, NULL, "replace a data set of that name"},
    {"quiet", 'q', NULL, "print neither the sender's message nor a summary"},
    {0},
};

static const struct flag TRANSMIT_FLAGS[] = {
    {"force", 0, NULL, "replace FILE if it exists"},
    {0},
};

const struct command LIBRARY_COMMANDS[] = {
    {
        .name = "compress",
        .operands = "IMAGE DSN...",
        .summary = "close the gaps in partitioned data sets",
        .details = "Moves members over the space that replaced and deleted ones have left, and "
                   "relocates the addresses in load modules. The allocation stays; dasdfs release "
                   "gives the unused tracks back. Unmovable libraries are refused, and then none "
                   "of those named is changed.",
        .min_operands = 2,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_compress,
    },
    {
        .name = "receive",
        .operands = "IMAGE FILE [DSN]",
        .summary = "make a data set from a TSO XMIT file",
        .details = "The data set gets the name that the file gives, unless DSN or VOLSER/DSN is "
                   "given. Attributes may follow DSN after commas: blksize, space, volume, expires "
                   "and the like. Aliases, ISPF statistics and load modules stay intact, and "
                   "records are blocked anew if the device's tracks are too short. A FILE of - is "
                   "standard input.",
        .flags = RECEIVE_FLAGS,
        .min_operands = 2,
        .max_operands = 3,
        .takes_options = true,
        .run = run_receive,
    },
    {
        .name = "transmit",
        .operands = "IMAGE DSN FILE",
        .summary = "write a data set as a TSO XMIT file",
        .details = "DSN is a sequential or partitioned data set. FILE appears only when it is "
                   "whole; - is standard output. Send it to the mainframe as binary, into a data "
                   "set with RECFM FB and LRECL 80.",
        .flags = TRANSMIT_FLAGS,
        .min_operands = 3,
        .max_operands = 3,
        .takes_options = true,
        .run = run_transmit,
    },
    {0},
};
