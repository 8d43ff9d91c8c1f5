/* The commands on volumes, space and devices. */
#pragma once

#include "cli/frame/command.h"

bool run_mkfs(struct call *call, struct error *err);
bool run_alloc(struct call *call, struct error *err);
bool run_extend(struct call *call, struct error *err);
bool run_release(struct call *call, struct error *err);
bool run_scratch(struct call *call, struct error *err);
bool run_rename(struct call *call, struct error *err);
bool run_obtain(struct call *call, struct error *err);
bool run_lspace(struct call *call, struct error *err);
bool run_devtype(struct call *call, struct error *err);
bool run_trkcalc(struct call *call, struct error *err);

/* ERR_INVALID lists the devices that there are. */
bool parse_device(const char *name, const struct device **device, struct error *err);
