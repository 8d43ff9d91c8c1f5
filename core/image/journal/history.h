/* An epoch as its journal tells it, and the way back through it. */
#pragma once

#include "core/image/journal/journal.h"

struct history_step {
    struct journal_record record;
    uint64_t payload_at; /* in the journal */
};

struct history {
    struct file_identity files[MAX_IMAGE_FILES];
    size_t file_count;
    char *group; /* NULL if the image was alone */
    struct history_step *steps;
    size_t count;
    size_t capacity;
};

/* Reads up to the first record that is not whole. ERR_DAMAGED if a whole one makes no sense. */
bool history_load(const struct journal *journal, struct history *history, struct error *err);
void history_free(struct history *history);

/* How many steps belong to committed transactions, up to and with number `keep_through`. */
size_t history_committed(const struct history *history, uint64_t keep_through);
/* Whether a step past the first `kept` writes to the image. */
bool history_has_writes(const struct history *history, size_t kept);
/* The least and the greatest size that the file had. */
struct range history_sizes(const struct history *history, size_t file);

/*
 * Whether the files hold just what the first `kept` steps wrote, once the rest are undone.
 * `strict` also wants the bytes of the rest to be their old ones or their new ones.
 */
bool history_verify(struct journal *journal, const struct history *history, size_t kept,
                    bool strict, bool *agrees, struct error *err);
/* Undoes all but the first `kept` steps. It may be cut short, and done again. */
bool history_undo(struct journal *journal, const struct history *history, size_t kept,
                  struct error *err);
