/* Taking a name away, for unlink, rmdir and the target of a rename. */
#pragma once

#include "core/tree/resolve.h"

/* Before the transaction: those who have it open keep their bytes; a folder must be empty. */
bool remove_prepare(struct tree *tree, const struct target *target, struct error *err);
/* Within it. Nothing is to do if nothing was found. */
bool remove_from_volume(struct tree *tree, const struct target *target, struct error *err);
/* After it. Yields `ok`. */
bool remove_finish(struct tree *tree, const struct target *target, bool ok);
/* The item that a temporary file was renamed from, if that is hidden still; or NULL. */
struct item *hidden_original(const struct item *item);
