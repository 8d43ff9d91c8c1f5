#include "core/access/blocks.h"

#include <stdlib.h>

/* 128 MiB of runs: several times the blocks that the largest data set on one volume holds. */
enum { MAX_RUNS = 16 << 20 };

struct block_writer {
    const struct part *part;
    const struct device *device;
    struct position position;
    struct track at;
    struct track_image track;
};

bool run_list_add(struct run_list *list, uint8_t key_length, uint16_t data_length, uint32_t count,
                  struct error *err)
{
    if (!count)
        return true;
    struct block_run *last = list->count ? &list->runs[list->count - 1] : NULL;
    if (last && last->key_length == key_length && last->data_length == data_length &&
        count <= UINT32_MAX - last->count) {
        last->count += count;
        return true;
    }
    if (list->count == MAX_RUNS)
        return fail(err, ERR_TOO_LARGE, "more than %d blocks of varying size; block the records",
                    MAX_RUNS);
    list->runs = array_reserve(list->runs, &list->capacity, list->count + 1, sizeof *list->runs);
    list->runs[list->count++] = (struct block_run){key_length, data_length, count};
    return true;
}

struct position position_at_start(const struct device *device)
{
    return (struct position){.balance = device_empty_balance(device)};
}

bool position_advance(struct position *position, const struct device *device, uint32_t key_length,
                      uint32_t data_length)
{
    if (position->last.record < UINT8_MAX &&
        device_add_record(device, &position->balance, key_length, data_length)) {
        position->last.record++;
        return true;
    }
    uint32_t balance = device_empty_balance(device);
    if (!device_add_record(device, &balance, key_length, data_length))
        return false;
    *position = (struct position){{position->last.track + 1, 1}, balance};
    return true;
}

static bool fail_too_big(const struct device *device, uint32_t length, struct error *err)
{
    return fail(err, ERR_BAD_RECORD, "a block of %u bytes does not fit a %s track, which holds %u",
                length, device->name, device->max_data_length);
}

bool position_advance_over(struct position *position, const struct device *device,
                           const struct block_source *source, struct error *err)
{
    for (size_t i = 0; i < source->run_count; i++) {
        const struct block_run *run = &source->runs[i];
        for (uint32_t done = 0; done < run->count; done++)
            if (!position_advance(position, device, run->key_length, run->data_length))
                return fail_too_big(device, (uint32_t)run->key_length + run->data_length, err);
    }
    return true;
}

static bool locate(struct block_writer *writer, uint32_t relative, struct error *err)
{
    const struct dataset *dataset = &writer->part->dataset;
    return dataset_locate_track(dataset, relative, &writer->at) ||
           fail(err, ERR_NO_SPACE, "%s has only %u tracks", dsname_text(&dataset->name).text,
                dataset_tracks(dataset));
}

static void format_track(struct block_writer *writer)
{
    track_image_format(&writer->track, cchh_of_track(writer->at, writer->device->heads));
}

static bool resume_track(struct block_writer *writer, struct error *err)
{
    struct ttr after = writer->position.last;
    if (!image_read_track(volume_image(writer->part->volume), writer->at, &writer->track, err))
        return false;
    if (!track_image_cut_after(&writer->track, after.record))
        return fail(err, ERR_DAMAGED, "%s has no record at TTR %s to write after",
                    dsname_text(&writer->part->dataset.name).text, ttr_text(after).text);
    struct record record;
    uint32_t *balance = &writer->position.balance;
    for (size_t cursor = 0; track_image_next(&writer->track, &cursor, &record);)
        if (!device_add_record(writer->device, balance, record.key_length, record.data_length))
            *balance = 0; /* overfull already */
    return true;
}

bool block_writer_open(const struct part *part, struct ttr after, struct block_writer **writer,
                       struct error *err)
{
    struct block_writer *opened = memory_new(1, sizeof *opened);
    opened->part = part;
    opened->device = volume_device(part->volume);
    opened->position = (struct position){after, device_empty_balance(opened->device)};
    if (!locate(opened, after.track, err) || (after.record && !resume_track(opened, err))) {
        block_writer_free(opened);
        return false;
    }
    if (!after.record)
        format_track(opened);
    *writer = opened;
    return true;
}

bool block_writer_put(struct block_writer *writer, const struct block *block, struct error *err)
{
    struct position next = writer->position;
    if (block->data_length > UINT16_MAX ||
        !position_advance(&next, writer->device, block->key_length, block->data_length))
        return fail_too_big(writer->device, block->key_length + block->data_length, err);
    if (next.last.track != writer->position.last.track) {
        if (!block_writer_finish(writer, err) || !locate(writer, next.last.track, err))
            return false;
        format_track(writer);
    }
    track_image_append(&writer->track, next.last.record, block->key, block->key_length, block->data,
                       (uint16_t)block->data_length);
    writer->position = next;
    return true;
}

struct position block_writer_position(const struct block_writer *writer)
{
    return writer->position;
}

bool block_writer_finish(struct block_writer *writer, struct error *err)
{
    return image_write_track(volume_image(writer->part->volume), writer->at, &writer->track, err);
}

void block_writer_free(struct block_writer *writer)
{
    if (!writer)
        return;
    track_image_free(&writer->track);
    free(writer);
}
