/* A library's directory blocks: where they are, and reading and writing a roster through them. */
#pragma once

#include "core/access/library/roster.h"

struct directory_block {
    struct ttr address;
    struct simple_name key; /* of a block in use: the last name in it */
};

/* A zeroed directory has no blocks, as in a library that was never formatted. */
struct directory {
    struct directory_block *blocks;
    size_t count;
    size_t capacity;
    size_t used;              /* blocks, through the one that ends the directory */
    uint16_t last_used_bytes; /* in that one */
    struct ttr end;           /* its file mark */
    bool is_irregular;        /* the next write redoes every block */
    struct ttr fault;         /* where reading failed */
};

void directory_free(struct directory *directory);

/*
 * Fills an empty directory and roster. Faults that can be mended go to `findings`. If that is NULL,
 * wrong keys pass, and wrong counts and entries out of order are ERR_DAMAGED like the rest.
 */
bool directory_read(struct directory *directory, struct roster *roster, const struct part *part,
                    const struct findings *findings, struct error *err);

/* Rewrites the tracks that the roster's changes touch. Writes nothing unless they all *fit. */
bool directory_write(struct directory *directory, struct roster *roster, const struct part *part,
                     bool *fit, struct error *err);

/* Puts `blocks` new blocks, which hold the roster, and a file mark. */
bool directory_format(struct directory *directory, struct roster *roster, size_t blocks,
                      struct block_writer *writer, struct error *err);

size_t directory_blocks_needed(const struct roster *roster);
/* Where the file mark after so many blocks lies. */
struct position directory_end_for(const struct device *device, size_t blocks);
/* DS1NOBDB. */
uint8_t directory_bytes_in_last_block(const struct directory *directory);
