#include "core/access/encoding.h"

#include "core/base/bytes.h"
#include "core/base/codepage.h"
#include "core/base/memory.h"
#include "core/base/utf8.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_SIZE = 4096, CHUNK_SIZE = 32 << 10, CTRL_Z = 0x1A, SHORT_PHRASE = 40 };

struct sample {
    uint8_t bytes[SAMPLE_SIZE];
    size_t length;
};

void utf8_text_free(struct utf8_text *text)
{
    spool_free(text->converted);
    *text = (struct utf8_text){0};
}

static bool starts_with(const struct sample *sample, const char *mark, size_t length)
{
    return sample->length >= length && memcmp(sample->bytes, mark, length) == 0;
}

static bool looks_like_utf16(const struct sample *sample, uint16_t (*get_unit)(const uint8_t *))
{
    bool has_mark = sample->length >= 2 && get_unit(sample->bytes) == 0xFEFF;
    size_t units = sample->length / 2;
    size_t latin = 0;
    bool has_line_end = false;
    for (size_t i = 0; i < units; i++) {
        uint16_t unit = get_unit(sample->bytes + 2 * i);
        if (unit == '\n' || unit == '\r')
            has_line_end = true;
        else if (!has_mark && character_is_stray(unit) && unit != CTRL_Z)
            return false;
        latin += unit < 0x100;
    }
    /* EBCDIC or binary data may start with the bytes of a mark too. */
    if (has_mark)
        return latin || sample->length == 2;
    return sample->length % 2 == 0 && latin && (has_line_end ? 8 * latin : 4 * latin / 3) >= units;
}

