#include "core/base/vector.h"

#if defined(__x86_64__)

#include <immintrin.h>
#include <string.h>

#define AVX2 __attribute__((target("avx2,bmi,popcnt")))

static const size_t WIDTH = sizeof(__m256i);

AVX2 static inline __m256i load(const uint8_t *at)
{
    return _mm256_loadu_si256((const __m256i_u *)at);
}

AVX2 static inline void store(uint8_t *at, __m256i bytes)
{
    _mm256_storeu_si256((__m256i_u *)at, bytes);
}

AVX2 static inline uint32_t high_bits(__m256i bytes)
{
    return (uint32_t)_mm256_movemask_epi8(bytes);
}

/*
 * A shuffle looks up 16 entries, and gives zero for a negative index. So a byte picks up the steps
 * of every row up to its own, and together they make its entry.
 */
AVX2 static inline __m256i look_up_half(const uint8_t *steps, __m256i index)
{
    __m256i found = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (size_t row = 0; row < 8; row++) {
        __m128i entries = _mm_loadu_si128((const __m128i_u *)(steps + 16 * row));
        found = _mm256_xor_si256(found,
                                 _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), index));
        index = _mm256_subs_epi8(index, _mm256_set1_epi8(16));
    }
    return found;
}

AVX2 static inline __m256i translate_vector(const struct byte_map *map, const uint8_t *in,
                                            uint8_t *out)
{
    __m256i bytes = load(in);
    __m256i found = look_up_half(map->steps, bytes);
    if (high_bits(bytes)) {
        __m256i upper = _mm256_xor_si256(bytes, _mm256_set1_epi8(INT8_MIN));
        found = _mm256_or_si256(found, look_up_half(map->steps + 128, upper));
    }
    store(out, found);
    return found;
}

AVX2 static bool translate(const struct byte_map *map, const uint8_t *in, uint8_t *out,
                           size_t length)
{
    if (length < WIDTH)
        return vector_portable()->translate(map, in, out, length);
    size_t last = length - WIDTH;
    __m256i seen = translate_vector(map, in + last, out + last);
    for (size_t at = 0; at < last; at += WIDTH)
        seen = _mm256_or_si256(seen, translate_vector(map, in + at, out + at));
    return !high_bits(seen);
}

/* Copies the vector at `at`, and returns the line's length as far as it is now known. */
AVX2 static inline size_t copy_vector(const uint8_t *record, uint8_t *line, size_t at,
                                      size_t length, __m256i *seen)
{
    __m256i bytes = load(record + at);
    store(line + at, bytes);
    *seen = _mm256_or_si256(*seen, bytes);
    uint64_t filled = (uint32_t)~high_bits(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(' ')));
    size_t end = at + 63 - (size_t)__builtin_clzll(filled << 1 | 1);
    /* Without a branch, which lines of varied length would often mispredict. */
    size_t keep = (size_t)(filled != 0) - 1;
    return (length & keep) | (end & ~keep);
}

AVX2 static size_t trim_lines(const uint8_t *records, size_t count, size_t stride, size_t width,
                              uint8_t **out)
{
    if (width < WIDTH)
        return vector_portable()->trim_lines(records, count, stride, width, out);
    uint8_t *line = *out;
    size_t last = width - WIDTH;
    size_t done = 0;
    for (; done < count; done++, records += stride) {
        __m256i seen = _mm256_setzero_si256();
        size_t length = 0;
        for (size_t at = 0; at < last; at += WIDTH)
            length = copy_vector(records, line, at, length, &seen);
        length = copy_vector(records, line, last, length, &seen);
        if (high_bits(seen))
            break;
        line[length] = '\n';
        line += length + 1;
    }
    *out = line;
    return done;
}

AVX2 static inline uint64_t special_bits(const uint8_t *at)
{
    __m256i bytes = load(at);
    /* Adding one makes DEL negative, as all bytes above it are or become zero. */
    __m256i printable =
        _mm256_cmpgt_epi8(_mm256_add_epi8(bytes, _mm256_set1_epi8(1)), _mm256_set1_epi8(' '));
    __m256i tabs = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\t'));
    return (uint32_t)~high_bits(_mm256_or_si256(printable, tabs));
}

/* Writes four at a time, wanted or not: most stretches of text need no more, and no branch. */
AVX2 static inline uint32_t *list_special(const uint8_t *bytes, size_t base, uint32_t *positions)
{
    uint64_t bits = special_bits(bytes) | special_bits(bytes + WIDTH) << WIDTH;
    uint32_t *end = positions + __builtin_popcountll(bits);
    do {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            *positions++ = (uint32_t)(base + _tzcnt_u64(bits));
            bits = _blsr_u64(bits);
        }
    } while (bits);
    return end;
}

AVX2 static size_t find_special(const uint8_t *bytes, size_t length, uint32_t *positions)
{
    uint8_t tail[2 * sizeof(__m256i)];
    uint32_t *end = positions;
    size_t at = 0;
    for (; at + sizeof tail <= length; at += sizeof tail)
        end = list_special(bytes + at, at, end);
    memset(tail, ' ', sizeof tail);
    memcpy(tail, bytes + at, length - at);
    return (size_t)(list_special(tail, at, end) - positions);
}

const struct vector_code *vector_avx2(void)
{
    static const struct vector_code CODE = {translate, trim_lines, find_special};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") ? &CODE : NULL;
}

#else

const struct vector_code *vector_avx2(void)
{
    return NULL;
}

#endif
