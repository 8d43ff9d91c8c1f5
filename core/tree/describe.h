/* What the volume says about a node, for listings and extended attributes. */
#pragma once

#include "core/access/library/ispf.h"
#include "core/tree/tree.h"

struct description {
    bool has_dataset; /* for a member, its library */
    struct part part;
    bool is_cataloged;
    bool is_member;
    struct member member;
    size_t name_count;            /* the member and its aliases */
    struct simple_name main_name; /* of an alias */
    bool has_statistics;
    struct ispf_statistics statistics;
};

/* Reads no data. */
void tree_describe(struct tree *tree, struct node *node, struct description *description);
