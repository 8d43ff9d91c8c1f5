/* SYSCTLG's room: allocating, formatting and extending it, and giving out its blocks. */
#pragma once

#include "core/catalog/store.h"

/* Readies a store for a change: allocates and formats SYSCTLG if it needs that. */
bool space_prepare(struct store *store, struct error *err);

/*
 * Gives out the first free block, extending SYSCTLG if need be. The caller writes it. `owner`
 * NULL: it starts a chain of its own.
 */
bool space_take(struct store *store, const struct slot *owner, struct slot **slot,
                struct error *err);

/* The format switch in DS1LSTAR, without which the system formats the catalog anew. */
bool space_is_marked(const struct dataset *dataset);
bool space_mark(struct volume *volume, struct dataset *dataset, struct error *err);
