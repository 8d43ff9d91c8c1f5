#include "core/vtoc/dataset.h"

#include <stdio.h>

static struct tm calendar_day(struct julian_date date)
{
    return (struct tm){.tm_year = date.year - 1900, .tm_mday = date.day, .tm_isdst = -1};
}

struct field_text julian_date_text(struct julian_date date)
{
    struct field_text result = {""};
    if (!date.year)
        return result;
    struct tm day = calendar_day(date);
    timegm(&day);
    /* Days such as 99.366 and 98.000 are codes, and have no place in the calendar. */
    if (day.tm_year + 1900 != date.year || !strftime(result.text, sizeof result.text, "%F", &day))
        snprintf(result.text, sizeof result.text, "%u.%03u", date.year, date.day);
    return result;
}

struct julian_date julian_date_of_time(time_t time)
{
    struct tm day;
    if (!localtime_r(&time, &day))
        return (struct julian_date){0};
    return (struct julian_date){(uint16_t)(day.tm_year + 1900), (uint16_t)(day.tm_yday + 1)};
}

struct julian_date julian_date_today(void)
{
    return julian_date_of_time(time(NULL));
}

time_t julian_date_time(struct julian_date date)
{
    struct tm day = calendar_day(date);
    return date.year ? mktime(&day) : 0;
}

bool julian_date_is_never(struct julian_date expires)
{
    return expires.year == 1999 && expires.day >= 365;
}

bool julian_date_is_pending(struct julian_date expires)
{
    if (!expires.year)
        return false;
    struct julian_date today = julian_date_today();
    return julian_date_is_never(expires) || expires.year > today.year ||
           (expires.year == today.year && expires.day > today.day);
}
