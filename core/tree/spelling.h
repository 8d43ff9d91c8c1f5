/* What the form of a file name says, before any volume is asked. */
#pragma once

#include <stdbool.h>

/* Whether editors and copying tools use such a name for a file that they rename or remove. */
bool spelling_is_temporary(const char *name, bool in_library);
/* "0", "-1" or "+1": a relative generation. */
bool spelling_is_generation(const char *name, int *relative);
