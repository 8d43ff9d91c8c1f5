#include "core/service/xmit/intake.h"

#include "core/access/import.h"
#include "core/access/library/directory.h"
#include "core/access/library/fit.h"
#include "core/access/library/shipment.h"
#include "core/access/records.h"
#include "core/base/bytes.h"
#include "core/service/xmit/unload.h"

#include <stdlib.h>

/* The sender's directory size is kept up to here; a directory grows by itself anyway. */
enum { MOST_SPARE_DIRECTORY_BLOCKS = 100 };

enum unload_place { IN_DIRECTORY, AFTER_LAST_ENTRY, IN_MEMBERS };

struct library_intake {
    const struct file_description *file;
    const struct device *device;
    uint16_t wished_blksize;
    uint64_t records;
    struct unload_origin origin;
    struct dcb dcb;
    enum unload_place place;
    size_t directory_blocks;
    struct simple_name last_name;
    struct shipment *shipment;
    struct record_packer *packer; /* if the records are blocked anew */
    bool is_in_member;
    struct ttr member_start; /* for the member's first new block */
};

static void *open_library(const struct file_description *file, const struct device *device,
                          uint16_t blksize)
{
    struct library_intake *intake = memory_new(1, sizeof *intake);
    *intake = (struct library_intake){file, device, blksize, .shipment = shipment_new()};
    return intake;
}

/* Only blocks of whole records can be made anew. Others stay as they are, if a track holds them. */
static bool choose_dcb(struct library_intake *intake, struct error *err)
{
    struct dcb sent = intake->origin.dcb;
    struct dcb *dcb = &intake->dcb;
    *dcb = intake_dcb(sent, intake->device, intake->wished_blksize);
    dcb->dsorg = DSORG_PO;
    if (dcb->blksize == sent.blksize)
        return true;
    unsigned kind = sent.recfm & (RECFM_KIND | RECFM_SPANNED);
    if (sent.lrecl && !sent.keylen && (kind == RECFM_V || (kind & RECFM_KIND) == RECFM_F)) {
        if (!dcb_complete(dcb, intake->device, err))
            return false;
        intake->packer = record_packer_new(*dcb, intake->device, false);
    } else if (!dcb->blksize) {
        dcb->blksize =
            (uint16_t)MIN_OF(device_largest_record(
                                 intake->device, device_empty_balance(intake->device), sent.keylen),
                             sent.blksize);
    }
    return true;
}

static bool take_directory_block(struct library_intake *intake, const struct block *block,
                                 struct error *err)
{
    struct entry_block decoded;
    intake->directory_blocks++;
    if (!is_directory_block(block) || !entry_block_decode(block->key, block->data, &decoded))
        return fail(err, ERR_DAMAGED, "directory block %zu is damaged or missing",
                    intake->directory_blocks);
    if (shipment_count(intake->shipment) + decoded.count > LIBRARY_MAX_ENTRIES)
        return fail(err, ERR_TOO_LARGE, "a library holds at most %d names", LIBRARY_MAX_ENTRIES);
    for (size_t i = 0; i < decoded.count; i++) {
        const struct member *entry = &decoded.entries[i];
        if (shipment_count(intake->shipment) && name_compare(&intake->last_name, &entry->name) >= 0)
            return fail(err, ERR_DAMAGED, "the directory is out of order at member %s",
                        simple_name_text(&entry->name).text);
        intake->last_name = entry->name;
        shipment_add_entry(intake->shipment, entry);
    }
    if (decoded.is_last)
        intake->place = AFTER_LAST_ENTRY;
    return true;
}

static bool ship_new_block(struct library_intake *intake, struct block *block, struct error *err)
{
    block->address = intake->member_start;
    intake->member_start = (struct ttr){0};
    return shipment_add_block(intake->shipment, block, err);
}

static bool repack_record(struct library_intake *intake, struct logical_record record,
                          struct error *err)
{
    if (record.length > record_packer_limit(intake->packer))
        return fail(err, ERR_BAD_RECORD, "a record of %u bytes does not fit BLKSIZE %u",
                    record.length, intake->dcb.blksize);
    size_t next = 0;
    struct block block;
    while (record_packer_fill(intake->packer, &record, 1, &next, &block)) {
        if (!ship_new_block(intake, &block, err))
            return false;
    }
    return true;
}

