/* How CP lays its 4,096-byte pages on the tracks of each CKD device. */
#pragma once

#include "core/image/image.h"

enum { CP_PAGE_SIZE = 4096 };

/* ERR_UNSUPPORTED names the devices that CP pages on. All else here needs one of them. */
bool pages_check_device(const struct device *device, struct error *err);

/* Pages count from 1 in each cylinder. */
uint32_t pages_per_cylinder(const struct device *device);
/* On cylinder 0 the first ones give way to the label and its neighbours. */
uint32_t pages_first(const struct device *device, struct cylinder cylinder);

/* Makes it a track of zeroed pages. Not for track 0 of cylinder 0. */
void pages_format_track(const struct device *device, struct cchh address,
                        struct track_image *track);
/* Gives track 0 of cylinder 0 its record zero, and what follows record 6. */
void pages_finish_label_track(const struct device *device, struct track_image *track);

/* ERR_DAMAGED if the cylinder is not formatted in pages. */
bool page_read(struct image *image, struct cylinder cylinder, uint32_t page, uint8_t *bytes,
               struct error *err);
/* Within a transaction. */
bool page_write(struct image *image, struct cylinder cylinder, uint32_t page, const uint8_t *bytes,
                struct error *err);

/* Whether formatting the track would lose anything: a key, or data other than zeros. */
bool track_holds_data(const struct track_image *track);
