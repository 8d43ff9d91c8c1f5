/* The commands for libraries and XMIT files. */
#pragma once

#include "cli/frame/command.h"

bool run_compress(struct call *call, struct error *err);
bool run_receive(struct call *call, struct error *err);
bool run_transmit(struct call *call, struct error *err);
