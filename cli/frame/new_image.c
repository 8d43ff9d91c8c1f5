#include "cli/frame/new_image.h"

#include "core/image/builder.h"

#include <string.h>
#include <unistd.h>

static const char *extension_if_new(const char *path)
{
    const char *dot = strrchr(basename(path), '.');
    return dot && access(path, F_OK) != 0 ? dot + 1 : "";
}

const char *call_device_for(const struct call *call, const char *path)
{
    const char *extension = extension_if_new(path);
    return !call_has(call, "device") && device_find(extension) ? extension
                                                               : call_value(call, "device");
}

const char *call_format_for(const struct call *call, const char *path)
{
    const char *extension = extension_if_new(path);
    enum image_format format;
    struct error ignored;
    return !call_has(call, "format") && image_format_parse(extension, &format, &ignored)
               ? extension
               : call_value(call, "format");
}
