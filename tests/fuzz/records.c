/* Any records on a data set's tracks, under any DCB: every way of reading them must agree. */
#include "core/access/check.h"
#include "tests/fuzz/data_set.h"

#include <string.h>

enum { NEW_TRACK = 0x01, OVERFLOWS = 0x02, HAS_KEY = 0x04 };
enum { HEADER_SIZE = DCB_CHOICE_SIZE + 3 };

/* Each record is a byte of flags, a length, and its bytes. Returns the bytes that it took. */
static size_t fill_track(struct track_image *track, const uint8_t *data, size_t size)
{
    size_t at = 0;
    for (uint8_t number = 1; number < 20 && at + 2 <= size; number++) {
        uint8_t flags = data[at];
        uint16_t length = (uint16_t)MIN_OF(data[at + 1], size - at - 2);
        uint8_t key_length = flags & HAS_KEY ? 2 : 0;
        track_image_append(track, number, data + at, key_length, data + at + 2, length);
        struct record record;
        if (flags & OVERFLOWS && track_image_find(track, number, &record))
            record.data[-COUNT_SIZE - key_length] |= 0x80;
        at += 2U + length;
        if (flags & NEW_TRACK)
            break;
    }
    return at;
}

static void write_tracks(const uint8_t *data, size_t size, bool repeats)
{
    struct track_image track = {0};
    struct track at;
    size_t used = 0;
    for (uint32_t i = 0; used + 2 <= size && dataset_locate_track(&data_set.dataset, i, &at); i++) {
        track_image_format(&track, cchh_of_track(at, data_set.dataset.heads));
        used += fill_track(&track, data + used, size - used);
        require(image_write_track(volume_image(data_set.volume), at, &track, &err));
        if (repeats && used + 2 > size)
            used = 0;
    }
    track_image_free(&track);
}

static void read_every_way(const struct content_source *source,
                           const struct content_options *options)
{
    struct buffer streamed = {0};
    struct content *content = NULL;
    bool ok = content_stream(source, options, &(struct byte_sink){collect, NULL, &streamed}, &err);
    require(content_open(source, options, &content, &err) == ok);
    if (ok) {
        size_t start = streamed.length / 3;
        size_t length = streamed.length - start;
        uint8_t *bytes = memory_new(length, 1);
        require(content_size(content) == streamed.length &&
                content_read(content, start, bytes, length, &err) &&
                (!length || memcmp(bytes, streamed.bytes + start, length) == 0));
        free(bytes);
    }
    content_free(content);
    buffer_free(&streamed);
}

static void ignore_finding(void *context, const struct finding *finding)
{
    (void)context, (void)finding;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < HEADER_SIZE)
        return 0;
    begin_change();
    uint8_t choice = data[DCB_CHOICE_SIZE];
    struct part part = data_set;
    part.dataset.dcb = dcb_of_choice(data);
    part.dataset.kind = choice & 0x10 ? DATASET_RAW : DATASET_SEQUENTIAL;
    part.dataset.last_block = (struct ttr){data[DCB_CHOICE_SIZE + 1], data[DCB_CHOICE_SIZE + 2]};
    write_tracks(data + HEADER_SIZE, size - HEADER_SIZE, choice >= 0xE0);
    struct content_options options = {choice % MODE_COUNT, codepages[!(choice & 4)], choice & 8};
    read_every_way(&(struct content_source){&part, 1}, &options);
    require(sequential_check(&part, &(struct findings){ignore_finding, NULL}, &err));
    undo_change();
    return 0;
}
