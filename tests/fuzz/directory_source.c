/* Directory statements. A source with no errors has a listing that reads back the same. */
#include "core/service/vm/source.h"

#include <stdlib.h>
#include <string.h>

static bool list(const uint8_t *text, size_t length, struct buffer *listing)
{
    struct vm_directory directory = {0};
    struct remarks remarks = {0};
    cp_directory_parse((const char *)text, length, &directory, &remarks);
    cp_directory_check(&directory, &remarks);
    bool ok = remarks.of_kind[REMARK_ERROR] == 0;
    if (ok)
        cp_directory_print(&directory, true, listing);
    remarks_free(&remarks);
    cp_directory_free(&directory);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer first = {0};
    struct buffer second = {0};
    if (list(data, size, &first) &&
        (!list(first.bytes, first.length, &second) || first.length != second.length ||
         memcmp(first.bytes, second.bytes, first.length) != 0))
        abort();
    buffer_free(&first);
    buffer_free(&second);
    return 0;
}
