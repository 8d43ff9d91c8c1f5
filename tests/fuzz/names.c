/* Any name on a volume must come back from its text form, or it could not be reached. */
#include "core/base/names.h"
#include "core/base/memory.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct dsname name;
    struct dsname again;

    char *text = memory_new(size + 1, 1);
    memcpy(text, data, size);
    if (dsname_parse(text, &name, &err))
        dsname_check(&name, &err);
    free(text);

    memset(name.bytes, EBCDIC_BLANK, sizeof name.bytes);
    memcpy(name.bytes, data, MIN_OF(size, sizeof name.bytes));
    if (!dsname_parse(dsname_text(&name).text, &again, &err) || !dsname_equal(&name, &again))
        abort();
    return 0;
}