/* NULL for an encoding of single bytes. */
static const char *wide_encoding(const struct sample *sample)
{
    if (starts_with(sample, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(sample, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (looks_like_utf16(sample, get_le16))
        return "UTF-16LE";
    return looks_like_utf16(sample, get_be16) ? "UTF-16BE" : NULL;
}

static bool convert_all(iconv_t converter, const char *encoding, const struct spool *input,
                        struct spool *output, struct error *err)
{
    char *chunks = memory_resize(NULL, 4, CHUNK_SIZE);
    char *converted = chunks + CHUNK_SIZE;
    bool ok = true;
    for (uint64_t offset = 0; ok && offset < spool_size(input);) {
        size_t in_left = (size_t)MIN_OF(spool_size(input) - offset, CHUNK_SIZE);
        size_t out_left = 3 * (size_t)CHUNK_SIZE;
        char *in = chunks;
        char *out = converted;
        ok = spool_read(input, offset, in, in_left, err);
        /* It stops before a character that is wrong or cut; only a wrong one stops it twice. */
        if (ok && iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 && in == chunks)
            ok = fail(err, ERR_BAD_CHARACTER, "the %s text is broken at byte %" PRIu64, encoding,
                      offset);
        ok = ok &&
             spool_write(output, spool_size(output), converted, (size_t)(out - converted), err);
        offset += (size_t)(in - chunks);
    }
    free(chunks);
    return ok;
}

static bool read_sample(const struct spool *spool, struct sample *sample, struct error *err)
{
    sample->length = (size_t)MIN_OF(spool_size(spool), SAMPLE_SIZE);
    return spool_read(spool, 0, sample->bytes, sample->length, err);
}

static bool find_bounds(struct utf8_text *text, const struct sample *sample, struct error *err)
{
    text->start = starts_with(sample, "\xEF\xBB\xBF", 3) ? 3 : 0;
    text->end = spool_size(text->spool);
    text->is_declared = text->start || text->converted;
    uint8_t last = 0;
    if (text->end && !spool_read(text->spool, text->end - 1, &last, 1, err))
        return false;
    text->end -= last == CTRL_Z;
    return true;
}

static bool open_converted(const struct spool *input, const char *encoding, struct utf8_text *text,
                           struct error *err)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail_errno(err, errno, "this system's iconv cannot read %s", encoding);
    text->spool = text->converted = spool_new();
    struct sample sample;
    bool ok = convert_all(converter, encoding, input, text->converted, err) &&
              read_sample(text->spool, &sample, err) && find_bounds(text, &sample, err);
    iconv_close(converter);
    return ok;
}

bool utf8_text_open(const struct spool *input, struct utf8_text *text, struct error *err)
{
    *text = (struct utf8_text){.spool = input};
    struct sample sample;
    if (!read_sample(input, &sample, err))
        return false;
    bool may_be_wide = sample.length == 2 || memchr(sample.bytes, 0, sample.length);
    const char *encoding = may_be_wide ? wide_encoding(&sample) : NULL;
    return encoding ? open_converted(input, encoding, text, err) : find_bounds(text, &sample, err);
}

struct census {
    uint64_t counts[256];
    uint64_t utf8_bytes; /* that lie within well-formed sequences */
    uint64_t garbled;    /* bytes in runs that no Western word has */
    uint8_t last;
};

/* Other scripts come out as runs of accented letters mixed with signs and rare letters. */
static size_t count_garbled(const struct sample *chunk)
{
    static const char RARE_LETTERS[] = "\xD0\xD7\xDD\xDE\xF0\xF7\xFD\xFE\xFF";
    size_t garbled = 0;
    for (size_t at = 0; at < chunk->length; at++) {
        size_t length = 0;
        size_t rare = 0;
        for (; at < chunk->length && chunk->bytes[at] >= NOT_ASCII; at++, length++)
            rare += chunk->bytes[at] < 0xC0 || strchr(RARE_LETTERS, chunk->bytes[at]);
        if (length >= 4 && rare && rare < length)
            garbled += length;
    }
    return garbled;
}

static bool take_census(const struct spool *input, struct census *census, struct error *err)
{
    struct sample chunk;
    for (uint64_t offset = 0; offset < spool_size(input); offset += chunk.length) {
        chunk.length = (size_t)MIN_OF(spool_size(input) - offset, SAMPLE_SIZE);
        if (!spool_read(input, offset, chunk.bytes, chunk.length, err))
            return false;
        for (size_t i = 0; i < chunk.length; i++) {
            uint32_t character;
            census->counts[chunk.bytes[i]]++;
            if (chunk.bytes[i] >= NOT_ASCII)
                census->utf8_bytes += utf8_decode(chunk.bytes + i, chunk.length - i, &character);
        }
        census->garbled += count_garbled(&chunk);
        census->last = chunk.bytes[chunk.length - 1];
        /* Binary data gives itself away soon, and need not be read through. */
        if (census->counts[0])
            break;
    }
    return true;
}

static uint64_t count_range(const struct census *census, unsigned first, unsigned last)
{
    uint64_t count = 0;
    for (unsigned byte = first; byte <= last; byte++)
        count += census->counts[byte];
    return count;
}

/*
 * Nearly any bytes decode as Windows-1252, EBCDIC too. But EBCDIC is mostly X'40' and bytes past
 * X'7F', and lacks ASCII's line ends, spaces and digits. Its own line feed is ASCII's '%'.
 */
static bool looks_like_windows(const struct census *census, uint64_t size)
{
    const uint64_t *counts = census->counts;
    uint64_t high = count_range(census, NOT_ASCII, UINT8_MAX);
    if (counts[0] || 2 * census->utf8_bytes > high || 3 * census->garbled > high)
        return false; /* binary, UTF-8 with a few damaged bytes, or another script */
    uint64_t ascii_only = count_range(census, ' ', '?') - counts['%'] + counts['\n'];
    bool mostly_ascii = 2 * (high + counts['@']) < size;
    if (census->last == '\n')
        return mostly_ascii || 8 * counts['@'] < size;
    return mostly_ascii && (size <= SHORT_PHRASE || 100 * (ascii_only + counts['\r']) >= size);
}

bool utf8_text_open_windows(const struct spool *input, struct utf8_text *text, struct error *err)
{
    struct census census = {0};
    *text = (struct utf8_text){0};
    if (!take_census(input, &census, err))
        return false;
    if (!looks_like_windows(&census, spool_size(input)))
        return fail(err, ERR_BAD_CHARACTER, "it is not Windows-1252 text");
    return open_converted(input, "WINDOWS-1252", text, err);
}
