/*
 * Memory. Running out ends the process, which the journal makes as safe as any other kill, so
 * these never return NULL. Bound every size that comes from an image before asking.
 */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))
#define NEVER_NULL __attribute__((returns_nonnull))

/* Zeroed. Release all of these with free. */
NEVER_NULL void *memory_new(size_t count, size_t size);
NEVER_NULL void *memory_resize(void *memory, size_t count, size_t size);
NEVER_NULL char *string_copy(const char *text);
NEVER_NULL char *string_format(const char *format, ...) PRINTF_LIKE(1);

/* Returns the array, grown if need be so that it holds `needed` items. */
NEVER_NULL void *array_reserve(void *items, size_t *capacity, size_t needed, size_t size);

/* Bytes that grow. A zeroed buffer is empty. */
struct buffer {
    uint8_t *bytes;
    size_t length;
    size_t capacity;
};

/* Makes room for `more` bytes and returns where they go; the length does not change. */
NEVER_NULL uint8_t *buffer_reserve(struct buffer *buffer, size_t more);
void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
/* Returns where they lie. */
NEVER_NULL uint8_t *buffer_append_zeros(struct buffer *buffer, size_t length);
/* Keeps a NUL after the text, not counted in the length. */
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void buffer_free(struct buffer *buffer);
