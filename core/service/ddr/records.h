/* The records of a DDR dump: volume header, track headers with their data, and trailers. */
#pragma once

#include "core/base/names.h"
#include "core/image/image.h"

enum { DDR_LABEL_SIZE = 80, DDR_BLOCK_SIZE = 4096 };

enum ddr_record_kind {
    DDR_UNKNOWN,
    DDR_VOLUME_HEADER,
    DDR_TRACK_HEADER,
    DDR_END_OF_VOLUME, /* the dump goes on, on another tape */
    DDR_END_OF_JOB,
};

/* What the volume header and both trailers hold. */
struct ddr_label {
    struct cchh address; /* of the next track; at the end of the job, of the last */
    uint64_t clock;      /* when the dump began */
    uint16_t most_records;
    uint16_t highest_cylinder;
    uint16_t highest_head;
    struct volser volser;
};

enum ddr_record_kind ddr_record_kind(const struct buffer *block);

void ddr_label_encode(const struct ddr_label *label, enum ddr_record_kind kind, uint8_t *block);
struct ddr_label ddr_label_decode(const uint8_t *block);
/* Describes a volume, dumped now. */
struct ddr_label ddr_label_for(const struct device *device, uint32_t cylinders,
                               const struct volser *volser);
/* NULL if no device has the label's geometry. */
const struct device *ddr_label_device(const struct ddr_label *label);

/*
 * A track as one run of bytes, which the tape holds in blocks of DDR_BLOCK_SIZE and a shorter last
 * one. The header says that the track is `address`; its count fields stay as they are.
 */
bool ddr_track_encode(const struct track_image *track, struct cchh address, struct buffer *run,
                      struct error *err);
/* How long the run is, by its first block. */
size_t ddr_track_length(const uint8_t *first_block);
struct cchh ddr_track_address(const uint8_t *first_block);
/* ERR_DAMAGED if the counts disagree with the length, or the track is too long for the device. */
bool ddr_track_decode(const struct buffer *run, const struct device *device,
                      struct track_image *track, struct error *err);
