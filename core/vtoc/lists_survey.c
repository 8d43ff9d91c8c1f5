/* Holds the chains of formats 5 and 6, and the format 4's counts, against the extents. */
#include "core/vtoc/lists.h"

#include <stdlib.h>
#include <string.h>

struct judge {
    const struct volume *volume;
    const struct table *table;
    const struct findings *findings;
    struct survey *survey;
    struct format4 format4;
    bool *listed;
};

/* With the DOS bit on, the system itself puts all of this right, so it is not told again. */
#define report(judge, slot, ...) \
    do { \
        if (!((judge)->format4.indicators & VTOCI_DOS)) \
            findings_add((judge)->findings, FINDING_REPAIRABLE, "VTOC", \
                         table_address((judge)->table, slot), __VA_ARGS__); \
    } while (0)

static void follow_list(struct judge *judge, size_t from, struct cchhr next,
                        enum dscb_format format, struct slot_list *slots)
{
    while (!cchhr_is_none(next)) {
        size_t slot;
        if (!table_find(judge->table, next, &slot) || table_format(judge->table, slot) != format ||
            judge->listed[slot]) {
            report(judge, from, "the format-%d chain loops or is broken at %s", format,
                   cchhr_text(next).text);
            judge->survey->stale = true;
            return;
        }
        judge->listed[slot] = true;
        slot_list_add(slots, slot);
        next = dscb_next(table_dscb(judge->table, slot));
        from = slot;
    }
}

static struct space_entry listed_entry(const struct table *table, const struct slot_list *slots,
                                       size_t index)
{
    if (index >= slots->count * SPACE_ENTRIES_PER_DSCB)
        return (struct space_entry){0};
    return dscb_space_entry(table_dscb(table, slots->items[index / SPACE_ENTRIES_PER_DSCB]),
                            index % SPACE_ENTRIES_PER_DSCB);
}

/* Adds one format-5 entry to `offered`, if its tracks are truly free. */
static void judge_offer(struct judge *judge, size_t slot, struct track_range range,
                        struct range_list *offered)
{
    struct survey *survey = judge->survey;
    struct cchh where = cchh_of_track(range.first, judge->table->heads);
    if (range_end(range) > survey->usable_tracks) {
        uint32_t cylinders = image_cylinders(judge->volume->image);
        survey->truncated |=
            survey->usable_tracks < judge->format4.cylinders * judge->table->heads &&
            judge->format4.cylinders >
                cylinders + image_device(judge->volume->image)->alternate_cylinders;
        report(judge, slot,
               "the free extent at cylinder %u head %u runs past the end of the volume",
               where.cylinder, where.head);
        survey->stale = true;
    } else if (!range_list_holds(&survey->free, range)) {
        report(judge, slot, "the free extent at cylinder %u head %u offers tracks that are in use",
               where.cylinder, where.head);
        survey->stale = true;
    } else {
        if (offered->count && range.first.number <= range_end(offered->items[offered->count - 1]))
            report(judge, slot,
                   "the free extent at cylinder %u head %u is out of order or not merged",
                   where.cylinder, where.head);
        range_list_add(offered, range);
    }
}

static void judge_free_space(struct judge *judge)
{
    struct survey *survey = judge->survey;
    struct range_list offered = {0};
    for (size_t i = 0; i < survey->format5s.count * SPACE_ENTRIES_PER_DSCB; i++) {
        struct space_entry entry = listed_entry(judge->table, &survey->format5s, i);
        struct track_range range = {{entry.first_track},
                                    entry.cylinders * judge->table->heads + entry.rest};
        size_t slot = survey->format5s.items[i / SPACE_ENTRIES_PER_DSCB];
        if (range.count)
            judge_offer(judge, slot, range, &offered);
        if (entry.cylinders > range_whole_cylinders(range, judge->table->heads))
            report(judge, slot,
                   "the free extent at track %u counts a cylinder that is not wholly free",
                   entry.first_track);
    }
    if (survey->stale) {
        range_list_free(&offered);
        return;
    }
    /* A sound chain is believed: what it withholds may be in use in a way that no DSCB shows. */
    uint32_t withheld = range_list_tracks(&survey->free) - range_list_tracks(&offered);
    if (withheld && !survey->read_only)
        report(judge, survey->format5s.items[0], "%u tracks are neither in use nor free", withheld);
    survey->unclaimed = survey->free;
    survey->free = offered;
}

