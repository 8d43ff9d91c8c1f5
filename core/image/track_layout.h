/* What the containers know of a track's bytes. */
#pragma once

#include "core/image/track.h"

enum {
    HOME_ADDRESS_SIZE = 5,
    EMPTY_TRACK_SIZE = 29, /* home address, record zero, end marker */
    MAX_TRACK_SIZE = 65535,
};

/* The tracks that a compressed file keeps as a number alone. */
enum null_form { NULL_WITH_FILE_MARK, NULL_EMPTY, NULL_LINUX, NULL_FORMS };

/* The length up to the end of the end marker; zero if the counts lead to none within `size`. */
size_t track_measure(const uint8_t *bytes, size_t size);
/* The room that Hercules gives a track whose only record may be this long. */
uint32_t track_size_for(uint32_t max_data_length);

void track_format_null(struct track_image *image, struct cchh address, enum null_form form);
/* NULL_WITH_FILE_MARK or NULL_EMPTY, if it is exactly that; else NULL_FORMS. */
enum null_form track_null_form(const struct track_image *image);

bool track_has_home(const uint8_t *bytes, struct cchh address);
void track_set_home(uint8_t *bytes, struct cchh address);

/* Copies a track that a caller wants written at `address`, if it is whole and fits in `size`. */
bool track_copy_to(struct track_image *copy, const struct track_image *contents,
                   struct cchh address, uint32_t size, struct error *err);
bool track_equal(const struct track_image *left, const struct track_image *right);
