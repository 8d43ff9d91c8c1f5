/* Which cylinders to move, and where they go. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

struct cylinder_range {
    uint32_t first;
    uint32_t count;
    uint32_t target; /* what `first` becomes */
};

/* A zeroed one is empty. */
struct cylinder_ranges {
    struct cylinder_range *items;
    size_t count;
    size_t capacity;
};

/* FIRST[-LAST], each from 0 to `highest`. */
bool range_bounds_parse(const char *text, uint32_t highest, uint32_t *first, uint32_t *last,
                        struct error *err);

/* Adds FIRST[-LAST][@TARGET], or several joined by commas. */
bool cylinder_ranges_parse(struct cylinder_ranges *ranges, const char *text, struct error *err);
void cylinder_ranges_add(struct cylinder_ranges *ranges, struct cylinder_range range);
void cylinder_ranges_free(struct cylinder_ranges *ranges);

/* Puts them in the order of their targets. ERR_INVALID if two go to the same cylinder. */
bool cylinder_ranges_sort(struct cylinder_ranges *ranges, struct error *err);
/* ERR_INVALID, naming `volume`, if a source or a target lies past its last cylinder. */
bool cylinder_ranges_check_sources(const struct cylinder_ranges *ranges, uint32_t cylinders,
                                   const char *volume, struct error *err);
bool cylinder_ranges_check_targets(const struct cylinder_ranges *ranges, uint32_t cylinders,
                                   const char *volume, struct error *err);
/* For a copy within one volume: ERR_INVALID if a target is also a source. */
bool cylinder_ranges_check_apart(const struct cylinder_ranges *ranges, struct error *err);

uint32_t cylinder_ranges_total(const struct cylinder_ranges *ranges);
/* One more than the highest target. */
uint32_t cylinder_ranges_target_end(const struct cylinder_ranges *ranges);
