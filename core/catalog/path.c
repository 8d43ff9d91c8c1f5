#include "core/catalog/catalog.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool catalog_path_append(struct catalog_path *path, const struct simple_name *level,
                         struct error *err)
{
    if (path->count == CATALOG_MAX_LEVELS)
        return fail(err, ERR_NAME_TOO_LONG, "%s: a name has at most %d qualifiers",
                    catalog_path_text(path).text, CATALOG_MAX_LEVELS);
    path->levels[path->count++] = *level;
    return true;
}

bool catalog_path_of_dsname(const struct dsname *name, struct catalog_path *path, struct error *err)
{
    size_t length = ebcdic_trimmed_length(name->bytes, sizeof name->bytes);
    path->count = 0;
    for (size_t start = 0, end = 0; end <= length; end++) {
        if (end < length && name->bytes[end] != EBCDIC_PERIOD)
            continue;
        struct simple_name level;
        if (end - start > sizeof level)
            return fail(err, ERR_NAME_TOO_LONG, "%s: a qualifier has at most 8 characters",
                        dsname_text(name).text);
        if (end == start || name->bytes[end - 1] == EBCDIC_BLANK)
            return fail(err, ERR_INVALID, "%s: a qualifier is empty or ends in a blank",
                        dsname_text(name).text);
        memset(level.bytes, EBCDIC_BLANK, sizeof level);
        memcpy(level.bytes, name->bytes + start, end - start);
        if (!catalog_path_append(path, &level, err))
            return false;
        start = end + 1;
    }
    return true;
}

bool catalog_path_to_dsname(const struct catalog_path *path, struct dsname *name, struct error *err)
{
    if (path->count == 0)
        return fail(err, ERR_INVALID, "the volume index has no name");
    memset(name->bytes, EBCDIC_BLANK, sizeof name->bytes);
    size_t used = 0;
    for (size_t i = 0; i < path->count; i++) {
        const uint8_t *level = path->levels[i].bytes;
        size_t length = ebcdic_trimmed_length(level, sizeof(struct simple_name));
        if (length == 0 || memchr(level, EBCDIC_PERIOD, length))
            return fail(err, ERR_INVALID, "%s: a qualifier is empty or holds a period",
                        catalog_path_text(path).text);
        if (used + (i > 0) + length > sizeof name->bytes)
            return fail(err, ERR_NAME_TOO_LONG, "%s: a data set name has at most 44 characters",
                        catalog_path_text(path).text);
        if (i > 0)
            name->bytes[used++] = EBCDIC_PERIOD;
        memcpy(name->bytes + used, level, length);
        used += length;
    }
    return true;
}

bool catalog_path_parse(const char *text, struct catalog_path *path, struct error *err)
{
    char *copy = string_copy(text);
    char *rest = copy;
    bool ok = true;
    path->count = 0;
    while (ok && rest) {
        struct simple_name level;
        ok = simple_name_parse(strsep(&rest, "."), &level, err) &&
             catalog_path_append(path, &level, err);
    }
    free(copy);
    return ok;
}

struct name_text catalog_path_text(const struct catalog_path *path)
{
    struct name_text result = {""};
    size_t used = 0;
    for (size_t i = 0; i < path->count && used < sizeof result.text; i++)
        used += (size_t)snprintf(result.text + used, sizeof result.text - used, "%s%s",
                                 i ? "." : "", simple_name_text(&path->levels[i]).text);
    return result;
}
