#include "core/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *require(void *memory)
{
    if (!memory) {
        (void)fputs("dasdfs: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *memory_new(size_t count, size_t size)
{
    return require(calloc(MAX_OF(count, 1), MAX_OF(size, 1)));
}

void *memory_resize(void *memory, size_t count, size_t size)
{
    return require(reallocarray(memory, MAX_OF(count, 1), MAX_OF(size, 1)));
}

char *string_copy(const char *text)
{
    return require(strdup(text));
}

static char *format_text(const char *format, va_list arguments)
{
    char *text = NULL;
    return require(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *string_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    return text;
}

void *array_reserve(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    *capacity = MAX_OF(needed, *capacity + *capacity / 2 + 8);
    return memory_resize(items, *capacity, size);
}

uint8_t *buffer_reserve(struct buffer *buffer, size_t more)
{
    buffer->bytes = array_reserve(buffer->bytes, &buffer->capacity, buffer->length + more, 1);
    return buffer->bytes + buffer->length;
}

void buffer_append(struct buffer *buffer, const void *bytes, size_t length)
{
    uint8_t *end = buffer_reserve(buffer, length);
    if (length)
        memcpy(end, bytes, length);
    buffer->length += length;
}

uint8_t *buffer_append_zeros(struct buffer *buffer, size_t length)
{
    uint8_t *bytes = memset(buffer_reserve(buffer, length), 0, length);
    buffer->length += length;
    return bytes;
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    buffer_append(buffer, text, strlen(text) + 1);
    buffer->length--;
    free(text);
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}
