/* The audit trail: one line of JSON for each change, written when its transaction commits. */
#pragma once

#include "core/base/json.h"
#include "core/vtoc/volume.h"

/* Appends to the file, and makes it if need be. */
bool volume_set_audit(struct volume_set *set, const char *path, struct error *err);

/*
 * Starts a line within a transaction, or returns NULL if there is no trail. `name` may be NULL.
 *
 *     struct json *line = audit_begin(volume, "rename", &dataset->name);
 *     if (line) {
 *         json_string(line, "new_dsname", ...);
 *         audit_end(volume);
 *     }
 */
struct json *audit_begin(struct volume *volume, const char *event, const struct dsname *name);
/* Adds the volume's state, with the fields of SMF record 19, and ends the line. */
void audit_end(struct volume *volume);

/* A whole line, with the data set's size and extent count. */
void audit_dataset(struct volume *volume, const char *event, const struct dataset *dataset);
