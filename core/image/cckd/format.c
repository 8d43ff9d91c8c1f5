#include "core/image/cckd/format.h"

#include "core/base/bytes.h"
#include "core/image/compression.h"
#include "core/image/track_layout.h"

#include <string.h>

enum { CDH_VRM = 0, CDH_OPTS = 3, CDH_NUM_L1TAB = 4, CDH_NUM_L2TAB = 8 };
/* After the offset of a level-2 entry. */
enum { L2_LEN = 0, L2_SIZE = 2 };

/* Where the two widths differ. The counts lie in the order of struct cckd_counts. */
static const struct layout {
    size_t cdh_size, cdh_cyls, cdh_nullfmt, cmp_algo, cmp_parm;
} LAYOUTS[] = {{12, 40, 44, 45, 46}, {16, 12, 72, 73, 74}};

static const uint8_t VERSION[] = {0, 3, 1};
static const uint8_t FREE_TABLE_MARKER[8] = {'F', 'R', 'E', 'E', '_', 'B', 'L', 'K'};

static uint64_t get_number(const struct cckd_header *header, const uint8_t *at, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | at[header->options & CCKD_BIG_ENDIAN ? i : size - 1 - i];
    return value;
}

static void put_number(const struct cckd_header *header, uint8_t *at, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        at[header->options & CCKD_BIG_ENDIAN ? size - 1 - i : i] = (uint8_t)value;
}

static uint32_t l1_count_for(uint32_t cylinders, uint32_t heads)
{
    return (cylinders * heads + TRACKS_PER_L2 - 1) / TRACKS_PER_L2;
}

static void transfer_counts(struct cckd_header *header, bool decode)
{
    struct cckd_counts *counts = &header->counts;
    uint64_t *fields[] = {&counts->size,         &counts->used,         &counts->free_offset,
                          &counts->free_total,   &counts->free_largest, &counts->free_count,
                          &counts->free_imbedded};
    size_t size = cckd_offset_size(header);
    uint8_t *at = header->bytes + LAYOUTS[header->wide].cdh_size;
    for (size_t i = 0; i < COUNT_OF(fields); i++, at += size) {
        if (decode)
            *fields[i] = get_number(header, at, size);
        else
            put_number(header, at, size, *fields[i]);
    }
}

void cckd_header_init(struct cckd_header *header, bool wide, uint32_t cylinders, uint32_t heads)
{
    *header = (struct cckd_header){.wide = wide,
                                   .options = CCKD_WRITTEN,
                                   .l1_count = l1_count_for(cylinders, heads),
                                   .cylinders = cylinders,
                                   .null_form = NULL_EMPTY,
                                   .compression = COMPRESSION_ZLIB};
    const struct layout *layout = &LAYOUTS[wide];
    memcpy(header->bytes + CDH_VRM, VERSION, sizeof VERSION);
    put_le32(header->bytes + CDH_NUM_L1TAB, header->l1_count);
    put_le32(header->bytes + CDH_NUM_L2TAB, TRACKS_PER_L2);
    put_le32(header->bytes + layout->cdh_cyls, cylinders);
    header->bytes[layout->cdh_nullfmt] = header->null_form;
    header->bytes[layout->cmp_algo] = header->compression;
    put_le16(header->bytes + layout->cmp_parm, UINT16_MAX); /* the method's default level */
}

static bool fits_l1(const struct cckd_header *header, uint32_t cylinders, uint32_t heads)
{
    uint32_t needed = l1_count_for(cylinders, heads);
    return cylinders && cylinders <= MAX_CYLINDERS &&
           (header->l1_count == needed || header->l1_count == needed + 1);
}

bool cckd_header_read(const struct host_file *file, const struct device_header *device,
                      struct cckd_header *header, struct error *err)
{
    *header = (struct cckd_header){.wide = device->format == IMAGE_CCKD64};
    const uint8_t *bytes = header->bytes;
    const struct layout *layout = &LAYOUTS[header->wide];
    if (!host_file_read_all(file, CCKD_HEADER_AT, header->bytes, CCKD_HEADER_SIZE, "its header",
                            err))
        return fail_in(err, "%s is truncated", file->name);
    header->options = bytes[CDH_OPTS];
    header->l1_count = (uint32_t)get_number(header, bytes + CDH_NUM_L1TAB, sizeof(uint32_t));
    /* It should be little-endian in either byte order, but some releases swap it too. */
    header->cylinders = get_le32(bytes + layout->cdh_cyls);
    if (!fits_l1(header, header->cylinders, device->heads))
        header->cylinders = get_be32(bytes + layout->cdh_cyls);
    header->null_form = bytes[layout->cdh_nullfmt] < NULL_FORMS ? bytes[layout->cdh_nullfmt] : 0;
    header->compression = bytes[layout->cmp_algo];
    transfer_counts(header, true);
    if (!fits_l1(header, header->cylinders, device->heads) ||
        get_number(header, bytes + CDH_NUM_L2TAB, sizeof(uint32_t)) != TRACKS_PER_L2)
        return fail(err, ERR_DAMAGED,
                    "%s: the header's %u cylinders and %u level-1 entries make no sense",
                    file->name, get_le32(bytes + layout->cdh_cyls), header->l1_count);
    return cckd_l1_entry_at(header, header->l1_count) <= file->size ||
           fail(err, ERR_DAMAGED, "%s is truncated within its level-1 table", file->name);
}

