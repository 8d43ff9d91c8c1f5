/* The chains of format-5 and format-6 DSCBs, and the counts in the format 4. Private. */
#pragma once

#include "core/vtoc/state.h"

/* Ends a survey whose free space so far is all that no extent claims. */
void lists_survey(const struct volume *volume, const struct findings *findings,
                  struct survey *survey);

/* Frees stray DSCBs, and has the next flush store the lists. */
void lists_renew(struct volume *volume);
/* Whether the VTOC has the DSCBs that lists_store would need. */
bool lists_fit(const struct volume *volume);
/* Brings the DSCBs in memory up to date with the survey. */
void lists_store(struct volume *volume);

/* The first format 5's if there is no data set. */
size_t lists_highest_dataset_slot(const struct volume *volume);
struct space_entry shared_area_entry(const struct shared_area *area, uint32_t heads);
