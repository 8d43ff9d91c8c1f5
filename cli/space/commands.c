#include "cli/space/commands.h"

#include "cli/frame/groups.h"

static const struct flag MKFS_FLAGS[] = {
    {"device", 0, "DEVICE", "one that dasdfs devtype lists; by default the extension, or 3330"},
    {"volser", 0, "SERIAL", "the volume serial; the image's own, or WORK01, by default"},
    {"cylinders", 0, "N", "the size; the device's own by default"},
    {"format", 0, "FORMAT", "ckd, cckd or cckd64; by default the extension, or ckd"},
    {"vtoc-tracks", 0, "N", "the size of the VTOC; about 2% of the volume by default"},
    {"no-catalog", 0, NULL, "make no SYSCTLG"},
    {"force", 0, NULL, "overwrite a volume, or a file that is no image"},
    {0},
};

static const struct flag SCRATCH_FLAGS[] = {
    {"purge", 0, NULL, "scratch it though it has not expired"},
    {"erase", 0, NULL, "overwrite its tracks"},
    JSON_FLAG,
    {0},
};

static const struct flag EXTEND_FLAGS[] = {
    {"tracks", 0, "N", "add at least so many tracks"},
    {"cylinders", 0, "N", "add at least so many cylinders"},
    {0},
};

static const struct flag OBTAIN_FLAGS[] = {
    {"cchhr", 0, "ADDRESS", "the DSCB at this address, in ten hex digits"},
    {"hex", 0, NULL, "print the 140 bytes in hex"},
    JSON_FLAG,
    {0},
};

static const struct flag LSPACE_FLAGS[] = {
    {"message", 0, NULL, "print only SPACE=CCCC,TTTT,AAAA/cccc,tttt"},
    {"extents", 0, NULL, "list each free extent too"},
    JSON_FLAG,
    {0},
};

static const struct flag TRKCALC_FLAGS[] = {
    {"keylen", 0, "K", "the key length; 0 by default"},
    {"datalen", 0, "D", "the data length; 0 is a file mark"},
    {"balance", 0, "B", "the track balance to start from; an empty track by default"},
    JSON_FLAG,
    {0},
};

static const struct flag JSON_ONLY[] = {JSON_FLAG, {0}};

const struct command SPACE_COMMANDS[] = {
    {
        .name = "mkfs",
        .operands = "IMAGE",
        .summary = "make a volume with a label, a VTOC and an empty catalog",
        .details = "Makes the image file, or formats a blank one such as dasdinit leaves. Anything "
                   "else is overwritten only with --force. With -o minidisk=, only those cylinders "
                   "are formatted.",
        .flags = MKFS_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .takes_options = true,
        .run = run_mkfs,
    },
    {
        .name = "alloc",
        .operands = "IMAGE DSN[,ATTRIBUTE...] [ATTRIBUTE...]",
        .summary = "allocate and catalog an empty data set",
        .details =
            "The attributes are recfm=, lrecl=, blksize=, keylen=, dsorg=, "
            "space=UNIT:PRIMARY[:SECONDARY[:DIRBLOCKS]] (the unit is trk, cyl or a block length), "
            "contig, mxig, alx, round, abstr=TRACK, sul, expires=, retpd=, like=DSN, volume=, "
            "suballoc=DSN, split=TRACKS[:DSN], and for dsorg=is: index=, overflow= and cylofl=.\n\n"
            "Example: dasdfs alloc work.3330 MY.JCL recfm=fb lrecl=80 space=cyl:2:1:20",
        .min_operands = 2,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_alloc,
    },
    {
        .name = "scratch",
        .operands = "IMAGE DSN...",
        .summary = "delete and uncatalog data sets, or delete members",
        .details = "A member is named as DSN(MEMBER). Prints a status for each volume. If any name "
                   "cannot go, none does.",
        .flags = SCRATCH_FLAGS,
        .min_operands = 2,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_scratch,
    },
    {
        .name = "rename",
        .operands = "IMAGE DSN NEWDSN",
        .summary = "rename and recatalog a data set, or rename a member",
        .details =
            "Prints a status for each volume. The name changes on all of them, or on none.\n\n"
            "For a member: dasdfs rename work.3330 'MY.JCL(OLD)' NEW",
        .flags = JSON_ONLY,
        .min_operands = 3,
        .max_operands = 3,
        .takes_options = true,
        .run = run_rename,
    },
    {
        .name = "extend",
        .operands = "IMAGE DSN",
        .summary = "give a data set more space",
        .details = "Adds the secondary quantity, or more if more is asked for.",
        .flags = EXTEND_FLAGS,
        .min_operands = 2,
        .max_operands = 2,
        .takes_options = true,
        .run = run_extend,
    },
    {
        .name = "release",
        .operands = "IMAGE DSN",
        .summary = "free a data set's unused space",
        .min_operands = 2,
        .max_operands = 2,
        .takes_options = true,
        .run = run_release,
    },
    {
        .name = "obtain",
        .operands = "IMAGE [DSN]",
        .summary = "show a DSCB, found by name or by address",
        .details = "With neither a name nor --cchhr, shows the format-4 DSCB.",
        .flags = OBTAIN_FLAGS,
        .min_operands = 1,
        .max_operands = 2,
        .takes_options = true,
        .run = run_obtain,
    },
    {
        .name = "lspace",
        .operands = "IMAGE",
        .summary = "show the free space of a volume and of its VTOC",
        .flags = LSPACE_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .takes_options = true,
        .run = run_lspace,
    },
    {
        .name = "devtype",
        .operands = "[DEVICE]",
        .summary = "show a device's characteristics, or list the devices",
        .flags = JSON_ONLY,
        .max_operands = 1,
        .run = run_devtype,
    },
    {
        .name = "trkcalc",
        .operands = "DEVICE",
        .summary = "work out how many records fit on a track",
        .flags = TRKCALC_FLAGS,
        .min_operands = 1,
        .max_operands = 1,
        .run = run_trkcalc,
    },
    {0},
};
