/* What cataloging in a generation data group adds: its rules for names, its limit, its count. */
#pragma once

#include "core/catalog/search.h"

/* For a search that ended in a group without finding its name. */
bool generations_check_new(const struct search *search, struct error *err);
/* Enters a generation; an older version of it goes, and so do those past the limit. */
bool generations_add(const struct search *search, const struct entry *entry, struct error *err);
/* Sets the count in the group's pointer entry. */
bool generations_recount(struct index *group, struct error *err);
