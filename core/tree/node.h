/* Nodes: made from what a name resolves to, and freed when nobody holds them. */
#pragma once

#include "core/tree/resolve.h"

/* `volume` NULL gives a folder of volumes. */
struct node *node_new_root(struct tree *tree, struct volume *volume);
/* The node for something that was found, with one more reference. */
struct node *node_take(struct tree *tree, const struct target *target);
void node_release(struct tree *tree, struct node *node, uint64_t references);
/* Resolves the name again after a change, and takes its node. */
bool node_take_named(struct tree *tree, struct node *folder, const char *name, struct node **node,
                     struct error *err);
/* An item in one mode. It lives as long as the item. */
struct node *node_view(struct item *item, enum content_mode mode);
/* Keeps a renamed folder's node, which the kernel goes on using. */
void node_follow_rename(struct tree *tree, const struct target *from, const struct target *to);
/* The inode number that a target has, or would have, in its folder. */
ino_t target_inode(struct tree *tree, const struct target *target);
ino_t node_inode(struct tree *tree, const struct node *node);

void node_free_view(struct node *node);
void nodes_free(struct tree *tree);
void handle_free(void *argument);
