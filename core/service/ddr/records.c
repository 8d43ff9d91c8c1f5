#include "core/service/ddr/records.h"

#include "core/base/bytes.h"
#include "core/image/track_layout.h"

#include <string.h>
#include <time.h>

enum {
    ID_SIZE = 4,

    VHRBBCCHH = 4,
    VHRCCHH = 6,
    VHRCLOCK = 16,
    VHRMREC = 24,
    VHRCYLA = 26,
    VHRMTCK = 28,
    VHRVSER = 30,

    THRNR = 4,  /* count fields, record zero apart */
    THRNDR = 6, /* full blocks, this one among them */
    THRDRL = 8, /* the length of the short block; zero for none */
    THRFLAG = 10,
    THRHADD = 11,
    THRCCHH = 12,
    THRR0 = 16, /* its count and eight bytes of data */
    THRCOUNTS = 32,
};

enum {
    LAST_RECORD_OVERFLOWS = 0x01, /* in THRFLAG */
    COUNT_OVERFLOWS = 0x80,       /* where Hercules keeps that: in a count's first byte */
    RECORD_ZERO_SIZE = THRCOUNTS - THRR0,
    MAX_COUNTS = (DDR_BLOCK_SIZE - THRCOUNTS) / COUNT_SIZE,
    SHORTEST_BLOCK = 80,
    CLOCK_FRACTION_BITS = 12,
};

static const uint64_t SECONDS_FROM_1900_TO_1970 = 2208988800;

static const char *const IDS[] = {
    [DDR_VOLUME_HEADER] = "VHR",
    [DDR_TRACK_HEADER] = "THR",
    [DDR_END_OF_VOLUME] = "EOV",
    [DDR_END_OF_JOB] = "EOJ",
};

enum ddr_record_kind ddr_record_kind(const struct buffer *block)
{
    if (block->length < SHORTEST_BLOCK)
        return DDR_UNKNOWN;
    char id[ID_SIZE + 1];
    ebcdic_get_field(block->bytes, ID_SIZE, id);
    for (enum ddr_record_kind kind = DDR_VOLUME_HEADER; kind <= DDR_END_OF_JOB; kind++)
        if (strcmp(id, IDS[kind]) == 0)
            return kind;
    return DDR_UNKNOWN;
}

void ddr_label_encode(const struct ddr_label *label, enum ddr_record_kind kind, uint8_t *block)
{
    ebcdic_put_field(block, DDR_LABEL_SIZE, IDS[kind]);
    put_be16(block + VHRBBCCHH, 0);
    put_cchh(block + VHRCCHH, label->address);
    put_be64(block + VHRCLOCK, label->clock);
    put_be16(block + VHRMREC, label->most_records);
    put_be16(block + VHRCYLA, label->highest_cylinder);
    put_be16(block + VHRMTCK, label->highest_head);
    memcpy(block + VHRVSER, label->volser.bytes, sizeof label->volser.bytes);
}

struct ddr_label ddr_label_decode(const uint8_t *block)
{
    struct ddr_label label = {
        .address = get_cchh(block + VHRCCHH),
        .clock = get_be64(block + VHRCLOCK),
        .most_records = get_be16(block + VHRMREC),
        .highest_cylinder = get_be16(block + VHRCYLA),
        .highest_head = get_be16(block + VHRMTCK),
    };
    memcpy(label.volser.bytes, block + VHRVSER, sizeof label.volser.bytes);
    return label;
}

/* DDR tells devices apart by this number. The devices that it never knew get their true one. */
static uint16_t most_records(const struct device *device)
{
    switch (device->type) {
    case 0x2305:
        return strcmp(device->name, "2305-1") == 0 ? 34 : 75;
    case 0x2311:
        return 62;
    case 0x2314:
        return 75;
    case 0x3330:
        return 100;
    case 0x3340:
        return 55;
    case 0x3350:
        return 110;
    default:
        return (uint16_t)device_records_per_track(device, 0, 1);
    }
}

struct ddr_label ddr_label_for(const struct device *device, uint32_t cylinders,
                               const struct volser *volser)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t microseconds =
        ((uint64_t)now.tv_sec + SECONDS_FROM_1900_TO_1970) * 1000000 + (uint64_t)now.tv_nsec / 1000;
    return (struct ddr_label){
        .clock = microseconds << CLOCK_FRACTION_BITS,
        .most_records = most_records(device),
        .highest_cylinder = (uint16_t)(cylinders - 1),
        .highest_head = (uint16_t)(device->heads - 1),
        .volser = *volser,
    };
}

const struct device *ddr_label_device(const struct ddr_label *label)
{
    const struct device *by_records = NULL;
    const struct device *by_size = NULL;
    const struct device *device;
    for (size_t i = 0; (device = device_at(i)); i++) {
        uint32_t cylinders = device->cylinders + device->alternate_cylinders;
        if (device->heads != label->highest_head + 1U)
            continue;
        if (most_records(device) == label->most_records) {
            if (label->highest_cylinder < cylinders)
                return device;
            by_records = device;
        }
        if (!by_size && label->highest_cylinder + 1U == cylinders)
            by_size = device;
    }
    return by_records ? by_records : by_size;
}

