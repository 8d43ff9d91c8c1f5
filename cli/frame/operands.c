#include "cli/frame/operands.h"

#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

bool parse_new_dataset(const char *text, struct dsname *name, bool *has_name,
                       struct attributes *attributes, struct error *err)
{
    char *copy = string_copy(text);
    char *list = copy;
    char *place = strsep(&list, ",");
    const char *serial = strchr(place, '/') ? strsep(&place, "/") : NULL;
    if (has_name)
        *has_name = *place != '\0';
    bool ok = ((has_name && !*has_name) || dsname_parse(place, name, err)) &&
              (!serial || attributes_set(attributes, "volume", serial, err)) &&
              (!list || attributes_parse(attributes, list, err));
    free(copy);
    return ok;
}
