#pragma once

#include "cli/frame/command.h"

extern const struct command CATALOG_VERBS[];
extern const struct command PROTECT_VERBS[];

bool run_catalog_list(struct call *call, struct error *err);
bool run_catalog_locate(struct call *call, struct error *err);
