#include "core/service/xmit/xmit.h"

#include "core/access/library/export.h"
#include "core/access/records.h"
#include "core/access/sequential.h"
#include "core/service/xmit/control.h"
#include "core/service/xmit/unload.h"

#include <stdlib.h>

struct sending {
    const struct part *part;
    const struct progress *progress;
    struct netdata_writer writer;
    struct file_description file;
    uint64_t sent;
    /* For a library: */
    uint32_t largest_block;
    struct buffer record;
    size_t record_limit;
};

static bool send_record(struct sending *sending, const uint8_t *bytes, size_t length,
                        struct error *err)
{
    sending->sent += length;
    return netdata_write(&sending->writer, &(struct netdata_record){bytes, length}, err) &&
           progress_report(sending->progress, MIN_OF(sending->sent, sending->file.size),
                           sending->file.size, err);
}

static bool send_pending(struct sending *sending, struct error *err)
{
    size_t length = sending->record.length;
    sending->record.length = 0;
    return !length || send_record(sending, sending->record.bytes, length, err);
}

static bool measure_block(void *context, const struct block *block, struct error *err)
{
    (void)err;
    struct sending *sending = context;
    uint32_t length = block->key_length + block->data_length;
    sending->largest_block = MAX_OF(sending->largest_block, length);
    sending->file.size += UNLOAD_BLOCK_HEADER_SIZE + length;
    sending->file.directory_blocks += ttr_is_none(block->address);
    return true;
}

/* As IEBCOPY does, it starts each member on a new record, and ends the directory within one. */
static bool send_block(void *context, const struct block *block, struct error *err)
{
    struct sending *sending = context;
    bool is_directory_block = ttr_is_none(block->address) && block->data_length;
    size_t size = (size_t)UNLOAD_BLOCK_HEADER_SIZE * (is_directory_block ? 2 : 1) +
                  block->key_length + block->data_length;
    if (sending->record.length + size > sending->record_limit && !send_pending(sending, err))
        return false;
    unload_encode_block(&sending->record, sending->part, block);
    return block->data_length || send_pending(sending, err);
}

/* IEBCOPY relocates an overlay's TTRs as it loads the blocks, so it needs the list first. */
static bool send_notes(void *context, const struct block *block, struct error *err)
{
    struct sending *sending = context;
    unload_encode_notes(&sending->record, sending->part, block);
    return send_pending(sending, err);
}

static bool visit_unload(const struct library *library, const struct block_visitor *visitor,
                         struct error *err)
{
    return library_visit_directory(library, visitor, err) &&
           visitor->visit(visitor->context, &(struct block){0}, err) &&
           library_visit_members(library, NULL, visitor, err);
}

/* The first pass finds any damage before a byte is sent. */
static bool send_unload(struct sending *sending, const struct library *library, struct error *err)
{
    sending->file.utility = UTILITY_IEBCOPY;
    sending->largest_block = sending->file.dcb.keylen + sending->file.dcb.blksize;
    if (!visit_unload(library, &(struct block_visitor){measure_block, sending, measure_block}, err))
        return false;
    struct dcb container = unload_container(sending->largest_block);
    sending->record_limit = (size_t)container.lrecl - DESCRIPTOR_SIZE;
    struct file_description steps[] = {
        sending->file,
        {1, UTILITY_INMCOPY, .dcb = container, .lacks_descriptors = true,
         .size = sending->file.size},
    };
    if (!control_write_opening(&sending->writer, steps, COUNT_OF(steps), err))
        return false;
    unload_encode_first(&sending->record, sending->part, container);
    if (!send_pending(sending, err))
        return false;
    unload_encode_second(&sending->record, sending->part);
    return send_pending(sending, err) &&
           visit_unload(library, &(struct block_visitor){send_block, sending, send_notes}, err);
}

static bool send_library(struct sending *sending, struct error *err)
{
    struct library *library = NULL;
    bool ok = library_open(sending->part->volume, &sending->part->dataset.name, &library, err) &&
              send_unload(sending, library, err);
    library_free(library);
    return ok;
}

static bool send_records(struct sending *sending, const struct content_source *source,
                         struct error *err)
{
    struct file_description *file = &sending->file;
    file->utility = UTILITY_INMCOPY;
    file->lacks_descriptors = true;
    file->dcb.dsorg = DSORG_PS;
    for (size_t i = 0; i < source->part_count; i++)
        file->size += (uint64_t)dataset_used_tracks(&source->parts[i].dataset) *
                      volume_device(source->parts[i].volume)->max_data_length;

    struct record_reader *reader = NULL;
    bool ok = record_reader_open(source, &reader, err) &&
              control_write_opening(&sending->writer, file, 1, err);
    for (bool end = false; ok && !end;) {
        struct logical_record record;
        ok = record_reader_next(reader, &record, &end, err) &&
             (end || send_record(sending, record.bytes, record.length, err));
    }
    record_reader_free(reader);
    return ok;
}

static bool send_sequential(struct sending *sending, struct system *system, struct error *err)
{
    const struct dataset *dataset = &sending->part->dataset;
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct sequential_target target = {dataset->name, volumes};
    struct part *parts = NULL;
    size_t count = 0;
    bool ok = lifecycle_volumes(system, sending->part->volume, &dataset->name, volumes,
                                &target.volume_count, err) &&
              sequential_find_parts(&target, &parts, &count, err) &&
              send_records(sending, &(struct content_source){parts, count}, err);
    free(parts);
    return ok;
}

bool xmit_transmit(struct system *system, const struct part *part, const struct byte_sink *output,
                   const struct progress *progress, struct error *err)
{
    const struct dataset *dataset = &part->dataset;
    bool is_library = dataset->kind == DATASET_PARTITIONED;
    if (!is_library && (dataset->kind != DATASET_SEQUENTIAL || dataset->dcb.keylen))
        return fail(err, ERR_UNSUPPORTED,
                    "%s: an XMIT file holds only a PDS, or a sequential data set without keys",
                    dsname_text(&dataset->name).text);
    struct sending sending = {
        .part = part,
        .progress = progress,
        .writer = {.output = output},
        .file = {.number = 1, .has_name = true, .name = dataset->name, .dcb = dataset->dcb},
    };
    bool ok = protect_check(part->volume, system->keyring, dataset, INTENT_READ, err) &&
              (is_library ? send_library(&sending, err) : send_sequential(&sending, system, err)) &&
              control_write_trailer(&sending.writer, err);
    netdata_writer_free(&sending.writer);
    buffer_free(&sending.record);
    return ok;
}
