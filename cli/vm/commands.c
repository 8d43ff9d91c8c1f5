#include "cli/frame/groups.h"

const struct command VM_COMMANDS[] = {{0}};
