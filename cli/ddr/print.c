#include "cli/ddr/print.h"

#include "core/base/number.h"
#include "core/service/ddr/dump_reader.h"
#include "core/service/ddr/print.h"
#include "core/service/ddr/tape.h"

#include <stdlib.h>
#include <string.h>

/* An image, or else a dump. */
struct source {
    struct image *image;
    struct dump_reader *dump;
    uint32_t cylinders;
    uint32_t heads;
};

struct bound {
    struct track track;
    uint32_t record;
    bool names_record;
};

/* What is left out reaches to the start of a cylinder or track, or else to its end. */
static bool parse_bound(const struct source *source, const char *text, bool is_end,
                        struct bound *bound, struct error *err)
{
    char *copy = string_copy(text);
    char *rest = copy;
    uint32_t cylinder = 0;
    uint32_t head = is_end ? source->heads - 1 : 0;
    bound->record = is_end ? UINT8_MAX : 0;
    bool ok =
        number_parse(strsep(&rest, "/"), "the cylinder", 0, source->cylinders - 1, &cylinder,
                     err) &&
        (!rest || number_parse(strsep(&rest, "/"), "the head", 0, source->heads - 1, &head, err)) &&
        (!rest || number_parse(rest, "the record", 0, UINT8_MAX, &bound->record, err));
    bound->names_record = rest != NULL;
    bound->track = track_after(track_of_cylinder((struct cylinder){cylinder}, source->heads), head);
    free(copy);
    return ok || fail_in(err, "'%s' is no CYLINDER[/HEAD[/RECORD]] of this volume", text);
}

static bool print_tracks(const struct call *call, const struct source *source,
                         const struct print_style *style, struct bound first, struct bound last,
                         struct error *err)
{
    const struct progress *progress = call->progress;
    struct track_image contents = {0};
    size_t printed = 0;
    bool ok = true;
    for (struct track track = first.track; ok && track.number <= last.track.number;
         track.number++) {
        /* With no total it draws no bar among the output, but still hears an interrupt. */
        ok = progress_report(progress, 0, 0, err) &&
             (source->image ? image_read_track(source->image, track, &contents, err)
                            : dump_reader_read(source->dump, track, &contents, err));
        if (ok)
            printed += print_track(
                style, &contents, track.number == first.track.number ? (uint8_t)first.record : 0,
                track.number == last.track.number ? (uint8_t)last.record : UINT8_MAX);
    }
    track_image_free(&contents);
    return ok && (printed || !first.names_record ||
                  fail(err, ERR_NOT_FOUND, "the track has no record %u", first.record));
}

static bool print_source(const struct call *call, const struct source *source, struct error *err)
{
    const char *first_text = call->operand_count > 1 ? call->operands[1] : "0/0";
    const char *last_text = call->operand_count > 2 ? call->operands[2] : first_text;
    struct bound first;
    struct bound last;
    if (!parse_bound(source, first_text, false, &first, err) ||
        !parse_bound(source, last_text, true, &last, err))
        return false;
    if (last.track.number < first.track.number ||
        (last.track.number == first.track.number && last.record < first.record))
        return fail(err, ERR_INVALID, "%s comes before %s", last_text, first_text);
    struct json json = {.out = stdout};
    struct print_style style = {stdout, call_has(call, "json") ? &json : NULL,
                                call_has(call, "counts")};
    if (style.json)
        json_begin_array(&json, NULL);
    bool ok = print_tracks(call, source, &style, first, last, err);
    if (style.json)
        json_end_array(&json);
    return ok;
}

static bool print_tape(const struct call *call, struct error *err)
{
    struct tape_names names = {call->operands, 1};
    struct source source = {0};
    uint32_t skip = 0;
    if (call_has(call, "options"))
        return fail(err, ERR_USAGE, "-o does not apply to a tape");
    if (!call_number(call, "skip", 0, UINT16_MAX, &skip, err))
        return false;
    bool ok = dump_reader_open(&names, skip, NULL, &source.dump, err);
    if (ok) {
        source.cylinders = dump_reader_cylinders(source.dump);
        source.heads = dump_reader_device(source.dump)->heads;
        ok = print_source(call, &source, err);
    }
    dump_reader_close(source.dump);
    return ok;
}

bool run_print(struct call *call, struct error *err)
{
    if (tape_detect(call->operands[0]))
        return print_tape(call, err);
    struct volume_set *volumes;
    struct source source = {0};
    if (!call_open_image(call, call->operands[0], IMAGE_READ, &volumes, &source.image, err))
        return false;
    source.cylinders = image_cylinders(source.image);
    source.heads = image_device(source.image)->heads;
    return print_source(call, &source, err);
}
