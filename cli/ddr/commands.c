#include "cli/frame/groups.h"

const struct command DDR_COMMANDS[] = {{0}};
