/*
 * Aliases and main entries. A load module's alias has a section of its own in the user data,
 * with the main entry's name and entry point; for other members only the alias bit differs.
 */
#pragma once

#include "core/access/library/library.h"

/* A further name, with the entry point of `existing`. `main_entry` may be the same entry. */
struct member module_new_alias(const struct member *existing, const struct member *main_entry,
                               const struct simple_name *name);
/* Turns an alias into a main entry that keeps its entry point. */
void module_make_main(struct member *alias);
/* Makes an alias name this main entry. */
void module_set_main(struct member *alias, const struct member *main_entry);
