#include "cli/ddr/print.h"
#include "cli/frame/groups.h"
#include "cli/frame/new_image.h"
#include "core/base/number.h"
#include "core/image/builder.h"
#include "core/image/host_file.h"
#include "core/service/ddr/ddr.h"
#include "core/service/ddr/tape.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool parse_ranges(const struct call *call, struct cylinder_ranges *ranges, struct error *err)
{
    const char *text;
    for (size_t i = 0; (text = call_value_at(call, "range", i)); i++)
        if (!cylinder_ranges_parse(ranges, text, err))
            return false;
    return true;
}

static bool parse_target(const struct call *call, struct target_request *request, struct error *err)
{
    const char *path = call->operands[call->operand_count - 1];
    const char *format = call_format_for(call, path);
    *request = (struct target_request){
        .path = path,
        .force = call_has(call, "force"),
        .has_format = format != NULL,
        .log = call->log,
    };
    return (!format || image_format_parse(format, &request->format, err)) &&
           call_number(call, "cylinders", 1, UINT16_MAX, &request->cylinders, err);
}

static bool is_same_file(const char *left, const char *right)
{
    struct stat left_status;
    struct stat right_status;
    return stat(left, &left_status) == 0 && stat(right, &right_status) == 0 &&
           same_inode(&left_status, &right_status);
}

static bool open_target(struct call *call, struct target_request *request, struct error *err)
{
    struct volume_set *volumes;
    if (!call_open_image(call, request->path, IMAGE_WRITE, &volumes, &request->image, err))
        return false;
    request->set = volume_set_images(volumes);
    return true;
}

static bool run_copy(struct call *call, struct error *err)
{
    struct cylinder_ranges ranges = {0};
    struct target_request request = {0};
    struct volume_set *volumes;
    struct image *source = NULL;
    bool ok = parse_ranges(call, &ranges, err) && parse_target(call, &request, err);
    if (ok && is_same_file(call->operands[0], request.path)) {
        ok = open_target(call, &request, err);
        source = request.image;
    } else if (ok) {
        ok = call_open_image(call, call->operands[0], IMAGE_READ, &volumes, &source, err);
    }
    ok = ok && ddr_copy(source, &ranges, &request, call->progress, err);
    cylinder_ranges_free(&ranges);
    return ok;
}

static bool parse_tape_size(const char *text, uint64_t *size, struct error *err)
{
    static const char UNITS[] = "KMG";
    char *digits = string_copy(text);
    char *last = digits + MAX_OF(strlen(digits), 1) - 1;
    const char *unit = *last ? strchr(UNITS, toupper((unsigned char)*last)) : NULL;
    uint32_t number = 0;
    if (unit)
        *last = '\0';
    bool ok = number_parse(digits, "the size", 1, UINT32_MAX, &number, err);
    *size = (uint64_t)number << (unit ? 10 * (unit - UNITS + 1) : 0);
    free(digits);
    return ok || fail(err, ERR_INVALID, "--tape-size takes a size such as 170M, not '%s'", text);
}

static bool run_dump(struct call *call, struct error *err)
{
    const char *size = call_value(call, "tape-size");
    struct dump_request request = {
        .tapes = {call->operands + 1, call->operand_count - 1},
        .force = call_has(call, "force"),
        .log = call->log,
    };
    if (request.tapes.count > 1 && !size)
        return fail(err, ERR_USAGE, "--tape-size must say when to go on to the next tape");
    struct cylinder_ranges ranges = {0};
    struct volume_set *volumes;
    struct image *source;
    bool ok = parse_ranges(call, &ranges, err) &&
              (!size || parse_tape_size(size, &request.tape_size, err)) &&
              call_open_image(call, call->operands[0], IMAGE_READ, &volumes, &source, err) &&
              ddr_dump(source, &ranges, &request, call->progress, err);
    cylinder_ranges_free(&ranges);
    return ok;
}

