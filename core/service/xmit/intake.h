/* The data set in an XMIT file: taken in record by record, then stored. One kind for each DSORG. */
#pragma once

#include "core/dadsm/attributes.h"
#include "core/service/xmit/control.h"

struct intake_kind {
    /* `blksize` is the user's wish, or zero. `file` must outlive the intake. */
    void *(*open)(const struct file_description *file, const struct device *device,
                  uint16_t blksize);
    bool (*take)(void *intake, const struct netdata_record *record, struct error *err);
    /* After the last record: the DCB, and the tracks and directory blocks that the data needs. */
    bool (*measure)(void *intake, struct attributes *needs, struct error *err);
    /* Into the data set, newly allocated. */
    bool (*store)(void *intake, struct volume *volume, const struct dsname *name,
                  struct error *err);
    void (*free)(void *intake);
};

extern const struct intake_kind SEQUENTIAL_INTAKE;
extern const struct intake_kind LIBRARY_INTAKE;

/* The sender's DCB for this device: BLKSIZE is the wish, or unset if a track cannot hold it. */
struct dcb intake_dcb(struct dcb sent, const struct device *device, uint16_t blksize);
