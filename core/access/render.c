#include "core/access/render.h"

enum { COLUMNS_BEFORE_NUMBER = 72 };

void render_style_give_up_text(struct render_style *style, const struct content_source *source)
{
    const struct dataset *dataset = &source->parts[0].dataset;
    style->mode = dataset->kind == DATASET_RAW ? MODE_BINARY : dcb_binary_mode(dataset->dcb);
    style->must_be_text = false;
}

struct render_style render_style_of(const struct content_source *source,
                                    const struct content_options *options)
{
    const struct dataset *dataset = &source->parts[0].dataset;
    struct dcb dcb = dataset->dcb;
    bool has_lines = dataset->kind != DATASET_RAW && !dcb_takes_whole_blocks(dcb);
    bool is_fixed = has_lines && dcb_is(dcb, RECFM_F);
    struct render_style style = {
        .mode = options->mode == MODE_AUTO ? MODE_TEXT : options->mode,
        .codepage = options->codepage,
        .must_be_text = options->mode == MODE_AUTO,
        .is_fixed = is_fixed,
        .drops_numbers = is_fixed && options->drop_sequence_numbers,
        .machine_column = dcb.recfm & RECFM_MACHINE,
    };
    /* One with no format and no data yet is as good as an empty text. */
    bool is_new =
        dataset->kind == DATASET_SEQUENTIAL && dcb_is(dcb, 0) && ttr_is_none(dataset->last_block);
    if (style.must_be_text && !has_lines && !is_new)
        render_style_give_up_text(&style, source);
    return style;
}

/* One that is too long for a descriptor word goes in segments, as a spanned record does. */
static void add_described(const uint8_t *record, size_t length, struct buffer *out)
{
    size_t done = 0;
    do {
        size_t piece = MIN_OF(length - done, DESCRIPTOR_MAX_DATA);
        uint8_t *word = buffer_reserve(out, DESCRIPTOR_SIZE + piece);
        put_descriptor(word, piece, done != 0, done + piece < length);
        out->length += DESCRIPTOR_SIZE;
        buffer_append(out, record + done, piece);
        done += piece;
    } while (done < length);
}

/* The slow way, for any bytes. False if a trial has met too many odd ones. */
static bool add_any_line(struct renderer *renderer, const struct render_style *style,
                         const uint8_t *record, size_t length, struct buffer *out)
{
    if (style->is_fixed)
        length = ebcdic_trimmed_length(record, length);
    size_t exempt = style->machine_column && length;
    if (style->must_be_text)
        renderer->odd_bytes +=
            codepage_count_odd(style->codepage, record + exempt, length - exempt);
    uint8_t *line = buffer_reserve(out, CODEPAGE_MAX_UTF8 * length + 1);
    size_t used = codepage_decode(style->codepage, record, length, line);
    line[used] = '\n';
    out->length += used + 1;
    return renderer->odd_bytes <= TEXT_MAX_ODD_BYTES;
}

static bool add_whole_line(struct renderer *renderer, const struct render_style *style,
                           const struct record_run *run, struct buffer *out)
{
    uint8_t *line = buffer_reserve(out, (size_t)run->length + 1);
    if (!vector_fastest()->translate(codepage_to_ascii(style->codepage), run->bytes, line,
                                     run->length))
        return add_any_line(renderer, style, run->bytes, run->length, out);
    line[run->length] = '\n';
    out->length += (size_t)run->length + 1;
    return true;
}

static bool add_trimmed_lines(struct renderer *renderer, const struct render_style *style,
                              const struct record_run *run, struct buffer *out)
{
    const struct vector_code *code = vector_fastest();
    size_t stride = run->length;
    size_t width = style->drops_numbers && stride == CARD_COLUMNS ? COLUMNS_BEFORE_NUMBER : stride;
    uint8_t *ascii = buffer_reserve(&renderer->translated, stride * run->count);
    code->translate(codepage_to_ascii(style->codepage), run->bytes, ascii, stride * run->count);
    for (size_t done = 0; done < run->count; done++) {
        uint8_t *end = buffer_reserve(out, (run->count - done) * (width + 1));
        done += code->trim_lines(ascii + done * stride, run->count - done, stride, width, &end);
        out->length = (size_t)(end - out->bytes);
        if (done < run->count &&
            !add_any_line(renderer, style, run->bytes + done * stride, width, out))
            return false;
    }
    return true;
}

static bool add_run(struct renderer *renderer, const struct render_style *style,
                    const struct record_run *run, struct buffer *out)
{
    renderer->record_bytes += (uint64_t)run->length * run->count;
    if (style->mode == MODE_TEXT)
        return style->is_fixed ? add_trimmed_lines(renderer, style, run, out)
                               : add_whole_line(renderer, style, run, out);
    if (style->mode == MODE_BINARY && renderer->skips_bytes)
        out->length += (size_t)run->length * run->count;
    else if (style->mode == MODE_BINARY)
        buffer_append(out, run->bytes, (size_t)run->length * run->count);
    else
        for (size_t i = 0; i < run->count; i++)
            add_described(run->bytes + i * run->length, run->length, out);
    return true;
}

bool render_track(struct renderer *renderer, const struct render_style *style, struct buffer *out,
                  enum render_outcome *outcome, struct error *err)
{
    struct record_run run;
    enum record_event event;
    do {
        if (!record_reader_next_run(renderer->reader, &run, &event, err))
            return false;
    } while (event == RECORDS_FOUND && add_run(renderer, style, &run, out));
    if (event == RECORDS_FOUND)
        *outcome = RENDER_NOT_TEXT;
    else
        *outcome = event == RECORDS_END ? RENDER_END : RENDER_MORE;
    return true;
}

void renderer_free(struct renderer *renderer)
{
    record_reader_free(renderer->reader);
    buffer_free(&renderer->translated);
}
