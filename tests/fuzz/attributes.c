/* Any text is a list of attributes or an error, and a space request comes back from its text. */
#include "core/dadsm/attributes.h"
#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct attributes attributes = {0};
    struct attributes again = {0};
    char *list = memory_new(size + 1, 1);
    memcpy(list, data, size);
    bool ok = attributes_parse(&attributes, list, &err);
    free(list);
    if (!ok || attributes.space.unit == SPACE_NOT_SET)
        return 0;
    if (!attributes_set(&again, "space", space_text(&attributes.space).text, &err) ||
        strcmp(space_text(&again.space).text, space_text(&attributes.space).text) != 0)
        abort();
    attributes_merge(&again, &attributes);
    return 0;
}
