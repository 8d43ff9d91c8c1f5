/*
 * Members on their way to a new place: entries, and blocks with the addresses that they had.
 * Blocks wait in a spool, so memory stays bounded. Every TTR is relocated as they are written.
 */
#pragma once

#include "core/access/library/library.h"

struct shipment;

struct shipment *shipment_new(void);
void shipment_free(struct shipment *shipment);

/* Entries and blocks may come in any order. A file mark ends each member's blocks. */
void shipment_add_entry(struct shipment *shipment, const struct member *entry);
/* A block that no TTR names needs no address. */
bool shipment_add_block(struct shipment *shipment, const struct block *block, struct error *err);
/* After the last addition. ERR_DAMAGED names a member with a TTR that no block answers to. */
bool shipment_seal(struct shipment *shipment, struct error *err);

/* Moves past all the blocks, and settles their new addresses. The last plan counts. */
bool shipment_plan(struct shipment *shipment, const struct device *device,
                   struct position *position, struct error *err);
size_t shipment_count(const struct shipment *shipment);
/* With the TTRs of the plan. */
struct member shipment_entry(const struct shipment *shipment, size_t index);
/* The writer must stand where the plan started. */
bool shipment_write(struct shipment *shipment, struct block_writer *writer, struct error *err);

/* Adds the members of a sealed shipment, in place of any with their names. */
bool library_take_shipment(struct library *library, struct shipment *shipment, struct error *err);
