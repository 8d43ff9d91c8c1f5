/* The parts of stat that extended attributes share. */
#pragma once

#include "core/tree/describe.h"
#include "core/tree/item.h"

/* tree_describe, for one who has entered the tree. */
void status_describe(struct tree *tree, const struct node *node, struct description *description);
/* Whether what is set now should wait for the staged bytes, and be stored with them. */
bool status_is_being_written(const struct node *node);
/* In a transaction of its own. */
bool status_store_statistics(struct tree *tree, const struct item *item,
                             const struct ispf_statistics *statistics, struct error *err);