static bool repack_block(struct library_intake *intake, const struct block *block,
                         struct error *err)
{
    struct block last;
    if (!intake->is_in_member)
        intake->member_start = block->address;
    if (!block->data_length)
        return (!record_packer_flush(intake->packer, &last) ||
                ship_new_block(intake, &last, err)) &&
               ship_new_block(intake, &(struct block){0}, err);

    struct dcb sent = intake->origin.dcb;
    sent.blksize = 0;
    if (!block_check_fit(block, &sent, ERR_DAMAGED, err))
        return false;
    bool is_fixed = dcb_is(sent, RECFM_F);
    uint32_t skipped = is_fixed ? 0 : DESCRIPTOR_SIZE;
    for (uint32_t at = skipped, length; at < block->data_length; at += length) {
        length = is_fixed ? sent.lrecl : get_be16(block->data + at);
        if (!repack_record(
                intake, (struct logical_record){block->data + at + skipped, length - skipped}, err))
            return false;
    }
    return true;
}

static bool take_member_block(struct library_intake *intake, const struct block *block,
                              struct error *err)
{
    if (!intake->packer && intake->wished_blksize && block->data_length > intake->wished_blksize)
        return fail(err, ERR_BAD_RECORD,
                    "a block has %u bytes and cannot be split, so BLKSIZE cannot be %u",
                    block->data_length, intake->wished_blksize);
    bool ok = intake->packer ? repack_block(intake, block, err)
                             : shipment_add_block(intake->shipment, block, err);
    intake->is_in_member = block->data_length != 0;
    return ok;
}

static bool take_block(struct library_intake *intake, const struct block *block, struct error *err)
{
    if (intake->place == IN_DIRECTORY)
        return take_directory_block(intake, block, err);
    if (intake->place == AFTER_LAST_ENTRY && is_directory_block(block))
        return true;
    bool ends_directory = intake->place == AFTER_LAST_ENTRY && !block->data_length;
    intake->place = IN_MEMBERS;
    return ends_directory || take_member_block(intake, block, err);
}

static bool take_library(void *context, const struct netdata_record *record, struct error *err)
{
    struct library_intake *intake = context;
    struct unload_origin *origin = &intake->origin;
    intake->records++;
    if (intake->records == 1)
        return unload_decode_first(record->bytes, record->length, origin, err) &&
               choose_dcb(intake, err);
    if (intake->records == 2)
        return unload_decode_second(record->bytes, record->length, origin, err);
    /* The member holds the same list again, in its place. */
    if (intake->place != IN_DIRECTORY && unload_is_notes(record->bytes, record->length))
        return true;
    for (size_t at = 0; intake->records > origin->header_records && at < record->length;) {
        struct block block;
        if (!unload_decode_block(origin, record->bytes, record->length, &at, &block, err) ||
            !take_block(intake, &block, err))
            return false;
    }
    return true;
}

static bool measure_library(void *context, struct attributes *needs, struct error *err)
{
    struct library_intake *intake = context;
    if (intake->place == IN_DIRECTORY || intake->is_in_member)
        return fail(err, ERR_DAMAGED, "the library stops in the middle of %s",
                    intake->is_in_member ? "a member" : "its directory");
    size_t used = MIN_OF(intake->directory_blocks, shipment_count(intake->shipment) + 1);
    size_t blocks = MIN_OF(MAX_OF(intake->file->directory_blocks, used + 1),
                           used + MOST_SPARE_DIRECTORY_BLOCKS);
    struct position end = directory_end_for(intake->device, blocks);
    if (!shipment_seal(intake->shipment, err) ||
        !shipment_plan(intake->shipment, intake->device, &end, err))
        return false;
    needs->dcb = intake->dcb;
    needs->space.primary = end.last.track + 1;
    needs->space.directory_blocks = (uint32_t)blocks;
    return true;
}

static bool store_library(void *context, struct volume *volume, const struct dsname *name,
                          struct error *err)
{
    struct library_intake *intake = context;
    struct library *library = NULL;
    bool ok = library_open(volume, name, &library, err) &&
              library_set_dcb(library, intake->dcb, err) &&
              library_take_shipment(library, intake->shipment, err);
    library_free(library);
    return ok;
}

static void free_library(void *context)
{
    struct library_intake *intake = context;
    record_packer_free(intake->packer);
    shipment_free(intake->shipment);
    free(intake);
}

const struct intake_kind LIBRARY_INTAKE = {open_library, take_library, measure_library,
                                           store_library, free_library};
