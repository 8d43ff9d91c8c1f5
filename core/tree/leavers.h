/* The generations that the catalog scratches by itself when their group gets a new one. */
#pragma once

#include "core/tree/item.h"

/* A set of items. Zeroed is empty. */
struct leavers {
    struct map items;
};

/* Before the transaction that may catalog this name: files that are open keep their bytes. */
bool leavers_prepare(struct tree *tree, const struct identity *newcomer, struct leavers *leavers,
                     struct error *err);
/* After it, whatever the outcome: those that are gone lose their names. */
void leavers_finish(struct tree *tree, struct leavers *leavers);
