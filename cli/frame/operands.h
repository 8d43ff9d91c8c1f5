/* Operands that several commands share. */
#pragma once

#include "core/dadsm/attributes.h"

/*
 * A data set to make: [VOLSER/]DSN[,ATTRIBUTE...]. VOLSER counts as `volume=`. DSN may be left out
 * only if `has_name` is not NULL, which then tells.
 */
bool parse_new_dataset(const char *text, struct dsname *name, bool *has_name,
                       struct attributes *attributes, struct error *err);
