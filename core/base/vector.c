#include "core/base/vector.h"

#include <string.h>

enum { ROW = 16, HALF = 128 };

/* Each row of a half holds its difference from the row before: see look_up_half. */
void byte_map_prepare(struct byte_map *map)
{
    for (size_t i = 0; i < sizeof map->to; i++)
        map->steps[i] = i % HALF < ROW ? map->to[i] : map->to[i] ^ map->to[i - ROW];
}

static bool translate(const struct byte_map *map, const uint8_t *in, uint8_t *out, size_t length)
{
    unsigned seen = 0;
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = map->to[in[i]];
        out[i] = byte;
        seen |= byte;
    }
    return seen < NOT_ASCII;
}

static size_t trim_lines(const uint8_t *records, size_t count, size_t stride, size_t width,
                         uint8_t **out)
{
    for (size_t done = 0; done < count; done++, records += stride) {
        size_t length = width;
        while (length && records[length - 1] == ' ')
            length--;
        unsigned seen = 0;
        for (size_t i = 0; i < length; i++)
            seen |= records[i];
        if (seen >= NOT_ASCII)
            return done;
        memcpy(*out, records, length);
        (*out)[length] = '\n';
        *out += length + 1;
    }
    return count;
}

static size_t find_special(const uint8_t *bytes, size_t length, uint32_t *positions)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        if ((bytes[i] < ' ' || bytes[i] > '~') && bytes[i] != '\t')
            positions[count++] = (uint32_t)i;
    return count;
}

const struct vector_code *vector_portable(void)
{
    static const struct vector_code CODE = {translate, trim_lines, find_special};
    return &CODE;
}

const struct vector_code *vector_fastest(void)
{
    const struct vector_code *avx2 = vector_avx2();
    return avx2 ? avx2 : vector_portable();
}
