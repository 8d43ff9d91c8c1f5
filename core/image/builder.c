#include "core/image/builder.h"

#include "core/base/parallel.h"
#include "core/image/cckd/shadow.h"
#include "core/image/compression.h"
#include "core/image/journal/journal.h"
#include "core/image/lock.h"
#include "core/image/new_file.h"
#include "core/image/track_layout.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OUTPUT_CHUNK = 1 << 20, BATCH_TRACKS = 128 };

struct batch_item {
    struct track track;
    struct track_image contents;
    struct buffer stored;
};

struct image_builder {
    struct new_file target;
    struct host_file replaced; /* locked, until the new file has its name */
    bool replace;
    struct device_header device;
    uint32_t tracks;
    uint32_t next_track;
    struct buffer output; /* goes after what the file holds so far */

    struct cckd_header header;
    struct buffer l1;
    uint8_t l2[MAX_L2_SIZE];
    uint64_t l2_at; /* 0 until the first table is begun */
    uint32_t l2_index;
    struct codec_pool codecs;
    struct batch_item batch[BATCH_TRACKS];
    size_t batch_count;
};

static uint64_t output_end(const struct image_builder *builder)
{
    return builder->target.file.size + builder->output.length;
}

static bool drain(struct image_builder *builder, size_t threshold, struct error *err)
{
    struct host_file *file = &builder->target.file;
    uint64_t at = file->size;
    size_t length = builder->output.length;
    if (length < threshold)
        return true;
    builder->output.length = 0;
    if (!host_file_write(file, at, builder->output.bytes, length, err))
        return false;
    host_file_start_writeback(file, at, length);
    return true;
}

static uint8_t *append_zeros(struct buffer *buffer, size_t length)
{
    uint8_t *bytes = memset(buffer_reserve(buffer, length), 0, length);
    buffer->length += length;
    return bytes;
}

static bool add_slot(struct image_builder *builder, const struct track_image *contents,
                     struct error *err)
{
    buffer_append(&builder->output, contents->buffer.bytes, contents->buffer.length);
    append_zeros(&builder->output, builder->device.track_size - contents->buffer.length);
    builder->next_track++;
    return drain(builder, OUTPUT_CHUNK, err);
}

static bool add_empty_slots(struct image_builder *builder, uint32_t end, struct error *err)
{
    struct track_image empty = {0};
    bool ok = true;
    while (ok && builder->next_track < end) {
        track_image_format(
            &empty, cchh_of_track((struct track){builder->next_track}, builder->device.heads));
        ok = add_slot(builder, &empty, err);
    }
    track_image_free(&empty);
    return ok;
}

static bool end_l2(struct image_builder *builder, struct error *err)
{
    return drain(builder, 1, err) &&
           (!builder->l2_at || host_file_write(&builder->target.file, builder->l2_at, builder->l2,
                                               cckd_l2_size(&builder->header), err));
}

static bool begin_l2(struct image_builder *builder, uint32_t index, struct error *err)
{
    const struct cckd_header *header = &builder->header;
    if (!end_l2(builder, err))
        return false;
    builder->l2_index = index;
    builder->l2_at = output_end(builder);
    append_zeros(&builder->output, cckd_l2_size(header));
    cckd_fill_l2(header, builder->l2, cckd_implied_entry(0, header->null_form));
    cckd_put_offset(header, builder->l1.bytes + index * cckd_offset_size(header), builder->l2_at);
    return true;
}

static bool store_item(struct image_builder *builder, const struct batch_item *item,
                       struct error *err)
{
    const struct cckd_header *header = &builder->header;
    uint32_t index = item->track.number / TRACKS_PER_L2;
    if ((!builder->l2_at || index != builder->l2_index) && !begin_l2(builder, index, err))
        return false;
    struct cckd_entry entry = cckd_implied_entry(0, NULL_WITH_FILE_MARK);
    if (track_null_form(&item->contents) == NULL_FORMS) {
        uint16_t length = (uint16_t)item->stored.length;
        entry = (struct cckd_entry){output_end(builder), length, length};
        buffer_append(&builder->output, item->stored.bytes, length);
    }
    if (output_end(builder) > cckd_size_limit(header))
        return fail(err, ERR_TOO_LARGE, "%s would pass CCKD's limit of 4 GB; use --format cckd64",
                    builder->target.file.name);
    cckd_put_entry(
        header, builder->l2 + item->track.number % TRACKS_PER_L2 * cckd_entry_size(header), entry);
    return drain(builder, OUTPUT_CHUNK, err);
}

static void compress_item(void *context, size_t index, size_t worker)
{
    (void)worker;
    struct image_builder *builder = context;
    struct batch_item *item = &builder->batch[index];
    track_compress(&builder->codecs, builder->header.compression, &item->contents, &item->stored);
}

static bool store_batch(struct image_builder *builder, struct error *err)
{
    size_t count = builder->batch_count;
    builder->batch_count = 0;
    parallel_for(count, compress_item, builder);
    for (size_t i = 0; i < count; i++)
        if (!store_item(builder, &builder->batch[i], err))
            return false;
    return true;
}

