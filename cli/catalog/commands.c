#include "cli/frame/groups.h"

const struct command CATALOG_COMMANDS[] = {{0}};