static size_t run_length(size_t bytes)
{
    size_t rest = bytes % DDR_BLOCK_SIZE;
    return rest && rest < SHORTEST_BLOCK ? bytes - rest + SHORTEST_BLOCK : bytes;
}

static size_t key_and_data_length(const uint8_t *count)
{
    return (size_t)count[COUNT_KL] + get_be16(count + COUNT_DL);
}

static bool is_standard_record_zero(const uint8_t *count)
{
    return count[COUNT_KL] == 0 && get_be16(count + COUNT_DL) == RECORD_ZERO_SIZE - COUNT_SIZE;
}

bool ddr_track_encode(const struct track_image *track, struct cchh address, struct buffer *run,
                      struct error *err)
{
    const uint8_t *record_zero = track->buffer.bytes + HOME_ADDRESS_SIZE;
    if (track->buffer.length < EMPTY_TRACK_SIZE || !is_standard_record_zero(record_zero))
        return fail(err, ERR_UNSUPPORTED, "a DDR tape has no room for its odd record zero");
    uint8_t header[THRCOUNTS] = {0};
    run->length = 0;
    buffer_append(run, header, sizeof header);
    size_t counts = 0;
    struct record record;
    bool overflows = false;
    for (size_t cursor = 0; track_image_next(track, &cursor, &record); counts++) {
        buffer_append(run, record.key - COUNT_SIZE, COUNT_SIZE);
        overflows = record.overflows;
    }
    if (counts > MAX_COUNTS)
        return fail(err, ERR_UNSUPPORTED, "a DDR tape has no room for its %zu records", counts);
    if (overflows)
        run->bytes[run->length - COUNT_SIZE] &= (uint8_t)~COUNT_OVERFLOWS;
    for (size_t cursor = 0; track_image_next(track, &cursor, &record);)
        buffer_append(run, record.key, (size_t)record.key_length + record.data_length);
    buffer_append_zeros(run, run_length(run->length) - run->length);

    ebcdic_put_field(header, ID_SIZE, IDS[DDR_TRACK_HEADER]);
    put_be16(header + THRNR, (uint32_t)counts);
    put_be16(header + THRNDR, (uint32_t)(run->length / DDR_BLOCK_SIZE));
    put_be16(header + THRDRL, (uint32_t)(run->length % DDR_BLOCK_SIZE));
    header[THRFLAG] = overflows ? LAST_RECORD_OVERFLOWS : 0;
    track_set_home(header + THRHADD, address);
    memcpy(header + THRR0, record_zero, RECORD_ZERO_SIZE);
    memcpy(run->bytes, header, sizeof header);
    return true;
}

size_t ddr_track_length(const uint8_t *first_block)
{
    return (size_t)get_be16(first_block + THRNDR) * DDR_BLOCK_SIZE + get_be16(first_block + THRDRL);
}

struct cchh ddr_track_address(const uint8_t *first_block)
{
    return get_cchh(first_block + THRCCHH);
}

static bool check_counts(const struct buffer *run, const struct device *device, struct error *err)
{
    size_t counts = get_be16(run->bytes + THRNR);
    size_t bytes = THRCOUNTS + counts * COUNT_SIZE;
    if (bytes > MIN_OF(run->length, DDR_BLOCK_SIZE) || !is_standard_record_zero(run->bytes + THRR0))
        return fail(err, ERR_DAMAGED, "its header is damaged");
    for (size_t i = 0; i < counts; i++)
        bytes += key_and_data_length(run->bytes + THRCOUNTS + i * COUNT_SIZE);
    if (run->length != run_length(bytes) && run->length != bytes)
        return fail(err, ERR_DAMAGED, "its count fields call for %zu bytes, but the tape has %zu",
                    bytes, run->length);
    return bytes - THRCOUNTS + EMPTY_TRACK_SIZE <= track_size_for(device->max_data_length) ||
           fail(err, ERR_DAMAGED, "its %zu bytes do not fit a %s track", bytes, device->name);
}

bool ddr_track_decode(const struct buffer *run, const struct device *device,
                      struct track_image *track, struct error *err)
{
    if (!check_counts(run, device, err))
        return false;
    size_t counts = get_be16(run->bytes + THRNR);
    const uint8_t *count = run->bytes + THRCOUNTS;
    const uint8_t *data = count + counts * COUNT_SIZE;
    uint8_t end_marker[COUNT_SIZE];
    struct buffer *bytes = &track->buffer;
    track_image_format(track, ddr_track_address(run->bytes));
    bytes->length = HOME_ADDRESS_SIZE;
    buffer_append(bytes, run->bytes + THRR0, RECORD_ZERO_SIZE);
    for (; counts; counts--, count += COUNT_SIZE) {
        buffer_append(bytes, count, COUNT_SIZE);
        if (counts == 1 && run->bytes[THRFLAG] & LAST_RECORD_OVERFLOWS)
            bytes->bytes[bytes->length - COUNT_SIZE] |= COUNT_OVERFLOWS;
        buffer_append(bytes, data, key_and_data_length(count));
        data += key_and_data_length(count);
    }
    memset(end_marker, 0xFF, sizeof end_marker);
    buffer_append(bytes, end_marker, sizeof end_marker);
    return true;
}
