#include "core/service/xmit/unload.h"

#include "core/access/records.h"
#include "core/base/bytes.h"

#include <string.h>

/* COPYR1, without descriptor words. */
enum {
    UNLOAD_FLAGS = 0,
    UNLOAD_ID = 1,
    DS1DSORG = 4,
    DS1BLKL = 6,
    DS1LRECL = 8,
    DS1RECFM = 10,
    DS1KEYL = 11,
    CONTAINER_BLKSIZE = 14,
    DVAUCBTY = 16,
    DVAMAXRC = 20,
    DVACYL = 24,
    DVATRK = 26,
    DVATRKLN = 28,
    DVAOVHD = 30,
    DVAOVNK = 32,
    DVAFLAGS = 33,
    DVATOL = 34,
    HEADER_RECORDS = 36,
    DS1SCALO = 45,
    DS1LSTAR = 49,
    DS1TRBAL = 52,
    COPYR1_SIZE = 56,
};

enum { COPYR1_ID = 0xCA6D0F, USUAL_HEADER_RECORDS = 2 };
enum { FORMAT_MASK = 0xC0, FORMAT_PDS = 0x00, FORMAT_INCOMPLETE = 0x80 };

/* COPYR2: the end of the data extent block's basic section, and its extents. */
enum { DEBNMEXT = 0, DEBPRIOR = 4, DEB_EXTENTS = 16, COPYR2_SIZE = 276 };
enum { DEBSTRCC = 6, DEBENDCC = 10, DEBNMTRK = 14, DEB_EXTENT_SIZE = 16 };

/* Before each block: a flag byte, MBBCCHHR, and the lengths. */
enum { BLOCK_FLAGS = 0, BLOCK_CCHHR = 4, BLOCK_KEY_LENGTH = 9, BLOCK_DATA_LENGTH = 10 };
enum { FLAGS_NOTE_LIST = 0xE0 };

enum { LEAST_CONTAINER_DATA = 3120 };

bool unload_decode_first(const uint8_t *record, size_t length, struct unload_origin *origin,
                         struct error *err)
{
    if (length < HEADER_RECORDS || get_be24(record + UNLOAD_ID) != COPYR1_ID)
        return fail(err, ERR_DAMAGED, "the library does not start with IEBCOPY's header record");
    if ((record[UNLOAD_FLAGS] & FORMAT_MASK) == FORMAT_INCOMPLETE)
        return fail(err, ERR_DAMAGED, "IEBCOPY marked this unload as incomplete");
    if ((record[UNLOAD_FLAGS] & FORMAT_MASK) != FORMAT_PDS)
        return fail(err, ERR_UNSUPPORTED,
                    "it holds a PDSE; have the sender copy that to a PDS and transmit the copy");
    uint32_t headers = length >= COPYR1_SIZE ? get_be16(record + HEADER_RECORDS) : 0;
    *origin = (struct unload_origin){
        .dcb = {get_be16(record + DS1DSORG), record[DS1RECFM], record[DS1KEYL],
                get_be16(record + DS1LRECL), get_be16(record + DS1BLKL)},
        .heads = get_be16(record + DVATRK),
        .header_records = MAX_OF(headers, USUAL_HEADER_RECORDS),
    };
    return true;
}

bool unload_decode_second(const uint8_t *record, size_t length, struct unload_origin *origin,
                          struct error *err)
{
    size_t count = length ? record[DEBNMEXT] : 0;
    if (count > UNLOAD_MAX_EXTENTS || length < DEB_EXTENTS + count * DEB_EXTENT_SIZE)
        return fail(err, ERR_DAMAGED, "IEBCOPY's second header record does not list the extents");
    origin->extent_count = count;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *extent = record + DEB_EXTENTS + i * DEB_EXTENT_SIZE;
        origin->extents[i] = (struct track_range){
            track_of_cchh(get_cchh(extent + DEBSTRCC), origin->heads), get_be16(extent + DEBNMTRK)};
    }
    return true;
}

static struct ttr relative_address(const struct unload_origin *origin, struct cchhr address)
{
    uint32_t track = track_of_cchh(address.cchh, origin->heads).number;
    uint32_t before = 0;
    for (size_t i = 0; i < origin->extent_count; i++) {
        struct track_range extent = origin->extents[i];
        if (track >= extent.first.number && track - extent.first.number < extent.count)
            return (struct ttr){before + track - extent.first.number, address.record};
        before += extent.count;
    }
    return (struct ttr){0};
}

bool unload_decode_block(const struct unload_origin *origin, const uint8_t *record, size_t length,
                         size_t *offset, struct block *block, struct error *err)
{
    const uint8_t *header = record + *offset;
    *offset += UNLOAD_BLOCK_HEADER_SIZE;
    if (*offset <= length)
        *offset += (size_t)header[BLOCK_KEY_LENGTH] + get_be16(header + BLOCK_DATA_LENGTH);
    if (*offset > length)
        return fail(err, ERR_DAMAGED, "a block of the library runs past the end of its record");
    *block = (struct block){
        .address = relative_address(origin, get_cchhr(header + BLOCK_CCHHR)),
        .key = header + UNLOAD_BLOCK_HEADER_SIZE,
        .key_length = header[BLOCK_KEY_LENGTH],
        .data = header + UNLOAD_BLOCK_HEADER_SIZE + header[BLOCK_KEY_LENGTH],
        .data_length = get_be16(header + BLOCK_DATA_LENGTH),
    };
    return true;
}

