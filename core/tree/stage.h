/* The bytes of a file while it is being written, before they become records. */
#pragma once

#include "core/tree/item.h"

/* Shared by a node and the handles that wrote to it. */
struct stage {
    struct spool *spool;
    size_t holds;
    enum content_mode mode; /* MODE_AUTO: the bytes decide */
    bool is_written;
    bool was_truncated;   /* and not written since, so Release is due */
    bool is_copy;         /* of the stored bytes, and unchanged */
    bool may_be_binary;   /* see check_lines in handle.c */
    struct error failure; /* once set, these bytes are never stored */
};

/* Takes the spool. */
struct stage *stage_new(struct spool *spool, enum content_mode mode);
struct stage *stage_hold(struct stage *stage);
/* NULL is allowed. */
void stage_release(struct stage *stage);
/* Puts a stage, or NULL, in the node's place, and takes over one hold on it. */
void stage_attach(struct node *node, struct stage *stage);

/* What a node shows in place of stored bytes, or NULL. What is not stored has one stage for all
 * modes. */
struct stage *stage_shown(const struct node *node);
/* Makes sure that the node has a stage, with the bytes that it shows. It may step aside. */
bool stage_load(struct tree *tree, struct node *node, struct error *err);
/*
 * Before an item leaves the volume: those who have it open keep their bytes. If it is replaced, so
 * do those who have looked it up and are about to open it, for a rename leaves no gap.
 */
bool stage_open_views(struct tree *tree, struct item *item, bool is_replaced, struct error *err);
/* If it stays after all, or is stored anew. */
void stage_drop_copies(struct item *item);
bool stage_stream(const struct stage *stage, const struct byte_sink *sink, struct error *err);
