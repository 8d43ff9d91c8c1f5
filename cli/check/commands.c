#include "cli/frame/groups.h"

const struct command CHECK_COMMANDS[] = {{0}};
