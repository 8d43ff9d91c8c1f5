#include "core/access/content.h"

#include "core/access/scan.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    KEPT_BYTES_MAX = 32 << 10,
    LANDMARKS_MAX = 64 << 10, /* past it, every other one goes */
};

static const char *const MODE_NAMES[MODE_COUNT] = {"auto", "text", "binary", "rdw"};

struct content {
    struct render_style style;
    uint64_t size;
    /* Either the bytes themselves, if they are few, or the way to render them again. */
    uint8_t *kept;
    struct part *parts;
    struct content_source source;
    struct landmark *landmarks;
    size_t landmark_count;
    size_t landmark_capacity;
    size_t tracks_seen;
    size_t tracks_per_landmark;
};

bool content_mode_parse(const char *name, enum content_mode *mode, struct error *err)
{
    for (*mode = MODE_AUTO; *mode < MODE_COUNT; ++*mode)
        if (strcasecmp(name, MODE_NAMES[*mode]) == 0)
            return true;
    *mode = MODE_AUTO;
    return fail(err, ERR_INVALID, "unknown mode '%s'; the modes are auto, text, binary and rdw",
                name);
}

const char *content_mode_name(enum content_mode mode)
{
    return MODE_NAMES[mode];
}

static void add_landmark(struct content *content, struct landmark landmark)
{
    if (content->tracks_seen++ % content->tracks_per_landmark)
        return;
    if (content->landmark_count == LANDMARKS_MAX) {
        content->landmark_count /= 2;
        content->tracks_per_landmark *= 2;
        for (size_t i = 0; i < content->landmark_count; i++)
            content->landmarks[i] = content->landmarks[2 * i];
    }
    content->landmarks = array_reserve(content->landmarks, &content->landmark_capacity,
                                       content->landmark_count + 1, sizeof landmark);
    landmark.offset += content->size;
    content->landmarks[content->landmark_count++] = landmark;
}

static bool index_piece(void *context, const struct scan_piece *piece, struct error *err)
{
    (void)err;
    struct content *content = context;
    if (piece->is_everything && piece->length <= KEPT_BYTES_MAX) {
        content->kept = memory_resize(NULL, piece->length, 1);
        if (piece->length)
            memcpy(content->kept, piece->bytes, piece->length);
    } else {
        for (size_t i = 0; i < piece->landmark_count; i++)
            add_landmark(content, piece->landmarks[i]);
    }
    content->size += piece->length;
    return true;
}

static bool build_index(struct content *content, const struct content_source *source,
                        bool *is_whole, struct error *err)
{
    content->size = content->landmark_count = content->tracks_seen = 0;
    content->tracks_per_landmark = 1;
    return scan_content(source, &content->style, index_piece, content, is_whole, err);
}

bool content_open(const struct content_source *source, const struct content_options *options,
                  struct content **content, struct error *err)
{
    struct content *opened = memory_new(1, sizeof *opened);
    opened->style = render_style_of(source, options);
    opened->style.sizes_suffice = true;
    bool is_whole = false;
    bool ok = build_index(opened, source, &is_whole, err);
    if (ok && !is_whole) {
        render_style_give_up_text(&opened->style, source);
        ok = build_index(opened, source, &is_whole, err);
    }
    if (!ok) {
        content_free(opened);
        return false;
    }
    if (!opened->kept) {
        opened->parts = memory_resize(NULL, source->part_count, sizeof *opened->parts);
        memcpy(opened->parts, source->parts, source->part_count * sizeof *opened->parts);
        opened->source = (struct content_source){opened->parts, source->part_count, source->member};
    }
    *content = opened;
    return true;
}

void content_free(struct content *content)
{
    if (!content)
        return;
    free(content->kept);
    free(content->parts);
    free(content->landmarks);
    free(content);
}

uint64_t content_size(const struct content *content)
{
    return content->size;
}

enum content_mode content_mode(const struct content *content)
{
    return content->style.mode;
}

static struct landmark landmark_before(const struct content *content, uint64_t offset)
{
    size_t low = 0;
    size_t high = content->landmark_count;
    while (low + 1 < high) {
        size_t middle = (low + high) / 2;
        if (content->landmarks[middle].offset <= offset)
            low = middle;
        else
            high = middle;
    }
    return content->landmarks[low];
}

static bool render_range(const struct content *content, struct renderer *renderer, uint64_t offset,
                         uint8_t *bytes, size_t length, struct error *err)
{
    struct landmark landmark = landmark_before(content, offset);
    record_reader_seek(renderer->reader, landmark.place);
    struct buffer track = {0};
    enum render_outcome outcome = RENDER_MORE;
    uint64_t skip = offset - landmark.offset;
    bool ok = true;
    while (ok && length && outcome == RENDER_MORE) {
        track.length = 0;
        ok = render_track(renderer, &content->style, &track, &outcome, err);
        size_t skipped = (size_t)MIN_OF(skip, track.length);
        size_t taken = MIN_OF(length, track.length - skipped);
        if (taken)
            memcpy(bytes, track.bytes + skipped, taken);
        skip -= skipped;
        bytes += taken;
        length -= taken;
    }
    buffer_free(&track);
    return ok && (!length || fail(err, ERR_IO, "the data changed while it was open"));
}

bool content_read(struct content *content, uint64_t offset, void *bytes, size_t length,
                  struct error *err)
{
    if (offset > content->size || length > content->size - offset)
        return fail(err, ERR_INVALID, "a read goes past the end of the data");
    if (!length)
        return true;
    if (content->kept) {
        memcpy(bytes, content->kept + offset, length);
        return true;
    }
    struct renderer renderer = {0};
    bool ok = record_reader_open(&content->source, &renderer.reader, err) &&
              render_range(content, &renderer, offset, bytes, length, err);
    renderer_free(&renderer);
    return ok;
}

struct stream {
    const struct byte_sink *sink;
    bool is_final; /* nothing can make it take back what it writes */
    bool has_written;
    bool has_withheld;
};

static bool stream_piece(void *context, const struct scan_piece *piece, struct error *err)
{
    struct stream *stream = context;
    if (!piece->length)
        return true;
    if (!stream->is_final && !stream->sink->restart && !piece->is_everything) {
        stream->has_withheld = true;
        return true;
    }
    stream->has_written = true;
    return stream->sink->write(stream->sink->context, piece->bytes, piece->length, err);
}

bool content_stream(const struct content_source *source, const struct content_options *options,
                    const struct byte_sink *sink, struct error *err)
{
    struct render_style style = render_style_of(source, options);
    struct stream stream = {.sink = sink, .is_final = !style.must_be_text};
    bool is_whole = false;
    if (!scan_content(source, &style, stream_piece, &stream, &is_whole, err))
        return false;
    if (is_whole && !stream.has_withheld)
        return true;
    if (!is_whole)
        render_style_give_up_text(&style, source);
    if (stream.has_written && !sink->restart(sink->context, err))
        return false;
    stream.is_final = true;
    style.must_be_text = false;
    return scan_content(source, &style, stream_piece, &stream, &is_whole, err);
}
