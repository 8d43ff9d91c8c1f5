#include "core/access/library/ispf.h"

#include "core/base/bytes.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Named after ISPF's variables for them. */
enum {
    ZLVERS = 0,
    ZLMOD = 1,
    FLAGS = 2,
    ZLMSEC = 3,
    ZLCDATE = 4,
    ZLMDATE = 8,
    ZLMTIME = 12,
    ZLCNORC = 14,
    ZLINORC = 16,
    ZLMNORC = 18,
    ZLUSER = 20,
    ZLCNORCE = 28,
    ZLINORCE = 32,
    ZLMNORCE = 36,
};

enum { USER_SIZE = 8, BASIC_SIZE = 30, EXTENDED_SIZE = 40, FLAG_EXTENDED = 0x20 };
enum { MAX_LEVEL = 99, MAX_BASIC_LINES = 0xFFFF, MAX_EXTENDED_LINES = 0x7FFFFFFF };
enum { FIRST_YEAR = 1900, LAST_YEAR = 2099, PACKED_PLUS = 0x0F };

/* Two packed digits; 100 or more if they are none. */
static unsigned get_digits(uint8_t byte)
{
    return (byte & 0x0F) > 9 ? UINT8_MAX : (byte >> 4) * 10U + (byte & 0x0FU);
}

static uint8_t digits_of(unsigned value)
{
    return (uint8_t)(value / 10 % 10 << 4 | value % 10);
}

/* 0CYYDDDF */
static bool get_date(const uint8_t *at, struct julian_date *date)
{
    unsigned year = get_digits(at[1]);
    unsigned tens = get_digits(at[2]);
    unsigned units = at[3] >> 4;
    *date = (struct julian_date){(uint16_t)(FIRST_YEAR + 100U * at[0] + year),
                                 (uint16_t)(tens * 10 + units)};
    return at[0] <= 1 && year < 100 && units < 10 && date->day >= 1 && date->day <= 366 &&
           (at[3] & 0x0F) > 9;
}

static void put_date(uint8_t *at, struct julian_date date)
{
    unsigned years = MIN_OF(MAX_OF(date.year, FIRST_YEAR), LAST_YEAR) - FIRST_YEAR;
    unsigned day = MIN_OF(MAX_OF(date.day, 1), 366);
    at[0] = (uint8_t)(years / 100);
    at[1] = digits_of(years);
    at[2] = digits_of(day / 10);
    at[3] = (uint8_t)(day % 10 << 4 | PACKED_PLUS);
}

static struct tm local_time(time_t when)
{
    struct tm fields;
    if (localtime_r(&when, &fields))
        return fields;
    return (struct tm){.tm_year = when < 0 ? 0 : LAST_YEAR - FIRST_YEAR};
}

static struct julian_date date_of(const struct tm *fields)
{
    int years = MIN_OF(MAX_OF(fields->tm_year, 0), LAST_YEAR - FIRST_YEAR);
    return (struct julian_date){(uint16_t)(FIRST_YEAR + years), (uint16_t)(fields->tm_yday + 1)};
}

bool ispf_is_present(const struct member *member)
{
    const uint8_t *data = member->user_data;
    struct julian_date date;
    return !member->ttr_count &&
           (member->user_data_length == BASIC_SIZE || member->user_data_length == EXTENDED_SIZE) &&
           get_date(data + ZLCDATE, &date) && get_date(data + ZLMDATE, &date) &&
           get_digits(data[ZLMTIME]) <= 24 && get_digits(data[ZLMTIME + 1]) < 60;
}

static bool is_extended(const struct member *member)
{
    return member->user_data_length == EXTENDED_SIZE && member->user_data[FLAGS] & FLAG_EXTENDED;
}

static time_t get_changed(const uint8_t *data)
{
    struct julian_date date;
    get_date(data + ZLMDATE, &date);
    unsigned seconds = get_digits(data[ZLMSEC]); /* early versions have none */
    return mktime(&(struct tm){
        .tm_year = date.year - FIRST_YEAR,
        .tm_mday = date.day,
        .tm_hour = (int)get_digits(data[ZLMTIME]),
        .tm_min = (int)get_digits(data[ZLMTIME + 1]),
        .tm_sec = seconds < 60 ? (int)seconds : 0,
        .tm_isdst = -1,
    });
}

