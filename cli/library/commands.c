#include "cli/frame/groups.h"

const struct command LIBRARY_COMMANDS[] = {{0}};
