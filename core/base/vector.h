/* The inner loops of text conversion, in a portable form and in the processor's vector code. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NOT_ASCII = 0x80, VECTOR_SPARE_POSITIONS = 8 };

struct byte_map {
    uint8_t to[256];
    uint8_t steps[256]; /* derived from `to`, for vector code */
};

/* Call it once `to` is filled. */
void byte_map_prepare(struct byte_map *map);

struct vector_code {
    /* `in` and `out` do not overlap. Returns whether every byte of `out` is ASCII. */
    bool (*translate)(const struct byte_map *map, const uint8_t *in, uint8_t *out, size_t length);
    /*
     * Makes a line, without trailing spaces, of the first `width` bytes of each record, and moves
     * *out past them. It stops before a record that is not ASCII, and returns how many it did.
     * *out needs room for `width` + 1 bytes a record.
     */
    size_t (*trim_lines)(const uint8_t *records, size_t count, size_t stride, size_t width,
                         uint8_t **out);
    /*
     * Lists where the bytes are that are neither printable ASCII nor tabs, and returns how many.
     * `positions` needs room for `length` + VECTOR_SPARE_POSITIONS.
     */
    size_t (*find_special)(const uint8_t *bytes, size_t length, uint32_t *positions);
};

const struct vector_code *vector_portable(void);
/* NULL if this processor lacks AVX2. */
const struct vector_code *vector_avx2(void);
const struct vector_code *vector_fastest(void);
