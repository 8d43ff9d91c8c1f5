/* A set of numbers (bytes of a file, or tracks), kept as runs. A zeroed one is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct range {
    uint64_t start;
    uint64_t end; /* not included */
};

struct ranges {
    struct range *items; /* rising, and no two touch */
    size_t count;
    size_t capacity;
};

static inline struct range range_at(uint64_t start, uint64_t length)
{
    return (struct range){start, start + length};
}

static inline uint64_t range_length(struct range range)
{
    return range.end - range.start;
}

void ranges_add(struct ranges *set, struct range range);
void ranges_remove(struct ranges *set, struct range range);
/* Adds all of `from`, and empties it. */
void ranges_move(struct ranges *set, struct ranges *from);
void ranges_clear(struct ranges *set);

bool ranges_overlap(const struct ranges *set, struct range range);
bool ranges_contain(const struct ranges *set, struct range range);
/* Takes the first run of `*rest` that the set lacks off its front. False if there is none. */
bool ranges_next_gap(const struct ranges *set, struct range *rest, struct range *gap);
uint64_t ranges_total(const struct ranges *set);