struct dcb unload_container(uint32_t largest_block)
{
    uint32_t lrecl =
        DESCRIPTOR_SIZE + UNLOAD_BLOCK_HEADER_SIZE + MAX_OF(largest_block, LEAST_CONTAINER_DATA);
    uint16_t blksize = (uint16_t)MIN_OF(lrecl + DESCRIPTOR_SIZE, BLKSIZE_MAX);
    return (struct dcb){.dsorg = DSORG_PS,
                        .recfm = RECFM_V | RECFM_SPANNED,
                        .lrecl = (uint16_t)(blksize - DESCRIPTOR_SIZE),
                        .blksize = blksize};
}

/* The extent starts at cylinder 1, so that no member's block has the zero address. */
static struct cchh described_place(const struct part *part, uint32_t relative_track)
{
    uint32_t heads = part->dataset.heads;
    return cchh_of_track((struct track){heads + relative_track}, heads);
}

void unload_encode_first(struct buffer *record, const struct part *part, struct dcb container)
{
    const struct dataset *dataset = &part->dataset;
    const struct device *device = volume_device(part->volume);
    struct devtype devtype = device_devtype(device);
    uint8_t *at = buffer_append_zeros(record, COPYR1_SIZE);
    put_be24(at + UNLOAD_ID, COPYR1_ID);
    put_be16(at + DS1DSORG, dataset->dcb.dsorg);
    put_be16(at + DS1BLKL, dataset->dcb.blksize);
    put_be16(at + DS1LRECL, dataset->dcb.lrecl);
    at[DS1RECFM] = dataset->dcb.recfm;
    at[DS1KEYL] = dataset->dcb.keylen;
    put_be16(at + CONTAINER_BLKSIZE, container.blksize);
    put_be32(at + DVAUCBTY, device->ucb_type);
    put_be32(at + DVAMAXRC, devtype.max_block_size);
    put_be16(at + DVACYL, devtype.cylinders);
    put_be16(at + DVATRK, dataset->heads);
    put_be16(at + DVATRKLN, device_empty_balance(device));
    put_be16(at + DVAOVHD, devtype.constants.keyed_overhead);
    at[DVAOVNK] = devtype.constants.key_overhead;
    at[DVAFLAGS] = devtype.constants.flags;
    put_be16(at + DVATOL, devtype.constants.tolerance);
    put_be16(at + HEADER_RECORDS, USUAL_HEADER_RECORDS);
    at[DS1SCALO] = dataset->space_flags;
    put_be24(at + DS1SCALO + 1, dataset->secondary);
    put_ttr(at + DS1LSTAR, dataset->last_block);
    put_be16(at + DS1TRBAL, dataset->track_balance);
}

void unload_encode_second(struct buffer *record, const struct part *part)
{
    /* One more, for the file mark that a member at the very end may lack. */
    uint32_t tracks = MIN_OF(dataset_tracks(&part->dataset) + 1, UINT16_MAX);
    uint8_t *at = buffer_append_zeros(record, COPYR2_SIZE);
    at[DEBNMEXT] = 1;
    at[DEBPRIOR] = UINT8_MAX;
    put_cchh(at + DEB_EXTENTS + DEBSTRCC, described_place(part, 0));
    put_cchh(at + DEB_EXTENTS + DEBENDCC, described_place(part, tracks - 1));
    put_be16(at + DEB_EXTENTS + DEBNMTRK, tracks);
}

void unload_encode_block(struct buffer *record, const struct part *part, const struct block *block)
{
    uint8_t *header = buffer_append_zeros(record, UNLOAD_BLOCK_HEADER_SIZE);
    if (!ttr_is_none(block->address))
        put_cchhr(header + BLOCK_CCHHR, (struct cchhr){described_place(part, block->address.track),
                                                       block->address.record});
    header[BLOCK_KEY_LENGTH] = block->key_length;
    put_be16(header + BLOCK_DATA_LENGTH, block->data_length);
    buffer_append(record, block->key, block->key_length);
    buffer_append(record, block->data, block->data_length);
}

void unload_encode_notes(struct buffer *record, const struct part *part, const struct block *block)
{
    size_t header = record->length;
    unload_encode_block(record, part, block);
    record->bytes[header + BLOCK_FLAGS] = FLAGS_NOTE_LIST;
}

bool unload_is_notes(const uint8_t *record, size_t length)
{
    return length >= UNLOAD_BLOCK_HEADER_SIZE &&
           (record[BLOCK_FLAGS] & FLAGS_NOTE_LIST) == FLAGS_NOTE_LIST;
}
