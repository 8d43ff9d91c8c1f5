/* The attribute grammar. */
#include "core/dadsm/attributes.h"

#include "core/base/memory.h"
#include "core/base/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_QUANTITY = 0xFFFFFF,
    MAX_RETENTION_DAYS = 9999,
    FIRST_YEAR = 1900,
    LAST_YEAR = FIRST_YEAR + 255,
    SECONDS_PER_DAY = 86400,
};

static bool is(const char *text, const char *word)
{
    return strcasecmp(text, word) == 0;
}

static uint8_t recfm_modifier(int letter)
{
    static const char LETTERS[] = "BSTAM";
    static const uint8_t BITS[] = {RECFM_BLOCKED, RECFM_SPANNED, RECFM_OVERFLOW, RECFM_ASA,
                                   RECFM_MACHINE};
    const char *found = strchr(LETTERS, letter);
    return found ? BITS[found - LETTERS] : 0;
}

static bool set_recfm(struct attributes *attributes, char *value, struct error *err)
{
    static const char KINDS[] = "VFU";
    const char *kind = strchr(KINDS, toupper((unsigned char)value[0]));
    uint8_t recfm = kind ? (uint8_t)((kind - KINDS + 1) << 6) : 0;
    for (const char *at = value + 1; recfm && *at; at++) {
        uint8_t bit = recfm_modifier(toupper((unsigned char)*at));
        recfm = bit && !(recfm & bit) ? recfm | bit : 0;
    }
    bool undefined = (recfm & RECFM_KIND) == RECFM_U;
    if (!recfm || (recfm & RECFM_ASA && recfm & RECFM_MACHINE) ||
        (undefined && recfm & (RECFM_BLOCKED | RECFM_SPANNED)))
        return fail(err, ERR_INVALID,
                    "a record format is F, V or U; then B and S (not for U), T, and A or M");
    attributes->dcb.recfm = recfm;
    return true;
}

static bool set_dsorg(struct attributes *attributes, char *value, struct error *err)
{
    static const uint16_t ORGANIZATIONS[] = {DSORG_PS, DSORG_PO, DSORG_DA, DSORG_IS};
    for (size_t i = 0; i < 2 * COUNT_OF(ORGANIZATIONS); i++) {
        uint16_t dsorg = ORGANIZATIONS[i / 2] | (i % 2 ? DSORG_UNMOVABLE : 0);
        if (is(value, dsorg_text(dsorg).text)) {
            attributes->dcb.dsorg = dsorg;
            return true;
        }
    }
    return fail(err, ERR_INVALID,
                "an organization is PS, PO, DA or IS, with U after it if it is unmovable");
}

static bool parse_length(const char *value, const char *what, uint16_t *length, struct error *err)
{
    uint32_t number;
    if (!number_parse(value, what, 0, BLKSIZE_MAX, &number, err))
        return false;
    *length = (uint16_t)number;
    return true;
}

static bool parse_byte(const char *value, const char *what, uint32_t low, uint8_t *byte,
                       struct error *err)
{
    uint32_t number;
    if (!number_parse(value, what, low, UINT8_MAX, &number, err))
        return false;
    *byte = (uint8_t)number;
    return true;
}

static bool set_lrecl(struct attributes *attributes, char *value, struct error *err)
{
    if (!is(value, "x"))
        return parse_length(value, "the record length", &attributes->dcb.lrecl, err);
    attributes->dcb.lrecl = LRECL_UNLIMITED;
    return true;
}

static bool set_blksize(struct attributes *attributes, char *value, struct error *err)
{
    return parse_length(value, "the block size", &attributes->dcb.blksize, err);
}

static bool set_keylen(struct attributes *attributes, char *value, struct error *err)
{
    return parse_byte(value, "the key length", 0, &attributes->dcb.keylen, err);
}

static bool set_gdg(struct attributes *attributes, char *value, struct error *err)
{
    return parse_byte(value, "the generation limit", 1, &attributes->generation_limit, err);
}

static bool set_abstr(struct attributes *attributes, char *value, struct error *err)
{
    attributes->space.placement = PLACE_ABSTR;
    return number_parse(value, "the track address", 0, MAX_QUANTITY,
                        &attributes->space.absolute_track.number, err);
}

static bool parse_unit(const char *text, struct space_request *space, struct error *err)
{
    space->block_length = 0;
    if (is(text, "trk") || is(text, "abstr"))
        space->unit = SPACE_TRACKS;
    else if (is(text, "cyl"))
        space->unit = SPACE_CYLINDERS;
    else if (number_parse(text, "a block length", 1, UINT16_MAX, &space->block_length, err))
        space->unit = SPACE_BLOCKS;
    else
        return fail(err, ERR_INVALID, "the unit is trk, cyl, abstr, or a block length from 1 to %d",
                    UINT16_MAX);
    return true;
}

