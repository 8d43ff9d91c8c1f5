#include "cli/vm/verbs.h"

#include "core/base/json.h"
#include "core/base/number.h"
#include "core/service/vm/allocate.h"

#include <stdlib.h>

enum { WORDS_PER_CHANGE = 3 };

static void print_map(const struct cp_volume *volume)
{
    struct volser serial = cp_label_serial(&volume->label);
    printf("%s: %u %ss\nTYPE    FIRST     LAST\n", volser_text(&serial).text, volume->units,
           cp_disk_unit_name(&volume->disk));
    struct allocation run;
    for (uint32_t cursor = 0; allocation_next(volume, &cursor, &run);) {
        const char *name = allocation_type_name(run.type);
        if (name)
            printf("%-5s", name);
        else
            printf("X'%02X'", run.type);
        printf("%8u %8u%s\n", run.first, run.last, allocation_in_use(run.type) ? "  in use" : "");
    }
}

static void print_json(const struct cp_volume *volume)
{
    struct volser serial = cp_label_serial(&volume->label);
    struct json json = {.out = stdout};
    json_begin_object(&json, NULL);
    json_string(&json, "volser", volser_text(&serial).text);
    json_string(&json, "unit", cp_disk_unit_name(&volume->disk));
    json_number(&json, "size", volume->units);
    json_begin_array(&json, "extents");
    struct allocation run;
    for (uint32_t cursor = 0; allocation_next(volume, &cursor, &run);) {
        json_begin_object(&json, NULL);
        json_string(&json, "type", allocation_type_name(run.type));
        json_number(&json, "first", run.first);
        json_number(&json, "last", run.last);
        json_bool(&json, "in_use", allocation_in_use(run.type));
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_object(&json);
}

static bool parse_changes(char *const *words, struct allocation *changes, size_t count,
                          struct error *err)
{
    for (size_t i = 0; i < count; i++, words += WORDS_PER_CHANGE)
        if (!allocation_type_parse(words[0], &changes[i].type, err) ||
            !number_parse(words[1], "FIRST", 0, FBA_MAX_BLOCKS, &changes[i].first, err) ||
            !number_parse(words[2], "LAST", 0, FBA_MAX_BLOCKS, &changes[i].last, err))
            return false;
    return true;
}

bool run_vm_allocate(struct call *call, struct error *err)
{
    size_t count = (call->operand_count - 1) / WORDS_PER_CHANGE;
    if ((call->operand_count - 1) % WORDS_PER_CHANGE)
        return fail(err, ERR_USAGE, "each change is TYPE FIRST LAST, such as DRCT 1 4");
    struct allocation *changes = memory_new(count + 1, sizeof *changes);
    struct open_disk open = {0};
    struct cp_volume volume = {0};
    bool ok =
        parse_changes(call->operands + 1, changes, count, err) &&
        disk_open(call, count ? IMAGE_WRITE : IMAGE_READ, &open, err) &&
        cp_volume_load(&open.disk, &volume, err) &&
        (!count || cp_allocate(&volume, changes, count, call_has(call, "force"), call->log, err));
    if (ok)
        (call_has(call, "json") ? print_json : print_map)(&volume);
    cp_volume_free(&volume);
    disk_close(&open);
    free(changes);
    return ok;
}