const uint8_t *cckd_header_encode(struct cckd_header *header)
{
    header->bytes[CDH_OPTS] = header->options;
    transfer_counts(header, false);
    return header->bytes;
}

size_t cckd_offset_size(const struct cckd_header *header)
{
    return header->wide ? sizeof(uint64_t) : sizeof(uint32_t);
}

size_t cckd_entry_size(const struct cckd_header *header)
{
    return 2 * cckd_offset_size(header);
}

size_t cckd_l2_size(const struct cckd_header *header)
{
    return TRACKS_PER_L2 * cckd_entry_size(header);
}

uint64_t cckd_l1_entry_at(const struct cckd_header *header, uint32_t index)
{
    return CCKD_L1_AT + (uint64_t)index * cckd_offset_size(header);
}

uint64_t cckd_size_limit(const struct cckd_header *header)
{
    return header->wide ? INT64_MAX : UINT32_MAX;
}

uint64_t cckd_get_offset(const struct cckd_header *header, const uint8_t *at)
{
    uint64_t offset = get_number(header, at, cckd_offset_size(header));
    return !header->wide && offset == UINT32_MAX ? CCKD_LOOK_BELOW : offset;
}

void cckd_put_offset(const struct cckd_header *header, uint8_t *at, uint64_t offset)
{
    put_number(header, at, cckd_offset_size(header), offset);
}

struct cckd_entry cckd_get_entry(const struct cckd_header *header, const uint8_t *at)
{
    const uint8_t *rest = at + cckd_offset_size(header);
    return (struct cckd_entry){cckd_get_offset(header, at),
                               (uint16_t)get_number(header, rest + L2_LEN, sizeof(uint16_t)),
                               (uint16_t)get_number(header, rest + L2_SIZE, sizeof(uint16_t))};
}

void cckd_put_entry(const struct cckd_header *header, uint8_t *at, struct cckd_entry entry)
{
    uint8_t *rest = at + cckd_offset_size(header);
    memset(at, entry.offset == CCKD_LOOK_BELOW ? 0xFF : 0, cckd_entry_size(header));
    cckd_put_offset(header, at, entry.offset);
    put_number(header, rest + L2_LEN, sizeof(uint16_t), entry.length);
    put_number(header, rest + L2_SIZE, sizeof(uint16_t), entry.size);
}

void cckd_fill_l2(const struct cckd_header *header, uint8_t *table, struct cckd_entry entry)
{
    for (size_t i = 0; i < TRACKS_PER_L2; i++)
        cckd_put_entry(header, table + i * cckd_entry_size(header), entry);
}

struct cckd_entry cckd_implied_entry(uint64_t l1_entry, uint8_t null_form)
{
    if (l1_entry == CCKD_LOOK_BELOW)
        return (struct cckd_entry){CCKD_LOOK_BELOW, UINT16_MAX, UINT16_MAX};
    return (struct cckd_entry){0, null_form, null_form};
}

size_t cckd_free_table_size(const struct cckd_header *header, size_t blocks)
{
    return (blocks + 1) * cckd_entry_size(header);
}

void cckd_put_free_table(const struct cckd_header *header, uint8_t *at, const struct ranges *free)
{
    memset(at, 0, cckd_entry_size(header));
    memcpy(at, FREE_TABLE_MARKER, sizeof FREE_TABLE_MARKER);
    for (size_t i = 0; i < free->count; i++) {
        at += cckd_entry_size(header);
        cckd_put_offset(header, at, free->items[i].start);
        cckd_put_offset(header, at + cckd_offset_size(header), range_length(free->items[i]));
    }
}

bool cckd_is_free_table(const uint8_t *at)
{
    return memcmp(at, FREE_TABLE_MARKER, sizeof FREE_TABLE_MARKER) == 0;
}

struct cckd_free_block cckd_get_free_block(const struct cckd_header *header, const uint8_t *at)
{
    size_t size = cckd_offset_size(header);
    return (struct cckd_free_block){get_number(header, at, size),
                                    get_number(header, at + size, size)};
}
