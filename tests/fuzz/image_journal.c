/*
 * Any records as the journal of a small image. The target adds the checksums, so that the fuzzer
 * gets past them. A reader must see just what recovery then leaves.
 */
#include "core/base/bytes.h"
#include "core/image/compression.h"
#include "core/image/journal/format.h"
#include "tests/fuzz/image_scratch.h"

enum { COMPRESSED = 1, SAME_BOOT = 2, REVERTS = 4, RAW = 8, OWN_IDENTITY = 16 };
enum { INPUT_RECORD_SIZE = 8, TRACKS = 20 };

static struct journal_record record_from(const uint8_t *input)
{
    unsigned scale = input[1] >> 2;
    return (struct journal_record){
        .kind = input[0] & 7,
        .file = input[1] & 1,
        .offset = (uint64_t)get_le16(input + 2) << (scale > 47 ? scale - 16 : 0),
        .length = (uint64_t)get_le16(input + 4) << (input[1] & 2 ? 30 : 0),
        .payload_length = input[6]};
}

static void make_journal(const struct host_io *io, uint8_t flags, const uint8_t *data, size_t size)
{
    struct error err;
    struct host_file image;
    struct file_identity identity;
    struct journal_header header = {flags & REVERTS ? JOURNAL_REVERT : JOURNAL_ACTIVE, 1,
                                    flags & SAME_BOOT ? io->boot_id(NULL) : 1, 0, KEEP_ALL};
    struct record_chain chain = record_chain_start(&header);
    struct buffer out = {0};
    journal_header_encode(&header, buffer_reserve(&out, JOURNAL_HEADER_SIZE));
    out.length = flags & RAW ? 0 : JOURNAL_HEADER_SIZE;
    if (!host_file_open(&image, io, "image", O_RDONLY, &err) ||
        !file_identity_of(&image, &identity, &err))
        abort();
    if (!(flags & (OWN_IDENTITY | RAW)))
        file_identity_append(&chain, &out, 0, &identity);
    while (!(flags & RAW) && size >= INPUT_RECORD_SIZE + UINT8_MAX) {
        struct journal_record record = record_from(data);
        uint8_t present[MAX_RECORD_PAYLOAD];
        if (data[7] && record.length <= sizeof present &&
            host_file_read(&image, record.offset, present, record.length, NULL, &err))
            record.hash = checksum(0, present, record.length);
        record_append(&chain, &out, &record, data + INPUT_RECORD_SIZE);
        data += INPUT_RECORD_SIZE + record.payload_length;
        size -= INPUT_RECORD_SIZE + record.payload_length;
    }
    buffer_append(&out, data, size);
    scratch_store("image" JOURNAL_SUFFIX, out.bytes, out.length);
    buffer_free(&out);
    host_file_close(&image);
}

/* Zero if it does not open. */
static uint32_t hash_of_tracks(const struct host_io *io, enum image_access access)
{
    struct error err;
    struct image *image;
    struct track_image contents = {0};
    struct image_set *set = image_set_new(io, NULL);
    uint32_t hash = image_open(set, "image", &(struct image_options){access}, &image, &err);
    for (uint32_t track = 0; hash && track < TRACKS; track++)
        if (image_read_track(image, (struct track){track}, &contents, &err))
            hash = checksum(hash, contents.buffer.bytes, contents.buffer.length);
    track_image_free(&contents);
    image_set_free(set);
    return hash;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size)
        return 0;
    const struct host_io *io = scratch_begin();
    scratch_make_image("image", data[0] & COMPRESSED ? IMAGE_CCKD : IMAGE_CKD);
    make_journal(io, data[0], data + 1, size - 1);
    uint32_t shown = hash_of_tracks(io, IMAGE_READ);
    if (shown != hash_of_tracks(io, IMAGE_WRITE_IF_ABLE))
        abort();
    scratch_end();
    return 0;
}
