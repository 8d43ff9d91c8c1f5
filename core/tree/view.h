/* The stored bytes of a file node, and what is remembered of them. */
#pragma once

#include "core/tree/item.h"

/* These step aside while they read, so the tree's state may differ afterwards. */

/* Settles node->size and node->measured_mode. */
bool view_measure(struct tree *tree, struct node *node, struct error *err);
/* As view_measure, and node->content is usable for as long as the node is open. */
bool view_load(struct tree *tree, struct node *node, struct error *err);
bool view_stream(struct tree *tree, struct node *node, const struct byte_sink *sink,
                 struct error *err);

/* When a node was closed. */
void view_rest(struct node *node);
/* After the item's bytes changed. */
void view_invalidate(struct tree *tree, struct item *item);
/* ERR_ACCESS if a password is missing. */
bool view_check_readable(struct tree *tree, const struct item *item, struct error *err);
/* The volumes that hold a data set, or only its own if it is not the first of them. */
bool view_volumes(struct tree *tree, const struct identity *identity, struct volume **volumes,
                  size_t *count, struct error *err);
