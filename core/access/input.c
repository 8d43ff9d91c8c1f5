#include "core/access/input.h"

#include <inttypes.h>
#include <stdlib.h>

uint64_t input_left(const struct input *input)
{
    return input->plan.end - input->plan.start - input->consumed;
}

bool input_load(struct input *input, size_t size, struct error *err)
{
    size = (size_t)MIN_OF(size, input_left(input));
    input->window.length = 0;
    uint8_t *bytes = buffer_reserve(&input->window, size);
    input->window.length = size;
    return spool_read(input->plan.spool, input->plan.start + input->consumed, bytes, size, err);
}

void input_reserve(struct input *input, size_t records)
{
    input->records =
        array_reserve(input->records, &input->record_capacity, records, sizeof *input->records);
}

static bool cut_pieces(struct input *input, struct error *err)
{
    size_t piece = input->plan.piece_size;
    size_t pieces = INPUT_WINDOW / piece + 1;
    size_t size = (size_t)MIN_OF(pieces * piece, input_left(input));
    if (!input->plan.sizes_only && !input_load(input, size, err))
        return false;
    input_reserve(input, size / piece + 1);
    for (size_t at = 0; at < size; at += piece)
        input->records[input->count++] = (struct logical_record){
            input->plan.sizes_only ? NULL : input->window.bytes + at,
            (uint32_t)MIN_OF(piece, size - at),
        };
    input->consumed += size;
    return true;
}

static bool fail_descriptor(const struct input *input, const char *fault, struct error *err)
{
    return fail(err, ERR_BAD_RECORD, "record %" PRIu64 ", at byte %" PRIu64 ", %s",
                input->records_before + input->count + 1, input->consumed, fault);
}

/* Checks the descriptor at `at` of the window, whose data may reach past the window. */
static bool read_descriptor(const struct input *input, size_t at, bool follows,
                            struct descriptor *word, struct error *err)
{
    if (input_left(input) < DESCRIPTOR_SIZE)
        return fail_descriptor(input, "is cut short", err);
    *word = get_descriptor(input->window.bytes + at);
    unsigned expected = follows ? SEGMENT_FOLLOWS : 0;
    if (word->length < DESCRIPTOR_SIZE || word->reserved ||
        (word->segment & ~(unsigned)SEGMENT_GOES_ON) != expected)
        return fail_descriptor(input, "does not start with a record descriptor word", err);
    return word->length <= input_left(input) || fail_descriptor(input, "is cut short", err);
}

/* A record that comes in segments is a batch of its own. */
static bool join_segments(struct input *input, struct error *err)
{
    struct buffer *joined = &input->encoded;
    struct descriptor word = {.segment = SEGMENT_GOES_ON};
    joined->length = 0;
    for (bool follows = false; word.segment & SEGMENT_GOES_ON; follows = true) {
        if (!input_load(input, DESCRIPTOR_SIZE, err) ||
            !read_descriptor(input, 0, follows, &word, err) || !input_load(input, word.length, err))
            return false;
        buffer_append(joined, input->window.bytes + DESCRIPTOR_SIZE, word.length - DESCRIPTOR_SIZE);
        if (joined->length > RECORD_MAX_LENGTH)
            return fail_descriptor(input, "is longer than 1 MiB", err);
        input->consumed += word.length;
    }
    input_reserve(input, 1);
    input->records[input->count++] =
        (struct logical_record){joined->bytes, (uint32_t)joined->length};
    return true;
}

_Static_assert(INPUT_WINDOW >= UINT16_MAX, "a window holds the longest record");

static bool cut_described(struct input *input, struct error *err)
{
    if (!input_load(input, INPUT_WINDOW, err))
        return false;
    size_t size = input->window.length;
    for (size_t at = 0; !at || at + DESCRIPTOR_SIZE <= size;) {
        struct descriptor word;
        if (!read_descriptor(input, at, false, &word, err))
            return false;
        if (word.segment)
            return input->count || join_segments(input, err);
        if (word.length > size - at)
            break;
        input_reserve(input, input->count + 1);
        input->records[input->count++] = (struct logical_record){
            input->window.bytes + at + DESCRIPTOR_SIZE, word.length - DESCRIPTOR_SIZE};
        at += word.length;
        input->consumed += word.length;
    }
    return true;
}

bool input_next(struct input *input, struct error *err)
{
    input->records_before += input->count;
    input->count = 0;
    if (!input_left(input))
        return true;
    if (input->plan.mode == MODE_TEXT)
        return input_cut_lines(input, err);
    return input->plan.mode == MODE_RDW ? cut_described(input, err) : cut_pieces(input, err);
}

void input_free(struct input *input)
{
    free(input->records);
    buffer_free(&input->window);
    buffer_free(&input->encoded);
    buffer_free(&input->positions);
}