static void judge_shared_space(struct judge *judge)
{
    const struct survey *survey = judge->survey;
    for (size_t i = 0; i <= survey->shared_count; i++) {
        struct space_entry found = listed_entry(judge->table, &survey->format6s, i);
        struct space_entry right = {0};
        if (i < survey->shared_count)
            right = shared_area_entry(&survey->shared[i], judge->table->heads);
        if (found.first_track != right.first_track || found.cylinders != right.cylinders ||
            found.rest != right.rest) {
            report(judge,
                   survey->format6s.count ? survey->format6s.items[0] : judge->volume->format4_slot,
                   "the format-6 DSCBs disagree with the split-cylinder extents");
            return;
        }
    }
}

static void judge_strays(struct judge *judge)
{
    struct slot_list *strays = &judge->survey->strays;
    for (size_t slot = 0; slot < judge->table->count; slot++) {
        enum dscb_format format = table_format(judge->table, slot);
        if ((format == DSCB_FREE_SPACE || format == DSCB_SHARED_SPACE) && !judge->listed[slot])
            slot_list_add(strays, slot);
    }
    for (size_t i = 0; i < strays->count; i++)
        report(judge, strays->items[i], "nothing points at this format-%d DSCB",
               table_format(judge->table, strays->items[i]));
}

static void judge_counts(struct judge *judge)
{
    const struct table *table = judge->table;
    size_t slot = judge->volume->format4_slot;
    if (judge->format4.free_dscbs != MIN_OF(table->free_count, UINT16_MAX) &&
        !judge->survey->read_only)
        report(judge, slot, "DS4DSREC is %u, but %zu DSCBs are free", judge->format4.free_dscbs,
               table->free_count);
    size_t highest = lists_highest_dataset_slot(judge->volume);
    if (dscb_format_is_dataset(table_format(table, highest)) &&
        cchhr_is_below(judge->format4.highest_format1, table_address(table, highest))) {
        report(judge, slot, "DS4HPCHR is %s, below the last format-1 DSCB at %s",
               cchhr_text(judge->format4.highest_format1).text,
               cchhr_text(table_address(table, highest)).text);
    }
}

static void judge_indicators(struct judge *judge)
{
    size_t slot = judge->volume->format4_slot;
    struct cchhr address = table_address(judge->table, slot);
    uint8_t indicators = judge->format4.indicators;
    judge->survey->stale = indicators & (VTOCI_DOS | VTOCI_DIRF) ||
                           judge->survey->usable_tracks > SPACE_ENTRY_MAX_TRACKS;
    if (indicators & VTOCI_DIRF)
        findings_add(judge->findings, FINDING_REPAIRABLE, "VTOC", address,
                     "the DIRF bit is on: a change to the VTOC was interrupted");
    else if (indicators & VTOCI_DOS)
        findings_add(judge->findings, FINDING_NOTE, "VTOC", address,
                     "the DOS bit is on: free space is worked out from the extents");
    if (format4_has_cut_overhead(&judge->format4, image_device(judge->volume->image)))
        findings_add(judge->findings, FINDING_NOTE, "VTOC", address,
                     "the format-4 DSCB has dasdload's wrong record overheads; the next allocation "
                     "puts them right");
}

/* The format 5 has a fixed place, after the format 4. */
static bool find_first_format5(struct judge *judge)
{
    size_t slot = judge->volume->format4_slot + 1;
    enum dscb_format format =
        slot < judge->table->count ? table_format(judge->table, slot) : DSCB_UNKNOWN;
    if (format == DSCB_FREE_SPACE) {
        follow_list(judge, slot, table_address(judge->table, slot), format,
                    &judge->survey->format5s);
        return true;
    }
    judge->survey->stale = true;
    if (format != DSCB_FREE) {
        findings_add(judge->findings, FINDING_FAULT, "VTOC", table_address(judge->table, slot - 1),
                     "there is no place for a format-5 DSCB after the format 4");
        return false;
    }
    report(judge, slot, "the format-5 DSCB is missing");
    slot_list_add(&judge->survey->format5s, slot);
    return true;
}

void lists_survey(const struct volume *volume, const struct findings *findings,
                  struct survey *survey)
{
    struct judge judge = {volume, &volume->table, findings, survey, volume_format4(volume)};
    if (judge.format4.indicators & VTOCI_INDEXED ||
        memchr(volume->table.formats, DSCB_LARGE_FREE_SPACE, volume->table.count))
        return;
    judge.listed = memory_new(volume->table.count, sizeof *judge.listed);
    judge_indicators(&judge);
    if (find_first_format5(&judge)) {
        follow_list(&judge, volume->format4_slot, judge.format4.first_format6, DSCB_SHARED_SPACE,
                    &survey->format6s);
        if (!(judge.format4.indicators & VTOCI_DOS))
            judge_free_space(&judge);
        if (!survey->read_only)
            judge_shared_space(&judge);
        judge_strays(&judge);
        judge_counts(&judge);
    }
    free(judge.listed);
}
