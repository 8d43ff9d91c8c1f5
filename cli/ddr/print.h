#pragma once

#include "cli/frame/command.h"

bool run_print(struct call *call, struct error *err);
