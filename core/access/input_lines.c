/*
 * Lines of UTF-8 as EBCDIC records. A window is translated at once as if it were ASCII, and the few
 * lines that are not are then done again, a character at a time. A record lies where its line did.
 */
#include "core/access/input.h"

#include "core/access/accents.h"
#include "core/base/utf8.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_LINE = CODEPAGE_MAX_UTF8 * RECORD_MAX_LENGTH + 2, LONGEST_CHARACTER = 4 };

static uint64_t line_number(const struct input *input)
{
    return input->records_before + input->count + 1;
}

static void note_missing(struct input *input, const uint8_t *spelling, size_t length,
                         uint32_t character, size_t column)
{
    if (input->missing_character.kind != ERR_NONE)
        return;
    error_set(&input->missing_character, ERR_BAD_CHARACTER,
              "line %" PRIu64 ", column %zu: '%.*s' (U+%04X) is not in code page %s; "
              "choose another page, or binary mode",
              line_number(input), column + 1, (int)length, (const char *)spelling, character,
              codepage_name(input->plan.codepage));
}

/* Takes the combining marks at `at` into the character, and returns how many bytes they had. */
static size_t take_accents(const struct buffer *window, size_t at, uint32_t *character)
{
    enum { FIRST_BYTE_OF_MARKS = 0xCC };
    size_t end = at;
    while (end < window->length && window->bytes[end] == FIRST_BYTE_OF_MARKS) {
        uint32_t mark = 0;
        size_t used = utf8_decode(window->bytes + end, window->length - end, &mark);
        uint32_t accented = accented_letter(*character, mark);
        if (!accented)
            break;
        *character = accented;
        end += used;
    }
    return end - at;
}

static bool encode_line(struct input *input, size_t start, size_t end, uint32_t *length,
                        struct error *err)
{
    const struct input_plan *plan = &input->plan;
    uint8_t *record = input->encoded.bytes + start;
    uint32_t column = 0;
    for (size_t at = start; at < end; column++) {
        const uint8_t *spelling = input->window.bytes + at;
        uint32_t character;
        size_t used = utf8_decode(spelling, input->window.length - at, &character);
        if (!used) {
            input->fault = TEXT_NOT_UTF8;
            return fail(err, ERR_BAD_CHARACTER,
                        "line %" PRIu64 ", column %u: byte X'%02X' is not UTF-8",
                        line_number(input), column + 1, *spelling);
        }
        used += take_accents(&input->window, at + used, &character);
        bool is_strict = plan->must_be_text && (column || !plan->machine_column);
        if (is_strict && character_is_stray(character)) {
            input->fault = TEXT_STRAY_CONTROL;
            return fail(err, ERR_BAD_CHARACTER,
                        "line %" PRIu64 ", column %u: U+%04X is a control character",
                        line_number(input), column + 1, character);
        }
        if (!codepage_encode(plan->codepage, character, &record[column]))
            note_missing(input, spelling, used, character, column);
        else if (is_strict && used > 1)
            input->stand_ins += codepage_count_odd(plan->codepage, &record[column], 1);
        at += used;
    }
    *length = column;
    return true;
}

/* The line runs from `start` to `end`, and holds `special` bytes that are not plain ASCII. */
static inline bool add_line(struct input *input, size_t start, size_t end, size_t special,
                            struct error *err)
{
    uint32_t length = (uint32_t)(end - start);
    for (; special && length && input->window.bytes[start + length - 1] == '\r'; special--)
        length--;
    if (special && !encode_line(input, start, start + length, &length, err))
        return false;
    input->records[input->count++] = (struct logical_record){input->encoded.bytes + start, length};
    return true;
}

/* CR ends lines only in a file that starts with no LF in sight. */
static bool window_has_line_end(struct input *input)
{
    const struct buffer *window = &input->window;
    if (input->line_end)
        return memchr(window->bytes, input->line_end, window->length);
    if (memchr(window->bytes, '\n', window->length))
        input->line_end = '\n';
    else if (memchr(window->bytes, '\r', window->length - 1))
        input->line_end = '\r';
    return input->line_end;
}

static bool load_whole_line(struct input *input, struct error *err)
{
    for (size_t size = INPUT_WINDOW;; size = MIN_OF(4 * size, LONGEST_LINE)) {
        if (!input_load(input, size, err))
            return false;
        buffer_reserve(&input->encoded, input->window.length);
        if (window_has_line_end(input) || input->window.length == input_left(input))
            return true;
        /* Data that is not text need not be searched further for a line's end. */
        uint32_t length;
        uint64_t stand_ins = input->stand_ins;
        if (!encode_line(input, 0, size - LONGEST_CHARACTER, &length, err))
            return false;
        input->stand_ins = stand_ins;
        if (size == LONGEST_LINE) {
            input->fault = TEXT_ENDLESS_LINE;
            return fail(err, ERR_BAD_RECORD,
                        "line %" PRIu64 " has more than %d characters, which no record holds",
                        line_number(input), RECORD_MAX_LENGTH);
        }
    }
}

bool input_cut_lines(struct input *input, struct error *err)
{
    if (!load_whole_line(input, err))
        return false;
    const struct vector_code *code = vector_fastest();
    const struct byte_map *from_ascii = codepage_from_ascii(input->plan.codepage);
    const uint8_t *bytes = input->window.bytes;
    size_t size = input->window.length;
    if (from_ascii && !input->plan.sizes_only)
        code->translate(from_ascii, bytes, input->encoded.bytes, size);
    uint32_t *positions = (void *)buffer_reserve(
        &input->positions, (size + VECTOR_SPARE_POSITIONS) * sizeof(uint32_t));
    size_t found = code->find_special(bytes, size, positions);
    input_reserve(input, MIN_OF(found, input->line_end ? size : 0) + 1);

    /* If the page lacks some of ASCII, no line is plain. */
    size_t always_special = from_ascii ? 0 : size;
    size_t special = always_special;
    size_t start = 0;
    uint8_t line_end = input->line_end ? input->line_end : '\n';
    for (size_t i = 0; i < found; i++) {
        size_t at = positions[i];
        if (bytes[at] != line_end) {
            special++;
            continue;
        }
        if (!add_line(input, start, at, special, err))
            return false;
        start = at + 1;
        special = always_special;
    }
    if (size == input_left(input) && start < size) {
        if (!add_line(input, start, size, special, err))
            return false;
        start = size;
    }
    input->consumed += start;
    return true;
}
