#include "core/service/ddr/dump_reader.h"

#include "core/image/track_layout.h"
#include "core/service/ddr/records.h"
#include "core/service/ddr/tape.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* Where a cylinder starts. No track lies at offset zero, so that means it is absent. */
struct place {
    struct tape_position position;
    uint32_t tape;
};

struct dump_reader {
    const struct tape_names *names;
    struct tape_reader tape;
    uint32_t tape_index;
    char *path;
    struct ddr_label label; /* the first volume header */
    const struct device *device;
    struct place *places; /* for each cylinder up to the label's highest */
    struct cchh last;     /* the track read last, if `has_last` */
    bool has_last;
    struct buffer block;
    struct buffer run;
};

static bool same_track(struct cchh left, struct cchh right)
{
    return left.cylinder == right.cylinder && left.head == right.head;
}

static bool mount(struct dump_reader *reader, uint32_t index, struct error *err)
{
    tape_close(&reader->tape);
    free(reader->path);
    reader->path = tape_name_at(reader->names, index);
    reader->tape_index = index;
    if (index >= reader->names->count && access(reader->path, F_OK) != 0)
        return fail(err, ERR_NOT_FOUND,
                    "the dump goes on to tape %u, which is not here; name all its tapes in order",
                    index + 1);
    return tape_open(&reader->tape, reader->path, err);
}

static bool read_block(struct dump_reader *reader, struct error *err)
{
    enum tape_item item;
    return tape_read(&reader->tape, &item, &reader->block, err) &&
           (item == TAPE_BLOCK ||
            fail(err, ERR_DAMAGED,
                 "the tape is cut short: the dump has no trailer at byte %" PRIu64,
                 reader->tape.position.offset));
}

static bool read_volume_header(struct dump_reader *reader, struct ddr_label *label,
                               struct error *err)
{
    enum tape_item item;
    if (!tape_read(&reader->tape, &item, &reader->block, err))
        return false;
    if (ddr_record_kind(&reader->block) != DDR_VOLUME_HEADER)
        return fail(err, ERR_DAMAGED, "it is not a DDR dump: there is no volume header");
    *label = ddr_label_decode(reader->block.bytes);
    return true;
}

static bool follow_to_next_tape(struct dump_reader *reader, struct error *err)
{
    struct ddr_label trailer = ddr_label_decode(reader->block.bytes);
    struct ddr_label header;
    if (!mount(reader, reader->tape_index + 1, err) || !read_volume_header(reader, &header, err))
        return false;
    if (header.clock != trailer.clock || !volser_equal(&header.volser, &trailer.volser))
        return fail(err, ERR_INVALID, "the tape belongs to another dump");
    return same_track(header.address, trailer.address) ||
           fail(err, ERR_INVALID,
                "the tape is out of order: it starts at cylinder %u head %u, not cylinder %u head "
                "%u",
                header.address.cylinder, header.address.head, trailer.address.cylinder,
                trailer.address.head);
}

/* Reads a track header or the end-of-job trailer, across any change of tape. */
static bool next_record(struct dump_reader *reader, struct place *place, enum ddr_record_kind *kind,
                        struct error *err)
{
    for (;;) {
        *place = (struct place){reader->tape.position, reader->tape_index};
        if (!read_block(reader, err))
            return false;
        *kind = ddr_record_kind(&reader->block);
        if (*kind == DDR_TRACK_HEADER || *kind == DDR_END_OF_JOB)
            return true;
        if (*kind != DDR_END_OF_VOLUME)
            return fail(err, ERR_DAMAGED,
                        "the block at byte %" PRIu64 " is no track header: the tape is damaged, or "
                        "in DDR's compact or full-track format",
                        place->position.offset);
        if (!follow_to_next_tape(reader, err))
            return false;
    }
}

static bool read_run(struct dump_reader *reader, struct error *err)
{
    size_t length = ddr_track_length(reader->block.bytes);
    if (length > MAX_TRACK_SIZE)
        return fail(err, ERR_DAMAGED, "its header is damaged");
    reader->run.length = 0;
    for (;;) {
        size_t wanted = MIN_OF(length - reader->run.length, DDR_BLOCK_SIZE);
        if (reader->block.length != wanted)
            return fail(err, ERR_DAMAGED, "a block has %zu bytes, where its header calls for %zu",
                        reader->block.length, wanted);
        buffer_append(&reader->run, reader->block.bytes, wanted);
        if (reader->run.length == length)
            return true;
        if (!read_block(reader, err))
            return false;
    }
}

/* The track whose header was just read. */
static bool read_track(struct dump_reader *reader, struct track_image *contents, struct error *err)
{
    reader->last = ddr_track_address(reader->block.bytes);
    reader->has_last =
        read_run(reader, err) && ddr_track_decode(&reader->run, reader->device, contents, err);
    return reader->has_last ||
           fail_in(err, "cylinder %u head %u", reader->last.cylinder, reader->last.head);
}

static bool within_cylinder(const struct dump_reader *reader)
{
    return reader->has_last && reader->last.head < reader->label.highest_head;
}

