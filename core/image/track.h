/* The contents of one track, as Hercules keeps it: home address, records, end marker. */
#pragma once

#include "core/base/memory.h"
#include "devgeom/address.h"

/* The count field, which comes before each record's key. */
enum { COUNT_CCHHR = 0, COUNT_KL = 5, COUNT_DL = 6, COUNT_SIZE = 8 };

/* A zeroed one is ready to be read into or formatted, again and again. */
struct track_image {
    struct buffer buffer; /* its length takes in the end marker */
};

/* One record. `key` and `data` point into the track image; changing their bytes changes it. */
struct record {
    struct cchhr address; /* from its count field, less the overflow flag */
    bool overflows;       /* track overflow: the block goes on in the next track's first record */
    uint8_t key_length;
    uint16_t data_length; /* zero in a file mark */
    uint8_t *key;
    uint8_t *data;
};

void track_image_free(struct track_image *image);

/* Makes it an empty track: the home address and a standard record zero. */
void track_image_format(struct track_image *image, struct cchh address);

/* Gives the home address and every count field a new cylinder and head. */
void track_image_move(struct track_image *image, struct cchh address);

/* Walks the records after record zero. Start with *cursor = 0. False at the end. */
bool track_image_next(const struct track_image *image, size_t *cursor, struct record *record);
bool track_image_find(const struct track_image *image, uint8_t number, struct record *record);

/* Adds record `number` at the end. NULL key or data means zeros. The caller minds capacity. */
void track_image_append(struct track_image *image, uint8_t number, const uint8_t *key,
                        uint8_t key_length, const uint8_t *data, uint16_t data_length);

/* Drops every record after record `number`. False if there is no such record. */
bool track_image_cut_after(struct track_image *image, uint8_t number);
