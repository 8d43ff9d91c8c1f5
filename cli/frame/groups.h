/* Each folder of commands has one table. */
#pragma once

#include "cli/frame/command.h"

extern const struct command FILE_COMMANDS[];
extern const struct command SPACE_COMMANDS[];
extern const struct command CATALOG_COMMANDS[];
extern const struct command LIBRARY_COMMANDS[];
extern const struct command CHECK_COMMANDS[];
extern const struct command DDR_COMMANDS[];
extern const struct command VM_COMMANDS[];
extern const struct command HELP_COMMANDS[];
