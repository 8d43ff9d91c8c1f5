/* Allocate: says what CP may use each part of a volume for. */
#pragma once

#include "core/service/vm/volume.h"

struct allocation {
    uint8_t type; /* an allocation_type, or whatever else a volume holds */
    uint32_t first;
    uint32_t last;
};

bool allocation_type_parse(const char *name, uint8_t *type, struct error *err);
/* "DRCT", in use or not. NULL for a value that CP does not define. */
const char *allocation_type_name(uint8_t type);
bool allocation_in_use(uint8_t type);

/* Walks the runs of one type. Start with *cursor = 0. */
bool allocation_next(const struct cp_volume *volume, uint32_t *cursor, struct allocation *run);

/* ERR_INVALID unless these units lie between `lowest` and the end of the volume. */
bool allocation_check_range(const char *unit, uint32_t lowest, uint32_t units, uint32_t first,
                            uint32_t last, struct error *err);

/*
 * Applies them in order and writes the map; all or none. Taking space from the active directory
 * needs `force`, and leaves the volume without one.
 */
bool cp_allocate(struct cp_volume *volume, const struct allocation *changes, size_t count,
                 bool force, const struct log *log, struct error *err);
