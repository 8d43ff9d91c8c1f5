#include "core/service/ddr/print.h"

#include "core/base/bytes.h"
#include "core/base/names.h"
#include "core/base/number.h"
#include "core/image/track_layout.h"

#include <stdlib.h>
#include <string.h>

enum { HOME_CCHH = 1, LINE_BYTES = 16, WORD_BYTES = 4 };

static void print_line(FILE *out, size_t offset, const uint8_t *bytes, size_t length)
{
    char words[LINE_BYTES / WORD_BYTES * (2 * WORD_BYTES + 1) + 1] = "";
    char characters[LINE_BYTES + 1] = "";
    char *end = words;
    for (size_t i = 0; i < length; i++) {
        if (i % WORD_BYTES == 0)
            *end++ = ' ';
        end = hex_format(bytes + i, 1, end) + 2;
        char character = ebcdic_to_latin1(bytes[i]);
        characters[i] = character >= ' ' && character <= '~' ? character : '.';
    }
    fprintf(out, "    %04zX %-*s  |%s|\n", offset, (int)sizeof words - 1, words, characters);
}

static void print_bytes(FILE *out, const char *title, const uint8_t *bytes, size_t length)
{
    if (length)
        fprintf(out, "   %s\n", title);
    for (size_t at = 0; at < length;) {
        size_t next = MIN_OF(at + LINE_BYTES, length);
        size_t same = next;
        print_line(out, at, bytes + at, next - at);
        while (same + LINE_BYTES <= length && memcmp(bytes + at, bytes + same, LINE_BYTES) == 0)
            same += LINE_BYTES;
        if (same > next)
            fprintf(out, "    %04zX to %04zX  same as above\n", next, same - 1);
        at = same;
    }
}

static void print_record(const struct print_style *style, const struct record *record)
{
    char count[2 * COUNT_SIZE + 1];
    hex_format(record->key - COUNT_SIZE, COUNT_SIZE, count);
    fprintf(style->out, "  record %u  count %s  key length %u  data length %u%s%s\n",
            record->address.record, count, record->key_length, record->data_length,
            record->data_length ? "" : "  end of file", record->overflows ? "  overflows" : "");
    if (style->counts_only)
        return;
    print_bytes(style->out, "key", record->key, record->key_length);
    print_bytes(style->out, "data", record->data, record->data_length);
}

static void json_hexadecimal(struct json *json, const char *key, const uint8_t *bytes,
                             size_t length)
{
    char *text = memory_new(2 * length + 1, 1);
    hex_format(bytes, length, text);
    json_string(json, key, text);
    free(text);
}

static void json_record(const struct print_style *style, const struct record *record)
{
    struct json *json = style->json;
    json_begin_object(json, NULL);
    json_number(json, "cylinder", record->address.cchh.cylinder);
    json_number(json, "head", record->address.cchh.head);
    json_number(json, "record", record->address.record);
    json_number(json, "key_length", record->key_length);
    json_number(json, "data_length", record->data_length);
    json_bool(json, "overflows", record->overflows);
    if (!style->counts_only) {
        json_hexadecimal(json, "key", record->key, record->key_length);
        json_hexadecimal(json, "data", record->data, record->data_length);
    }
    json_end_object(json);
}

static void begin_track(const struct print_style *style, const uint8_t *home)
{
    struct cchh address = get_cchh(home + HOME_CCHH);
    char text[2 * HOME_ADDRESS_SIZE + 1];
    hex_format(home, HOME_ADDRESS_SIZE, text);
    if (!style->json) {
        fprintf(style->out, "cylinder %u head %u  home address %s\n", address.cylinder,
                address.head, text);
        return;
    }
    json_begin_object(style->json, NULL);
    json_number(style->json, "cylinder", address.cylinder);
    json_number(style->json, "head", address.head);
    json_string(style->json, "home_address", text);
    json_begin_array(style->json, "records");
}

size_t print_track(const struct print_style *style, const struct track_image *track, uint8_t first,
                   uint8_t last)
{
    size_t printed = 0;
    struct record record;
    begin_track(style, track->buffer.bytes);
    /* A cursor that is already under way does not pass over record zero. */
    for (size_t cursor = HOME_ADDRESS_SIZE; track_image_next(track, &cursor, &record);) {
        if (record.address.record < first || record.address.record > last)
            continue;
        (style->json ? json_record : print_record)(style, &record);
        printed++;
    }
    if (style->json) {
        json_end_array(style->json);
        json_end_object(style->json);
    }
    return printed;
}
