/* Track zero: the IPL records and the volume label, and what they say the volume is. */
#pragma once

#include "core/base/names.h"
#include "core/image/image.h"

enum label_kind {
    LABEL_NONE,    /* track zero is empty */
    LABEL_FOREIGN, /* CMS, Linux, or unknown */
    LABEL_CP,
    LABEL_STANDARD, /* whether or not a VTOC is where it points */
};

struct label {
    enum label_kind kind;
    struct volser serial;
    struct cchhr vtoc;
    char owner[15];
    bool ipl_text_follows; /* the IPL program lies on track 1, as on a 2311 or 2314 */
};

/* Fails only if the track cannot be read. */
bool label_read(struct image *image, struct label *label, struct error *err);

/* Makes track zero of a volume that cannot be IPLed. */
void label_format(struct track_image *contents, const struct volser *serial, struct cchhr vtoc);
