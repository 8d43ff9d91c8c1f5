#include "core/vtoc/check.h"

#include "core/vtoc/audit.h"
#include "core/vtoc/chain.h"
#include "core/vtoc/lists.h"

struct grader {
    const struct findings *findings;
    bool can_repair;
};

static void grade(void *context, const struct finding *finding)
{
    const struct grader *grader = context;
    struct finding graded = *finding;
    if (graded.level == FINDING_REPAIRABLE && !grader->can_repair)
        graded.level = FINDING_FAULT;
    grader->findings->add(grader->findings->context, &graded);
}

static void check_label(const struct volume *volume, const struct findings *findings)
{
    struct error err;
    if (!volser_check(volume_serial(volume), &err))
        findings_add(findings, FINDING_NOTE, "label", (struct cchhr){.record = 3}, "%s",
                     err.message);
    struct format4 format4 = volume_format4(volume);
    if (format4.heads != volume->table.heads)
        findings_add(findings, FINDING_NOTE, "VTOC", volume->label.vtoc,
                     "DS4DEVSZ gives %u tracks a cylinder, but the image has %u", format4.heads,
                     volume->table.heads);
}

bool vtoc_check(struct volume *volume, const struct findings *findings, struct error *err)
{
    if (volume->layout_changed)
        return fail(err, ERR_BUSY, "the VTOC cannot be checked while a change to it is unwritten");
    check_label(volume, findings);
    struct grader grader = {findings, !volume->survey.read_only};
    struct survey survey;
    survey_make(volume, &(struct findings){grade, &grader}, &survey);
    survey_free(&survey);
    return true;
}

static void count_repairable(void *context, const struct finding *finding)
{
    *(size_t *)context += finding->level == FINDING_REPAIRABLE;
}

static void correct_extent_counts(struct table *table)
{
    for (size_t slot = 0; slot < table->count; slot++) {
        if (table_format(table, slot) != DSCB_DATASET)
            continue;
        struct dataset dataset;
        struct chain chain;
        chain_read(table, slot, &dataset, &chain);
        struct dscb dscb = *table_dscb(table, slot);
        format1_set_extent_count(&dscb, dataset.extent_count);
        table_put(table, slot, &dscb);
    }
}

static void reclaim_withheld_tracks(struct volume *volume)
{
    struct survey *survey = &volume->survey;
    survey_free(survey);
    survey_make(volume, NULL, survey);
    for (size_t i = 0; i < survey->unclaimed.count; i++)
        range_list_add(&survey->free, survey->unclaimed.items[i]);
}

bool vtoc_repair(struct volume *volume, struct error *err)
{
    size_t repairable = 0;
    if (!vtoc_flush(volume, err) ||
        !vtoc_check(volume, &(struct findings){count_repairable, &repairable}, err))
        return false;
    if (!repairable)
        return true;
    correct_extent_counts(&volume->table);
    reclaim_withheld_tracks(volume);
    lists_renew(volume);
    if (audit_begin(volume, "repair", NULL))
        audit_end(volume);
    return vtoc_flush(volume, err);
}
