/* Disk addresses. Each is a struct of its own, so that mixing them does not compile. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A track, counted from the start of the volume. */
struct track {
    uint32_t number;
};

struct cylinder {
    uint32_t number;
};

struct cchh {
    uint16_t cylinder;
    uint16_t head;
};

/* A record's absolute address. All zero means "none". */
struct cchhr {
    struct cchh cchh;
    uint8_t record;
};

/* A record's address within a data set. All zero means "none". */
struct ttr {
    uint32_t track;
    uint8_t record;
};

struct track_range {
    struct track first;
    uint32_t count;
};

static inline struct track track_after(struct track track, uint32_t tracks)
{
    return (struct track){track.number + tracks};
}

static inline struct track track_of_cchh(struct cchh cchh, uint32_t heads)
{
    return (struct track){cchh.cylinder * heads + cchh.head};
}

static inline struct track track_of_cylinder(struct cylinder cylinder, uint32_t heads)
{
    return (struct track){cylinder.number * heads};
}

static inline struct cchh cchh_of_track(struct track track, uint32_t heads)
{
    return (struct cchh){(uint16_t)(track.number / heads), (uint16_t)(track.number % heads)};
}

static inline bool cchhr_is_none(struct cchhr address)
{
    return !address.cchh.cylinder && !address.cchh.head && !address.record;
}

static inline bool cchhr_is_below(struct cchhr left, struct cchhr right)
{
    if (left.cchh.cylinder != right.cchh.cylinder)
        return left.cchh.cylinder < right.cchh.cylinder;
    if (left.cchh.head != right.cchh.head)
        return left.cchh.head < right.cchh.head;
    return left.record < right.record;
}

static inline bool ttr_is_none(struct ttr address)
{
    return !address.track && !address.record;
}

/* Negative, zero or positive, as strcmp. */
static inline int ttr_compare(struct ttr left, struct ttr right)
{
    if (left.track != right.track)
        return left.track < right.track ? -1 : 1;
    return left.record - right.record;
}