static bool run_restore(struct call *call, struct error *err)
{
    struct tape_names tapes = {call->operands, call->operand_count - 1};
    const char *path = call->operands[tapes.count];
    if (tape_detect(path))
        return fail(err, ERR_USAGE, "%s is a tape; the last operand must be the image", path);
    struct cylinder_ranges ranges = {0};
    struct target_request request;
    uint32_t skip = 0;
    bool ok = parse_ranges(call, &ranges, err) && parse_target(call, &request, err) &&
              call_number(call, "skip", 0, UINT16_MAX, &skip, err) &&
              (!call_has(call, "options") || open_target(call, &request, err)) &&
              ddr_restore(&tapes, skip, &ranges, &request, call->progress, err);
    cylinder_ranges_free(&ranges);
    return ok;
}

#define RANGE_FLAG \
    { \
        "range", 0, "FIRST[-LAST][@TO]", \
            "only these cylinders, moved to start at TO; may be repeated" \
    }
#define CYLINDERS_FLAG \
    { \
        "cylinders", 0, "N", "the size of a new image, if not the source's" \
    }
#define SKIP_FLAG \
    { \
        "skip", 0, "N", "pass over N files on the first tape" \
    }

static const struct flag COPY_FLAGS[] = {
    {"format", 0, "FORMAT", "ckd, cckd or cckd64; by default the extension, or the source's"},
    RANGE_FLAG,
    CYLINDERS_FLAG,
    {"force", 0, NULL, "write over a target that exists"},
    {0},
};

static const struct flag DUMP_FLAGS[] = {
    RANGE_FLAG,
    {"tape-size", 0, "SIZE", "go on to another tape at this size, such as 170M"},
    {"force", 0, NULL, "replace tapes that exist"},
    {0},
};

static const struct flag RESTORE_FLAGS[] = {
    {"format", 0, "FORMAT",
     "of a new image: ckd, cckd or cckd64; by default the extension, or cckd"},
    RANGE_FLAG,
    CYLINDERS_FLAG,
    SKIP_FLAG,
    {"force", 0, NULL, "write over an image that exists"},
    {0},
};

static const struct flag PRINT_FLAGS[] = {
    {"counts", 0, NULL, "leave out keys and data"},
    SKIP_FLAG,
    JSON_FLAG,
    {0},
};

const struct command DDR_COMMANDS[] = {
    {
        .name = "copy",
        .operands = "SOURCE TARGET",
        .summary = "copy, convert or compact a volume, or merge its shadow files",
        .details = "A whole copy makes a new file with no free space in it. With --range and "
                   "--force, an existing target of the same device type is written in place and "
                   "keeps its other cylinders. -o applies to the source: shadow= merges a chain, "
                   "and minidisk= copies a minidisk out as a volume of its own.",
        .flags = COPY_FLAGS,
        .min_operands = 2,
        .max_operands = 2,
        .takes_options = true,
        .run = run_copy,
    },
    {
        .name = "dump",
        .operands = "IMAGE TAPE...",
        .summary = "dump a volume to AWS tape, in the format of VM's DDR",
        .details = "A dump that outgrows the tapes named goes on to tapes named after the first: "
                   "work.aws, work-2.aws, work-3.aws.",
        .flags = DUMP_FLAGS,
        .min_operands = 2,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_dump,
    },
    {
        .name = "restore",
        .operands = "TAPE... IMAGE",
        .summary = "restore a DDR dump from AWS or HET tape",
        .details = "The whole dump is checked before anything is written. Later tapes that are "
                   "named as dump names them are found without being given. With --force, an "
                   "existing image is written in place; -o applies to it.",
        .flags = RESTORE_FLAGS,
        .min_operands = 2,
        .max_operands = ANY_NUMBER,
        .takes_options = true,
        .run = run_restore,
    },
    {
        .name = "print",
        .operands = "IMAGE [FIRST [LAST]]",
        .summary = "print records in hexadecimal and EBCDIC",
        .details = "FIRST and LAST are CYLINDER[/HEAD[/RECORD]], in decimal: 5 is a cylinder, 5/2 "
                   "a track, and 0/0/3 the volume label. The default is 0/0. IMAGE may also be a "
                   "DDR tape.",
        .flags = PRINT_FLAGS,
        .min_operands = 1,
        .max_operands = 3,
        .takes_options = true,
        .run = run_print,
    },
    {0},
};
