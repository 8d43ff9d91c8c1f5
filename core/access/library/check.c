#include "core/access/library/check.h"

#include "core/access/library/fit.h"
#include "core/access/library/layout.h"
#include "core/access/library/walk.h"

struct inspection {
    const struct dcb *dcb;
    bool has_misfit;
    struct ttr misfit;
    struct error why;
};

/* A misfit does not stop the walk, for the member's end matters too. */
static bool inspect_block(void *context, const struct block *block, struct error *err)
{
    (void)err;
    struct inspection *inspection = context;
    if (!inspection->has_misfit &&
        !block_check_fit(block, inspection->dcb, ERR_DAMAGED, &inspection->why)) {
        inspection->has_misfit = true;
        inspection->misfit = block->address;
    }
    return true;
}

/* A TTR outside the extents has no address, so its finding takes the DSCB's. */
static struct cchhr address_of(const struct part *part, struct ttr ttr)
{
    struct cchhr address = part_address(part, ttr);
    return cchhr_is_none(address) ? part->dataset.address : address;
}

static void report_member(const struct library *library, const struct stretch *stretch,
                          const struct inspection *inspection, const struct findings *findings)
{
    const struct part *part = &library->part;
    struct member_text object = member_text(library, stretch_name(stretch));
    struct cchhr start = address_of(part, stretch->start);
    if (stretch->state != STRETCH_SOUND)
        findings_add(findings, FINDING_FAULT, object.text, start, "%s", stretch->why.message);
    else if (!stretch->has_mark)
        findings_add(findings, FINDING_NOTE, object.text, start,
                     "it runs to the end of the extents and has no file mark");
    /* Program fetch goes by a module's own control records, not by the DCB. */
    bool is_module = stretch->families[0]->names[0]->ttr_count;
    if (inspection->has_misfit)
        findings_add(findings, is_module ? FINDING_NOTE : FINDING_FAULT, object.text,
                     address_of(part, inspection->misfit), "%s", inspection->why.message);
}

/* Sets *end to the last record of the last member that is sound, if that lies later. */
static bool check_members(const struct library *library, const struct findings *findings,
                          struct ttr *end, struct error *err)
{
    struct walk walk;
    walk_begin(&walk, library);
    bool ok = true;
    while (ok && walk_peek(&walk)) {
        struct inspection inspection = {.dcb = &library->part.dataset.dcb};
        struct stretch stretch;
        ok = walk_next(&walk, &(struct block_visitor){inspect_block, &inspection}, &stretch, err);
        if (ok)
            report_member(library, &stretch, &inspection, findings);
        if (ok && (stretch.state == STRETCH_SOUND || stretch.has_mark))
            *end = stretch.last;
    }
    walk_end(&walk);
    return ok;
}

static void check_entries(const struct library *library, const struct findings *findings)
{
    for (size_t i = 0; i < library_count(library); i++) {
        const struct member *entry = library_at(library, i);
        if (entry_pointer_count(entry) < entry->ttr_count)
            findings_add(findings, FINDING_FAULT, member_text(library, &entry->name).text,
                         address_of(&library->part, entry->start),
                         "its entry counts %u TTRs, but has only %u bytes of user data",
                         entry->ttr_count, entry->user_data_length);
    }
}

/* Whether the system, which writes the next member after DS1LSTAR, would do harm. */
static bool check_end_pointer(const struct library *library, const struct findings *findings,
                              struct ttr end, bool *is_wrong, struct error *err)
{
    const struct dataset *dataset = &library->part.dataset;
    struct ttr recorded = dataset->last_block;
    struct position position;
    bool found;
    if (!library_position_of(library, recorded, &position, &found, err))
        return false;
    bool is_early = ttr_compare(recorded, end) < 0;
    *is_wrong = is_early || recorded.track >= dataset_tracks(dataset);
    if (*is_wrong)
        findings_add(findings, FINDING_REPAIRABLE, member_text(library, NULL).text,
                     dataset->address, "DS1LSTAR is %s, %s; the data ends at %s",
                     ttr_text(recorded).text,
                     is_early ? "so a new member would overwrite data" : "outside the extents",
                     ttr_text(end).text);
    else if (!found)
        findings_add(findings, FINDING_NOTE, member_text(library, NULL).text, dataset->address,
                     "DS1LSTAR is %s, which names no record", ttr_text(recorded).text);
    return true;
}

/* Leaves the directory empty if it cannot be read. */
static bool examine(struct library *library, const struct findings *findings, bool *has_wrong_end,
                    struct error *err)
{
    const struct part *part = &library->part;
    if (part->dataset.kind != DATASET_PARTITIONED || part->dataset.damage)
        return true;
    if (!directory_read(&library->directory, &library->roster, part, findings, err)) {
        if (err->kind != ERR_DAMAGED && err->kind != ERR_TOO_LARGE)
            return false;
        findings_add(findings, FINDING_FAULT, member_text(library, NULL).text,
                     address_of(part, library->directory.fault), "%s", err->message);
        directory_free(&library->directory);
    }
    if (!library->directory.count)
        return true;
    struct ttr end = library->directory.end;
    check_entries(library, findings);
    return check_members(library, findings, &end, err) &&
           check_end_pointer(library, findings, end, has_wrong_end, err);
}

static struct library *unread_library(const struct part *part)
{
    struct library *library = memory_new(1, sizeof *library);
    library->part = *part;
    return library;
}

bool library_check(const struct part *part, const struct findings *findings, struct error *err)
{
    struct library *library = unread_library(part);
    bool has_wrong_end = false;
    bool ok = examine(library, findings, &has_wrong_end, err);
    library_free(library);
    return ok;
}

static void ignore_finding(void *context, const struct finding *finding)
{
    (void)context;
    (void)finding;
}

static bool mend_end_pointer(struct library *library, struct error *err)
{
    if (!library_find_end(library, err))
        return false;
    /* Behind a damaged last member there is no record to name, so one is written. */
    return library->end.last.record || library_mark_end(library, err);
}

bool library_repair(struct part *part, struct error *err)
{
    struct library *library = unread_library(part);
    bool has_wrong_end = false;
    bool ok = examine(library, &(struct findings){ignore_finding}, &has_wrong_end, err) &&
              (!has_wrong_end || mend_end_pointer(library, err));
    if (ok && (has_wrong_end || library->directory.is_irregular))
        ok = library_stow(library, err);
    *part = library->part;
    library_free(library);
    return ok || fail_in(err, "%s", dsname_text(&part->dataset.name).text);
}
