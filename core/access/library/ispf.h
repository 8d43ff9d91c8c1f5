/* ISPF statistics, which live in a member's user data. */
#pragma once

#include "core/access/library/library.h"

struct ispf_statistics {
    uint8_t version;
    uint8_t level;
    struct julian_date created;
    time_t changed; /* kept on disk as local time, to the second */
    uint32_t lines;
    uint32_t initial_lines;
    uint32_t modified_lines;
    char user[9];
};

bool ispf_is_present(const struct member *member);
/* False if the user data is something else. */
bool ispf_decode(const struct member *member, struct ispf_statistics *statistics);
/* Keeps the flags and other bytes of statistics that are there. Clamps what does not fit. */
void ispf_encode(const struct ispf_statistics *statistics, struct member *member);
/* Starts statistics, or updates level, date, lines and user. Other user data is left alone. */
void ispf_note_save(struct member *member, uint64_t lines, time_t when, const char *user);

/* "2026-12-21 14:05:09", in local time. */
struct field_text ispf_time_text(time_t time);
/* "01.07" */
struct field_text ispf_version_text(const struct ispf_statistics *statistics);