static bool parse_optional(const char *text, const char *what, uint32_t *value, struct error *err)
{
    *value = 0;
    return !text || !*text || number_parse(text, what, 0, MAX_QUANTITY, value, err);
}

static bool set_space(struct attributes *attributes, char *value, struct error *err)
{
    struct space_request *space = &attributes->space;
    char *unit = strsep(&value, ":");
    char *primary = strsep(&value, ":");
    char *secondary = strsep(&value, ":");
    char *directory = strsep(&value, ":");
    if (!primary || value)
        return fail(err, ERR_INVALID, "the form is space=UNIT:PRIMARY[:SECONDARY[:DIRBLOCKS]]");
    if (!parse_unit(unit, space, err) ||
        !number_parse(primary, "the primary quantity", 0, MAX_QUANTITY, &space->primary, err) ||
        !parse_optional(directory, "the number of directory blocks", &space->directory_blocks, err))
        return false;
    if (!is(unit, "abstr"))
        return parse_optional(secondary, "the secondary quantity", &space->secondary, err);
    space->secondary = 0;
    if (!secondary)
        return fail(err, ERR_INVALID, "the form is space=abstr:TRACKS:ADDRESS[:DIRBLOCKS]");
    return set_abstr(attributes, secondary, err);
}

/* Whether the text has digits where the pattern has letters, and is the same elsewhere. */
static bool has_shape(const char *text, const char *pattern)
{
    for (; *pattern; pattern++, text++) {
        if (isalpha((unsigned char)*pattern) ? !isdigit((unsigned char)*text) : *text != *pattern)
            return false;
    }
    return !*text;
}

static int digits_at(const char *text, const char *pattern, char letter)
{
    int number = 0;
    for (; *pattern; pattern++, text++) {
        if (*pattern == letter)
            number = number * 10 + (*text - '0');
    }
    return number;
}

static bool date_of_shape(const char *text, const char *pattern, struct julian_date *date)
{
    int year = digits_at(text, pattern, 'Y') + (strstr(pattern, "YYYY") ? 0 : FIRST_YEAR);
    int month = strchr(pattern, 'M') ? digits_at(text, pattern, 'M') - 1 : 0;
    struct tm day = {
        .tm_year = year - FIRST_YEAR, .tm_mon = month, .tm_mday = digits_at(text, pattern, 'D')};
    *date = (struct julian_date){(uint16_t)year, (uint16_t)day.tm_mday};
    if (!strchr(pattern, 'M') && julian_date_is_never(*date))
        return date->day <= 366;
    timegm(&day);
    date->day = (uint16_t)(day.tm_yday + 1);
    return year >= FIRST_YEAR && year <= LAST_YEAR && day.tm_year == year - FIRST_YEAR &&
           (!strchr(pattern, 'M') || day.tm_mon == month);
}

static bool set_expires(struct attributes *attributes, char *value, struct error *err)
{
    static const char *const SHAPES[] = {"YYYY-MM-DD", "YYYY.DDD", "YYYYDDD", "YY.DDD", "YYDDD"};
    const char *text = is(value, "never") ? "99.365" : value;
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        if (has_shape(text, SHAPES[i]) && date_of_shape(text, SHAPES[i], &attributes->expires))
            return true;
    }
    return fail(err, ERR_INVALID,
                "a date is YYYY-MM-DD, YYYY.DDD or YYDDD, from %d to %d, or never", FIRST_YEAR,
                LAST_YEAR);
}

static bool set_retpd(struct attributes *attributes, char *value, struct error *err)
{
    uint32_t days;
    if (!number_parse(value, "the retention period", 0, MAX_RETENTION_DAYS, &days, err))
        return false;
    time_t noon = julian_date_time(julian_date_today()) + SECONDS_PER_DAY / 2;
    attributes->expires = julian_date_of_time(noon + (time_t)days * SECONDS_PER_DAY);
    return true;
}

static bool set_like(struct attributes *attributes, char *value, struct error *err)
{
    attributes->has_like = true;
    return dsname_parse(value, &attributes->like, err);
}

static bool set_volume(struct attributes *attributes, char *value, struct error *err)
{
    for (attributes->volume_count = 0; value; attributes->volume_count++) {
        if (attributes->volume_count == ATTRIBUTES_MAX_VOLUMES)
            return fail(err, ERR_INVALID, "at most %d volumes can be listed",
                        ATTRIBUTES_MAX_VOLUMES);
        struct volser *volser = &attributes->volumes[attributes->volume_count];
        if (!volser_parse(strsep(&value, ":"), volser, err))
            return false;
        for (const struct volser *other = attributes->volumes; other < volser; other++) {
            if (volser_equal(other, volser))
                return fail(err, ERR_INVALID, "%s is listed twice", volser_text(volser).text);
        }
    }
    return true;
}

