/* Catalog names and volumes as users type them. */
#pragma once

#include "core/service/lifecycle/lifecycle.h"

/* A.B.C, or a generation as GROUP(0), GROUP(-1) or GROUP(+1); *relative is 0 for all others. */
bool parse_catalog_name(struct catalog *catalog, const char *text, struct catalog_path *path,
                        int *relative, struct error *err);
/* VOLSER[:DEVICE[:SEQUENCE]]; a mounted volume needs no device. */
bool parse_catalog_volume(const struct volume_set *set, const char *text,
                          struct catalog_volume *listed, struct error *err);
/* Six hexadecimal digits. */
bool parse_ttr(const char *text, struct ttr *address, struct error *err);
