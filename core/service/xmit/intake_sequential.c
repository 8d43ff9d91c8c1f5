#include "core/service/xmit/intake.h"

#include "core/access/descriptor.h"
#include "core/access/import.h"
#include "core/access/records.h"
#include "core/access/sequential.h"
#include "core/base/bytes.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_SIZE = 256 << 10 };

/* Records wait behind descriptor words, which is the form that an import takes. */
struct sequential_intake {
    const struct file_description *file;
    const struct device *device;
    struct dcb dcb;
    struct spool *records;
    struct buffer pending;
    size_t longest;
    struct import *import;
};

static void *open_sequential(const struct file_description *file, const struct device *device,
                             uint16_t blksize)
{
    struct sequential_intake *intake = memory_new(1, sizeof *intake);
    *intake = (struct sequential_intake){file, device, intake_dcb(file->dcb, device, blksize),
                                         spool_new()};
    intake->dcb.dsorg = DSORG_PS;
    return intake;
}

static bool spool_pending(struct sequential_intake *intake, struct error *err)
{
    size_t length = intake->pending.length;
    intake->pending.length = 0;
    return spool_write(intake->records, spool_size(intake->records), intake->pending.bytes, length,
                       err);
}

static bool add_record(struct sequential_intake *intake, const uint8_t *bytes, size_t length,
                       size_t padded_length, struct error *err)
{
    if (padded_length > DESCRIPTOR_MAX_DATA)
        return fail(err, ERR_TOO_LARGE, "a record has %zu bytes, and at most %d can be received",
                    padded_length, DESCRIPTOR_MAX_DATA);
    intake->longest = MAX_OF(intake->longest, padded_length);
    uint8_t *at = buffer_reserve(&intake->pending, DESCRIPTOR_SIZE + padded_length);
    put_descriptor(at, (uint32_t)padded_length, false, false);
    memcpy(at + DESCRIPTOR_SIZE, bytes, length);
    memset(at + DESCRIPTOR_SIZE + length, EBCDIC_BLANK, padded_length - length);
    intake->pending.length += DESCRIPTOR_SIZE + padded_length;
    return intake->pending.length < CHUNK_SIZE || spool_pending(intake, err);
}

/* Some senders pass whole blocks, and some trim a record's blanks. */
static bool add_fixed(struct sequential_intake *intake, const struct netdata_record *record,
                      struct error *err)
{
    size_t lrecl = intake->dcb.lrecl;
    if (record->length > lrecl && record->length % lrecl)
        return fail(err, ERR_DAMAGED, "a record has %zu bytes, but LRECL is %zu", record->length,
                    lrecl);
    size_t at = 0;
    do {
        if (!add_record(intake, record->bytes + at, MIN_OF(record->length, lrecl), lrecl, err))
            return false;
        at += lrecl;
    } while (at < record->length);
    return true;
}

static bool take_sequential(void *context, const struct netdata_record *record, struct error *err)
{
    struct sequential_intake *intake = context;
    unsigned kind = intake->dcb.recfm & RECFM_KIND;
    if (kind == RECFM_F && intake->dcb.lrecl)
        return add_fixed(intake, record, err);
    bool has_descriptor = kind == RECFM_V && !intake->file->lacks_descriptors &&
                          record->length >= DESCRIPTOR_SIZE &&
                          get_be32(record->bytes) == (uint64_t)record->length << 16;
    size_t skipped = has_descriptor ? DESCRIPTOR_SIZE : 0;
    size_t length = record->length - skipped;
    return add_record(intake, record->bytes + skipped, length, length, err);
}

static bool measure_sequential(void *context, struct attributes *needs, struct error *err)
{
    struct sequential_intake *intake = context;
    struct dcb *dcb = &intake->dcb;
    if (dcb_is(*dcb, 0) && intake->longest)
        dcb->recfm = RECFM_U;
    /* CMS does not count the descriptor word in a record's length. */
    if (dcb_is(*dcb, RECFM_V) && dcb->lrecl < LRECL_UNLIMITED &&
        intake->longest + DESCRIPTOR_SIZE > dcb->lrecl) {
        dcb->lrecl = (uint16_t)MIN_OF(intake->longest + DESCRIPTOR_SIZE, LRECL_UNLIMITED);
        if (dcb->blksize < dcb->lrecl + DESCRIPTOR_SIZE)
            dcb->blksize = 0;
    }
    if (!spool_pending(intake, err) ||
        !import_open(intake->records, &(struct content_options){MODE_RDW}, *dcb, intake->device,
                     &intake->import, err))
        return false;
    *dcb = import_dcb(intake->import);
    dcb->dsorg = DSORG_PS;
    needs->dcb = *dcb;
    return sequential_tracks_needed(intake->device, import_blocks(intake->import),
                                    &needs->space.primary, err);
}

static bool store_sequential(void *context, struct volume *volume, const struct dsname *name,
                             struct error *err)
{
    struct sequential_intake *intake = context;
    return sequential_write(&(struct sequential_target){*name, &volume, 1}, intake->dcb,
                            import_blocks(intake->import), err);
}

static void free_sequential(void *context)
{
    struct sequential_intake *intake = context;
    import_free(intake->import);
    spool_free(intake->records);
    buffer_free(&intake->pending);
    free(intake);
}

const struct intake_kind SEQUENTIAL_INTAKE = {open_sequential, take_sequential, measure_sequential,
                                              store_sequential, free_sequential};
