/* Taking changes back: after a crash, or when a transaction is aborted. */
#pragma once

#include "core/image/journal/journal.h"

/*
 * Deals with the journal that a crash left, if there is one. With `writable` it mends the files
 * and removes the journal. Without, it writes nothing, and gives the files overlays.
 */
bool journal_recover(struct journal *journal, bool writable, const struct log *log,
                     struct error *err);

/*
 * Undoes the transactions after number `keep_through`; the epoch must be ended next. If that
 * fails, overlays show the undone state and the journal stays for recovery.
 */
bool journal_abort(struct journal *journal, uint64_t keep_through, struct error *err);

/* Renames the open journal so that it is never replayed, and logs `why`. */
bool journal_set_aside(struct journal *journal, const char *why, const struct log *log,
                       struct error *err);
