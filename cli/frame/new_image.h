/*
 * The flags that shape an image. Without one, the extension of a new file speaks for it: work.3350
 * is a 3350, and work.cckd is compressed. NULL if neither says anything.
 */
#pragma once

#include "cli/frame/command.h"

const char *call_device_for(const struct call *call, const char *path);
const char *call_format_for(const struct call *call, const char *path);
