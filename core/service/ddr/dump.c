#include "core/service/ddr/ddr.h"
#include "core/service/ddr/records.h"
#include "core/service/ddr/tape.h"
#include "core/service/ddr/transfer.h"
#include "core/vtoc/label.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRAILER_BYTES = 2 * TAPE_CHUNK_HEADER_SIZE + DDR_LABEL_SIZE,
    MAX_TAPES = 500, /* each stays open until all are whole */
};

struct dump {
    const struct dump_request *request;
    uint32_t heads;
    struct ddr_label label;
    struct tape_writer *tapes;
    size_t tape_count;
    size_t tape_capacity;
    struct buffer run;
};

char *tape_name_at(const struct tape_names *names, size_t index)
{
    if (index < names->count)
        return string_copy(names->paths[index]);
    const char *first = names->paths[0];
    const char *extension = strrchr(path_leaf(first), '.');
    if (!extension)
        extension = first + strlen(first);
    return string_format("%.*s-%zu%s", (int)(extension - first), first, index + 1, extension);
}

static struct tape_writer *current_tape(const struct dump *dump)
{
    return &dump->tapes[dump->tape_count - 1];
}

static bool write_label(struct dump *dump, enum ddr_record_kind kind, struct error *err)
{
    uint8_t block[DDR_LABEL_SIZE];
    ddr_label_encode(&dump->label, kind, block);
    return tape_write(current_tape(dump), block, sizeof block, err);
}

static bool check_name_unused(const struct dump *dump, const char *path, struct error *err)
{
    bool is_used = false;
    for (size_t i = 0; i < dump->tape_count; i++) {
        char *earlier = tape_name_at(&dump->request->tapes, i);
        is_used |= strcmp(earlier, path) == 0;
        free(earlier);
    }
    return !is_used || fail(err, ERR_INVALID, "two tapes would be named %s", path);
}

static bool start_tape(struct dump *dump, struct error *err)
{
    if (dump->tape_count == MAX_TAPES)
        return fail(err, ERR_TOO_LARGE, "the dump needs over %d tapes; raise --tape-size",
                    MAX_TAPES);
    char *path = tape_name_at(&dump->request->tapes, dump->tape_count);
    dump->tapes =
        array_reserve(dump->tapes, &dump->tape_capacity, dump->tape_count + 1, sizeof *dump->tapes);
    bool ok = check_name_unused(dump, path, err) &&
              tape_create(&dump->tapes[dump->tape_count++], path, dump->request->force, err) &&
              write_label(dump, DDR_VOLUME_HEADER, err);
    free(path);
    return ok;
}

static bool end_tape(struct dump *dump, enum ddr_record_kind trailer, struct error *err)
{
    return write_label(dump, trailer, err) && tape_write(current_tape(dump), NULL, 0, err) &&
           tape_flush(current_tape(dump), err);
}

static bool run_fits(const struct dump *dump)
{
    size_t blocks = (dump->run.length + DDR_BLOCK_SIZE - 1) / DDR_BLOCK_SIZE;
    uint64_t end = current_tape(dump)->position.offset + dump->run.length +
                   blocks * TAPE_CHUNK_HEADER_SIZE + TRAILER_BYTES;
    return !dump->request->tape_size || end <= dump->request->tape_size;
}

static bool put_track(void *context, struct track target, struct track_image *contents,
                      struct error *err)
{
    struct dump *dump = context;
    struct cchh address = cchh_of_track(target, dump->heads);
    dump->label.address = address;
    if (!ddr_track_encode(contents, address, &dump->run, err))
        return fail_in(err, "cylinder %u head %u", address.cylinder, address.head);
    if (!run_fits(dump) && !(end_tape(dump, DDR_END_OF_VOLUME, err) && start_tape(dump, err)))
        return false;
    if (!run_fits(dump))
        return fail(err, ERR_INVALID, "a track of %zu bytes does not fit a tape; raise --tape-size",
                    dump->run.length);
    for (size_t at = 0; at < dump->run.length; at += DDR_BLOCK_SIZE)
        if (!tape_write(current_tape(dump), dump->run.bytes + at,
                        MIN_OF(dump->run.length - at, DDR_BLOCK_SIZE), err))
            return false;
    return true;
}

/* Blanks if there is no label to read: the dump may be of other cylinders. */
static struct volser serial_of(struct image *image)
{
    struct label label;
    struct error ignored;
    if (!label_read(image, &label, &ignored) ||
        (label.kind != LABEL_STANDARD && label.kind != LABEL_CP))
        ebcdic_put_field(label.serial.bytes, sizeof label.serial.bytes, "");
    return label.serial;
}

/* The first tape goes last, so that its name stands for a whole dump. */
static bool publish(struct dump *dump, struct error *err)
{
    const struct dump_request *request = dump->request;
    for (size_t i = dump->tape_count; i-- > 0;)
        if (!new_file_publish(&dump->tapes[i].output, request->force, err))
            return false;
    if (dump->tape_count > 1 || request->tapes.count > 1) {
        char *last = tape_name_at(&request->tapes, dump->tape_count - 1);
        log_note(request->log, "the dump ends on tape %zu, %s", dump->tape_count, last);
        free(last);
    }
    return true;
}

bool ddr_dump(struct image *source, struct cylinder_ranges *ranges,
              const struct dump_request *request, const struct progress *progress,
              struct error *err)
{
    const struct device *device = image_device(source);
    uint32_t cylinders = image_cylinders(source);
    if (!transfer_prepare(source, ranges, err) ||
        !cylinder_ranges_check_targets(ranges, MAX_OF(cylinders, device->cylinders), device->name,
                                       err))
        return false;
    struct volser volser = serial_of(source);
    struct dump dump = {
        .request = request,
        .heads = device->heads,
        .label =
            ddr_label_for(device, MAX_OF(cylinders, cylinder_ranges_target_end(ranges)), &volser),
    };
    dump.label.address.cylinder = (uint16_t)ranges->items[0].target;
    struct track_sink sink = {put_track, &dump};
    bool ok = start_tape(&dump, err) && transfer_tracks(source, ranges, &sink, progress, err) &&
              end_tape(&dump, DDR_END_OF_JOB, err) && publish(&dump, err);
    for (size_t i = 0; i < dump.tape_count; i++)
        tape_writer_free(&dump.tapes[i]);
    free(dump.tapes);
    buffer_free(&dump.run);
    return ok;
}
