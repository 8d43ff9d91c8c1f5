/* What a user asks of a new data set: one grammar for names, -o defaults and the command line. */
#pragma once

#include "core/vtoc/dataset.h"

enum space_unit { SPACE_NOT_SET, SPACE_TRACKS, SPACE_CYLINDERS, SPACE_BLOCKS };
enum space_placement { PLACE_BEST_FIT, PLACE_CONTIG, PLACE_MXIG, PLACE_ALX, PLACE_ABSTR };

struct space_request {
    enum space_unit unit;
    uint32_t block_length; /* for SPACE_BLOCKS */
    uint32_t primary;
    uint32_t secondary;
    uint32_t directory_blocks; /* for ISAM: the size of an index amid the prime area */
    enum space_placement placement;
    struct track absolute_track; /* for PLACE_ABSTR */
    bool round;
};

/* Space that comes from another data set, or is shared with others. */
struct sharing_request {
    bool suballocate;      /* from the start of `other` */
    uint32_t split_tracks; /* of each cylinder: new ones, or those of `other` */
    bool has_other;
    struct dsname other;
};

/* The further areas of an indexed sequential data set, in the unit of its prime area. */
struct isam_request {
    uint32_t index;
    uint32_t overflow;
    uint32_t cylinder_overflow_tracks;
};

enum { ATTRIBUTES_MAX_VOLUMES = 20 };

/* Zeroed means that nothing is asked. */
struct attributes {
    struct dcb dcb;
    struct space_request space;
    struct sharing_request sharing;
    struct isam_request isam;
    bool release; /* RLSE */
    bool user_labels;
    struct julian_date expires;
    bool has_like;
    struct dsname like;
    size_t volume_count; /* volume=A:B:C */
    struct volser volumes[ATTRIBUTES_MAX_VOLUMES];
    uint8_t generation_limit; /* gdg=N */
    bool generations_empty;   /* empty */
    bool generations_delete;  /* delete */
};

bool attributes_is_key(const char *key);
/* One attribute; `value` is NULL for a bare word. Case is ignored. ERR_INVALID gives the rule. */
bool attributes_set(struct attributes *attributes, const char *key, const char *value,
                    struct error *err);
/* A list such as "recfm=vb,lrecl=255,space=cyl:5:1", on top of what is there. */
bool attributes_parse(struct attributes *attributes, const char *list, struct error *err);
/* Fills what is not set from `fallback`. */
void attributes_merge(struct attributes *attributes, const struct attributes *fallback);
/* Those that would allocate a data set like this one: DCB and space. */
struct attributes attributes_of_dataset(const struct dataset *dataset);
/* In the grammar's form: "cyl:5:1". */
struct field_text space_text(const struct space_request *space);
