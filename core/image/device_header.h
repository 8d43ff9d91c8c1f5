/* The 512 bytes with which every Hercules disk file begins. They never change. */
#pragma once

#include "core/image/host_file.h"
#include "core/image/image.h"

enum { DEVICE_HEADER_SIZE = 512, MAX_CYLINDERS = 65536 };

struct device_header {
    enum image_format format;
    bool shadow;
    uint32_t heads;
    uint32_t track_size;
    uint8_t device_type;    /* its low byte */
    uint8_t sequence;       /* among the files of a split image; 0 if there is one file */
    uint16_t high_cylinder; /* the last one in this file, if another file follows; else 0 */
};

bool device_header_read(const struct host_file *file, struct device_header *header,
                        struct error *err);
/* Leaves the bytes that it does not know as they are. */
void device_header_encode(const struct device_header *header, uint8_t *bytes);
bool device_header_same_geometry(const struct device_header *left,
                                 const struct device_header *right);