static bool finish_compressed(struct image_builder *builder, struct error *err)
{
    struct host_file *file = &builder->target.file;
    if (!store_batch(builder, err) || !end_l2(builder, err))
        return false;
    builder->header.counts = (struct cckd_counts){.size = file->size, .used = file->size};
    return host_file_write(file, CCKD_HEADER_AT, cckd_header_encode(&builder->header),
                           CCKD_HEADER_SIZE, err) &&
           host_file_write(file, CCKD_L1_AT, builder->l1.bytes, builder->l1.length, err);
}

/* Shadows that outlived their base would be laid over the new volume. */
static bool check_no_shadows(const struct host_file *base, struct error *err)
{
    struct device_header header;
    struct error ignored;
    char *shadow =
        device_header_read(base, &header, &ignored) ? shadow_find_beside(base, &header) : NULL;
    bool ok = !shadow || fail(err, ERR_EXISTS,
                              "%s seems to be a shadow file of %s; remove it before replacing "
                              "the image",
                              shadow, base->name);
    free(shadow);
    return ok;
}

static bool start_file(struct image_builder *builder, const char *path, struct error *err)
{
    struct host_file *old = &builder->replaced;
    struct stat status;
    if (lstat(path, &status) != 0)
        return new_file_start(&builder->target, path, NULL, err);
    if (!builder->replace)
        return fail(err, ERR_EXISTS, "%s exists already; use --force to replace it", path);
    return lock_open(old, host_io_real(), path, LOCK_MODE_WRITE, err) &&
           check_no_shadows(old, err) &&
           new_file_start(&builder->target, old->path, &old->seen, err);
}

bool image_builder_start(const char *path, enum image_format format, const struct device *device,
                         uint32_t cylinders, bool replace, struct image_builder **builder,
                         struct error *err)
{
    if (!cylinders || cylinders > MAX_CYLINDERS)
        return fail(err, ERR_INVALID, "an image has from 1 to %d cylinders, not %u", MAX_CYLINDERS,
                    cylinders);
    struct image_builder *made = memory_new(1, sizeof *made);
    codec_pool_init(&made->codecs);
    made->replace = replace;
    made->tracks = cylinders * device->heads;
    made->device = (struct device_header){.format = format,
                                          .heads = device->heads,
                                          .track_size = track_size_for(device->max_data_length),
                                          .device_type = (uint8_t)device->type};
    device_header_encode(&made->device, append_zeros(&made->output, DEVICE_HEADER_SIZE));
    if (format != IMAGE_CKD) {
        cckd_header_init(&made->header, format == IMAGE_CCKD64, cylinders, device->heads);
        append_zeros(&made->l1, made->header.l1_count * cckd_offset_size(&made->header));
        append_zeros(&made->output, CCKD_HEADER_SIZE + made->l1.length);
    }
    if (!start_file(made, path, err)) {
        image_builder_free(made);
        return false;
    }
    *builder = made;
    return true;
}

bool image_builder_add(struct image_builder *builder, struct track track,
                       const struct track_image *contents, struct error *err)
{
    const char *name = builder->target.file.name;
    if (track.number < builder->next_track || track.number >= builder->tracks)
        return fail(err, ERR_INVALID, "%s: track %u is out of order, or past the last one", name,
                    track.number);
    struct batch_item *item = &builder->batch[builder->batch_count];
    item->track = track;
    if (!track_copy_to(&item->contents, contents, cchh_of_track(track, builder->device.heads),
                       builder->device.track_size, err))
        return fail_in(err, "%s", name);
    if (builder->device.format == IMAGE_CKD)
        return add_empty_slots(builder, track.number, err) &&
               add_slot(builder, &item->contents, err);
    builder->next_track = track.number + 1;
    if (track_null_form(&item->contents) != NULL_EMPTY)
        builder->batch_count++;
    return builder->batch_count < BATCH_TRACKS || store_batch(builder, err);
}

bool image_builder_finish(struct image_builder *builder, struct error *err)
{
    bool whole = builder->device.format == IMAGE_CKD
                     ? add_empty_slots(builder, builder->tracks, err) && drain(builder, 1, err)
                     : finish_compressed(builder, err);
    if (!whole || !new_file_publish(&builder->target, builder->replace, err))
        return false;
    /* A journal under this name was an earlier file's. Recovery would refuse it, but complain. */
    char *stale = journal_path(builder->target.file.path);
    (void)unlink(stale);
    free(stale);
    new_file_close(&builder->target);
    host_file_close(&builder->replaced);
    return true;
}

void image_builder_free(struct image_builder *builder)
{
    if (!builder)
        return;
    new_file_close(&builder->target);
    host_file_close(&builder->replaced);
    for (size_t i = 0; i < BATCH_TRACKS; i++) {
        track_image_free(&builder->batch[i].contents);
        buffer_free(&builder->batch[i].stored);
    }
    buffer_free(&builder->output);
    buffer_free(&builder->l1);
    codec_pool_free(&builder->codecs);
    free(builder);
}