static void decode_all_but_time(const struct member *member, struct ispf_statistics *statistics)
{
    const uint8_t *data = member->user_data;
    bool extended = is_extended(member);
    *statistics = (struct ispf_statistics){
        .version = data[ZLVERS],
        .level = data[ZLMOD],
        .lines = extended ? get_be32(data + ZLCNORCE) : get_be16(data + ZLCNORC),
        .initial_lines = extended ? get_be32(data + ZLINORCE) : get_be16(data + ZLINORC),
        .modified_lines = extended ? get_be32(data + ZLMNORCE) : get_be16(data + ZLMNORC),
    };
    get_date(data + ZLCDATE, &statistics->created);
    ebcdic_get_field(data + ZLUSER, USER_SIZE, statistics->user);
}

bool ispf_decode(const struct member *member, struct ispf_statistics *statistics)
{
    if (!ispf_is_present(member))
        return false;
    decode_all_but_time(member, statistics);
    statistics->changed = get_changed(member->user_data);
    return true;
}

static void put_lines(struct member *member, size_t basic_at, size_t extended_at, uint32_t lines)
{
    put_be16(member->user_data + basic_at, MIN_OF(lines, MAX_BASIC_LINES));
    if (is_extended(member))
        put_be32(member->user_data + extended_at, MIN_OF(lines, MAX_EXTENDED_LINES));
}

/* A name that was read and not changed keeps its bytes, printable or not. */
static void put_user(uint8_t *field, const char *user)
{
    char text[USER_SIZE + 1];
    ebcdic_get_field(field, USER_SIZE, text);
    if (strncmp(text, user, USER_SIZE) != 0)
        ebcdic_put_field(field, USER_SIZE, user);
}

void ispf_encode(const struct ispf_statistics *statistics, struct member *member)
{
    uint8_t *data = member->user_data;
    if (!ispf_is_present(member)) {
        memset(data, 0, sizeof member->user_data);
        ebcdic_put_field(data + ZLUSER, BASIC_SIZE - ZLUSER, "");
        member->ttr_count = 0;
        member->user_data_length = BASIC_SIZE;
    }
    struct tm changed = local_time(statistics->changed);
    data[ZLVERS] = MIN_OF(statistics->version, MAX_LEVEL);
    data[ZLMOD] = MIN_OF(statistics->level, MAX_LEVEL);
    put_date(data + ZLCDATE, statistics->created.year ? statistics->created : date_of(&changed));
    put_date(data + ZLMDATE, date_of(&changed));
    data[ZLMTIME] = digits_of((unsigned)changed.tm_hour);
    data[ZLMTIME + 1] = digits_of((unsigned)changed.tm_min);
    data[ZLMSEC] = digits_of((unsigned)MIN_OF(changed.tm_sec, 59));
    put_lines(member, ZLCNORC, ZLCNORCE, statistics->lines);
    put_lines(member, ZLINORC, ZLINORCE, statistics->initial_lines);
    put_lines(member, ZLMNORC, ZLMNORCE, statistics->modified_lines);
    put_user(data + ZLUSER, statistics->user);
}

void ispf_note_save(struct member *member, uint64_t lines, time_t when, const char *user)
{
    uint32_t count = (uint32_t)MIN_OF(lines, MAX_EXTENDED_LINES);
    struct ispf_statistics statistics = {.version = 1, .initial_lines = count};
    if (ispf_is_present(member)) {
        decode_all_but_time(member, &statistics);
        statistics.level = (uint8_t)MIN_OF(statistics.level + 1, MAX_LEVEL);
    } else if (member->user_data_length) {
        return;
    }
    statistics.changed = when;
    statistics.lines = count;
    statistics.modified_lines = MIN_OF(statistics.modified_lines, count);
    memset(statistics.user, 0, sizeof statistics.user);
    for (size_t i = 0; user && i < USER_SIZE && user[i]; i++)
        statistics.user[i] = (char)toupper((unsigned char)user[i]);
    ispf_encode(&statistics, member);
}

struct field_text ispf_time_text(time_t time)
{
    struct field_text result = {""};
    struct tm local;
    if (localtime_r(&time, &local))
        strftime(result.text, sizeof result.text, "%Y-%m-%d %H:%M:%S", &local);
    return result;
}

struct field_text ispf_version_text(const struct ispf_statistics *statistics)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%02u.%02u", statistics->version, statistics->level);
    return result;
}
