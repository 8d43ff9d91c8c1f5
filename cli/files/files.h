/* The commands that work on the tree, and what they share. */
#pragma once

#include "cli/frame/call.h"
#include "core/tree/tree.h"

bool run_mount(struct call *call, struct error *err);
bool run_unmount(struct call *call, struct error *err);
bool run_ls(struct call *call, struct error *err);
bool run_get(struct call *call, struct error *err);
bool run_put(struct call *call, struct error *err);

/* Opens the first operand as a tree, with --mode if it is given, and calls `work` on it. */
bool with_tree(struct call *call, enum image_access access,
               bool (*work)(struct call *call, struct tree *tree, struct error *err),
               struct error *err);

/*
 * The tree's path for what the user typed: DSN(MEMBER) and GROUP(-1) become paths, and among
 * several volumes a bare data set name gets its volume. The caller frees it.
 */
char *tree_path_of(const struct call *call, struct tree *tree, const char *typed);
/* Takes a reference. ERR_NOT_FOUND names what was typed. */
bool find_node(const struct call *call, struct tree *tree, const char *typed, struct node **node,
               struct error *err);

/* For work on many files: tells of one failure, and goes on. False if the work should stop. */
bool carry_on(struct call *call, bool ok, const struct error *err);
