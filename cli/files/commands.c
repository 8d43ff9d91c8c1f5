#include "cli/frame/groups.h"

const struct command FILE_COMMANDS[] = {{0}};