static bool index_track(struct dump_reader *reader, struct place place, struct error *err)
{
    struct cchh address = ddr_track_address(reader->block.bytes);
    struct cchh expected = {address.cylinder, 0};
    if (within_cylinder(reader))
        expected = (struct cchh){reader->last.cylinder, (uint16_t)(reader->last.head + 1)};
    if (!reader->has_last)
        expected = reader->label.address;
    if (!same_track(address, expected))
        return fail(err, ERR_DAMAGED, "cylinder %u head %u is missing from the dump",
                    expected.cylinder, expected.head);
    if (address.head)
        return true;
    if (address.cylinder > reader->label.highest_cylinder)
        return fail(err, ERR_DAMAGED, "cylinder %u is off the volume that was dumped",
                    address.cylinder);
    if (reader->places[address.cylinder].position.offset)
        return fail(err, ERR_DAMAGED, "cylinder %u is in the dump twice", address.cylinder);
    reader->places[address.cylinder] = place;
    return true;
}

static bool check_trailer(const struct dump_reader *reader, struct error *err)
{
    struct cchh last = ddr_label_decode(reader->block.bytes).address;
    if (!reader->has_last || within_cylinder(reader) || !same_track(last, reader->last))
        return fail(err, ERR_DAMAGED, "tracks are missing from the end of the dump");
    return reader->tape_index + 1 >= reader->names->count ||
           fail(err, ERR_INVALID, "the dump ends here, so %s is no part of it",
                reader->names->paths[reader->tape_index + 1]);
}

static bool scan(struct dump_reader *reader, const struct progress *progress, struct error *err)
{
    struct track_image contents = {0};
    struct place place;
    enum ddr_record_kind kind;
    bool ok;
    while ((ok = next_record(reader, &place, &kind, err)) && kind == DDR_TRACK_HEADER) {
        ok = index_track(reader, place, err) && read_track(reader, &contents, err) &&
             progress_report(progress, reader->tape.position.offset, reader->tape.size, err);
        if (!ok)
            break;
    }
    track_image_free(&contents);
    return ok && check_trailer(reader, err);
}

static bool skip_files(struct dump_reader *reader, uint32_t skip, struct error *err)
{
    for (uint32_t marks = 0; marks < skip;) {
        enum tape_item item;
        if (!tape_read(&reader->tape, &item, &reader->block, err))
            return false;
        if (item == TAPE_END)
            return fail(err, ERR_INVALID, "cannot skip %u files: the tape has %u", skip, marks);
        marks += item == TAPE_MARK;
    }
    return true;
}

static bool identify(struct dump_reader *reader, struct error *err)
{
    const struct ddr_label *label = &reader->label;
    if (!read_volume_header(reader, &reader->label, err))
        return false;
    if (label->address.head)
        return fail(err, ERR_INVALID, "it starts within cylinder %u, so it is not the first tape",
                    label->address.cylinder);
    reader->device = ddr_label_device(label);
    if (!reader->device)
        return fail(err, ERR_UNSUPPORTED,
                    "the dump is of no known CKD device (%u cylinders of %u heads)",
                    label->highest_cylinder + 1, label->highest_head + 1);
    reader->places = memory_new(label->highest_cylinder + 1U, sizeof *reader->places);
    return true;
}

static bool fail_on_tape(const struct dump_reader *reader, struct error *err)
{
    return err->kind != ERR_INTERRUPTED && fail_in(err, "%s", reader->path);
}

bool dump_reader_open(const struct tape_names *names, uint32_t skip,
                      const struct progress *progress, struct dump_reader **reader,
                      struct error *err)
{
    *reader = memory_new(1, sizeof **reader);
    (*reader)->names = names;
    return (mount(*reader, 0, err) && skip_files(*reader, skip, err) && identify(*reader, err) &&
            scan(*reader, progress, err)) ||
           fail_on_tape(*reader, err);
}

void dump_reader_close(struct dump_reader *reader)
{
    tape_close(&reader->tape);
    buffer_free(&reader->block);
    buffer_free(&reader->run);
    free(reader->places);
    free(reader->path);
    free(reader);
}

const struct device *dump_reader_device(const struct dump_reader *reader)
{
    return reader->device;
}

uint32_t dump_reader_cylinders(const struct dump_reader *reader)
{
    return reader->label.highest_cylinder + 1U;
}

bool dump_reader_has(const struct dump_reader *reader, struct cylinder cylinder)
{
    return cylinder.number < dump_reader_cylinders(reader) &&
           reader->places[cylinder.number].position.offset;
}

static bool wind_to(struct dump_reader *reader, uint32_t cylinder, struct error *err)
{
    const struct place *place = &reader->places[cylinder];
    reader->has_last = false;
    return (place->tape == reader->tape_index || mount(reader, place->tape, err)) &&
           tape_seek(&reader->tape, place->position, err);
}

static bool read_at(struct dump_reader *reader, struct cchh address, struct track_image *contents,
                    struct error *err)
{
    bool is_ahead = reader->has_last && reader->last.cylinder == address.cylinder &&
                    reader->last.head < address.head;
    if (!is_ahead && !wind_to(reader, address.cylinder, err))
        return false;
    do {
        struct place place;
        enum ddr_record_kind kind;
        if (!next_record(reader, &place, &kind, err))
            return false;
        if (kind != DDR_TRACK_HEADER)
            return fail(err, ERR_IO, "the tape has changed since it was checked");
        if (!read_track(reader, contents, err))
            return false;
    } while (!same_track(reader->last, address));
    return true;
}

bool dump_reader_read(struct dump_reader *reader, struct track track, struct track_image *contents,
                      struct error *err)
{
    struct cchh address = cchh_of_track(track, reader->device->heads);
    if (!dump_reader_has(reader, (struct cylinder){address.cylinder}))
        return fail(err, ERR_NOT_FOUND, "cylinder %u is not in the dump", address.cylinder);
    return read_at(reader, address, contents, err) || fail_on_tape(reader, err);
}