static bool set_suballoc(struct attributes *attributes, char *value, struct error *err)
{
    attributes->sharing = (struct sharing_request){.suballocate = true, .has_other = true};
    return dsname_parse(value, &attributes->sharing.other, err);
}

static bool set_split(struct attributes *attributes, char *value, struct error *err)
{
    struct sharing_request *sharing = &attributes->sharing;
    const char *tracks = strsep(&value, ":");
    *sharing = (struct sharing_request){.has_other = value != NULL};
    return number_parse(tracks, "the tracks of each cylinder", 1, UINT8_MAX, &sharing->split_tracks,
                        err) &&
           (!value || dsname_parse(value, &sharing->other, err));
}

static bool set_index(struct attributes *attributes, char *value, struct error *err)
{
    return number_parse(value, "the index area", 1, UINT16_MAX, &attributes->isam.index, err);
}

static bool set_overflow(struct attributes *attributes, char *value, struct error *err)
{
    return number_parse(value, "the overflow area", 1, UINT16_MAX, &attributes->isam.overflow, err);
}

static bool set_cylofl(struct attributes *attributes, char *value, struct error *err)
{
    return number_parse(value, "the overflow tracks of each cylinder", 0, 99,
                        &attributes->isam.cylinder_overflow_tracks, err);
}

/* A setter may cut its value up, which is never empty. */
static const struct valued_key {
    const char *key;
    bool (*set)(struct attributes *attributes, char *value, struct error *err);
} VALUED_KEYS[] = {
    {"recfm", set_recfm},       {"lrecl", set_lrecl},     {"blksize", set_blksize},
    {"keylen", set_keylen},     {"dsorg", set_dsorg},     {"space", set_space},
    {"abstr", set_abstr},       {"expires", set_expires}, {"retpd", set_retpd},
    {"like", set_like},         {"volume", set_volume},   {"gdg", set_gdg},
    {"suballoc", set_suballoc}, {"split", set_split},     {"index", set_index},
    {"overflow", set_overflow}, {"cylofl", set_cylofl},
};

static const struct valued_key *find_valued_key(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(VALUED_KEYS); i++) {
        if (is(key, VALUED_KEYS[i].key))
            return &VALUED_KEYS[i];
    }
    return NULL;
}

/* False if it is no such word. */
static bool set_word(struct attributes *attributes, const char *word)
{
    if (is(word, "contig"))
        attributes->space.placement = PLACE_CONTIG;
    else if (is(word, "mxig"))
        attributes->space.placement = PLACE_MXIG;
    else if (is(word, "alx"))
        attributes->space.placement = PLACE_ALX;
    else if (is(word, "round"))
        attributes->space.round = true;
    else if (is(word, "rlse"))
        attributes->release = true;
    else if (is(word, "sul"))
        attributes->user_labels = true;
    else if (is(word, "empty"))
        attributes->generations_empty = true;
    else if (is(word, "delete"))
        attributes->generations_delete = true;
    else
        return false;
    return true;
}

bool attributes_is_key(const char *key)
{
    struct attributes ignored = {0};
    return find_valued_key(key) || set_word(&ignored, key);
}

static bool set_value(struct attributes *attributes, const char *key, const char *value,
                      struct error *err)
{
    const struct valued_key *valued = find_valued_key(key);
    if (!valued && set_word(attributes, key))
        return !value || fail(err, ERR_INVALID, "the attribute %s takes no value", key);
    if (!valued)
        return fail(err, ERR_INVALID,
                    "'%s' is no attribute; the usual ones are recfm, lrecl, blksize, dsorg, space, "
                    "expires, like and volume",
                    key);
    if (!value || !*value)
        return fail(err, ERR_INVALID, "the attribute %s needs a value, as in %s=...", key, key);
    char *copy = string_copy(value);
    bool ok = valued->set(attributes, copy, err);
    free(copy);
    return ok || fail(err, ERR_INVALID, "%s=%.100s: %s", key, value, err->message);
}

bool attributes_set(struct attributes *attributes, const char *key, const char *value,
                    struct error *err)
{
    struct attributes changed = *attributes;
    if (!set_value(&changed, key, value, err))
        return false;
    *attributes = changed;
    return true;
}

bool attributes_parse(struct attributes *attributes, const char *list, struct error *err)
{
    char *copy = string_copy(list);
    bool ok = true;
    for (char *rest = copy; ok && rest;) {
        char *value = strsep(&rest, ",");
        const char *key = strsep(&value, "=");
        if (*key || value)
            ok = attributes_set(attributes, key, value, err);
    }
    free(copy);
    return ok;
}
