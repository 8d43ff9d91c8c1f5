#include "cli/frame/groups.h"

const struct command SPACE_COMMANDS[] = {{0}};
