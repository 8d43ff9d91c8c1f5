/* Staged bytes onto the volume, as a data set or a member. */
#pragma once

#include "core/tree/stage.h"

/* Whether new contents may go under this name. It changes nothing. */
bool store_check(struct tree *tree, const struct identity *identity, struct error *err);
/* The format that bytes must fit to be stored there; what is unset, they choose. */
bool store_format(struct tree *tree, const struct identity *identity, const struct request *request,
                  struct dcb *dcb, struct error *err);
/* Whether the stage holds just what the stored item shows in this mode. */
bool store_is_needless(struct tree *tree, struct item *stored, enum content_mode mode,
                       const struct stage *stage);
/*
 * Within a transaction. `writer` gives the request and the time. If `is_needless`, the records
 * stay as they are, and only the time and the space are seen to.
 */
bool store_stage(struct tree *tree, const struct identity *identity, const struct item *writer,
                 const struct stage *stage, bool is_needless, struct error *err);
/* After that transaction, once the item has the name. */
void store_finish(struct tree *tree, struct item *item, bool was_new, bool is_empty);
/* All of that for a node's own stage and name. After a failure the stage is marked and dropped. */
bool store_node(struct tree *tree, struct node *node, struct error *err);
/* Within a transaction: Scratch and UNCAT, or delete the member. */
bool store_remove(struct tree *tree, const struct identity *identity, struct error *err);
