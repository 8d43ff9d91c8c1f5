#include "core/check/check.h"

#include "core/access/check.h"
#include "core/access/library/check.h"
#include "core/catalog/check.h"
#include "core/vtoc/check.h"

struct pass {
    struct check_target *target;
    const struct check_request *request;
    struct check_totals *totals;
    struct findings findings; /* counts each finding, and hands it on */
    struct part part;         /* the data set in hand */
    bool image_has_faults;    /* if not, every track is known to read */
};

enum subject { CONTAINER, VTOC, SEQUENTIAL, LIBRARY, CATALOG };

static void count_finding(void *context, const struct finding *finding)
{
    struct pass *pass = context;
    pass->totals->notes += finding->level == FINDING_NOTE;
    pass->totals->repairable += finding->level == FINDING_REPAIRABLE;
    pass->totals->faults += finding->level == FINDING_FAULT;
    pass->request->findings->add(pass->request->findings->context, finding);
}

/* Turns a failure into a finding, unless it is the host's and says nothing of the image. */
static bool report_failure(struct pass *pass, enum finding_level level, const char *object,
                           struct cchhr address, struct error *err)
{
    if (err->kind == ERR_IO || err->kind == ERR_NO_SPACE || err->kind == ERR_BUSY ||
        err->kind == ERR_INTERRUPTED)
        return fail_in(err, "%s", object);
    findings_add(&pass->findings, level, object, address, "%s", err->message);
    return true;
}

static bool check_subject(struct pass *pass, enum subject subject, struct error *err)
{
    switch (subject) {
    case CONTAINER:
        return image_check(pass->target->image, &pass->findings, err);
    case VTOC:
        return vtoc_check(pass->target->volume, &pass->findings, err);
    case SEQUENTIAL:
        return sequential_check(&pass->part, &pass->findings, err);
    case LIBRARY:
        return library_check(&pass->part, &pass->findings, err);
    default:
        return catalog_check(pass->target->volume, &pass->findings, err);
    }
}

static bool repair_subject(struct pass *pass, enum subject subject, struct error *err)
{
    struct volume *volume = pass->target->volume;
    /* Where extents overlap, mending one data set could write over another. */
    if (subject != CONTAINER && subject != VTOC && !volume_check_writable(volume, err))
        return false;
    switch (subject) {
    case CONTAINER:
        return image_repair(pass->target->image, err);
    case VTOC:
        return vtoc_repair(volume, err);
    case SEQUENTIAL:
        return sequential_repair(&pass->part, err);
    case LIBRARY:
        return library_repair(&pass->part, err);
    default:
        return catalog_repair(volume, err);
    }
}

static bool examine(struct pass *pass, enum subject subject, const char *object,
                    struct cchhr address, struct error *err)
{
    size_t repairable_before = pass->totals->repairable;
    if (!check_subject(pass, subject, err))
        return report_failure(pass, FINDING_FAULT, object, address, err);
    if (!pass->request->repair || pass->totals->repairable == repairable_before)
        return true;

    struct volume_set *volumes = pass->target->volumes;
    bool is_mended = true;
    if (volume_set_begin(volumes, err)) {
        is_mended = repair_subject(pass, subject, err);
        if (volume_set_end(volumes, is_mended, err))
            return true;
    }
    error_prefix(err, "not repaired");
    if (is_mended || err->kind != ERR_NO_SPACE)
        return report_failure(pass, FINDING_NOTE, object, address, err);
    /* Before the commit it is the volume that has no room, and the rest can still be checked. */
    findings_add(&pass->findings, FINDING_NOTE, object, address, "%s", err->message);
    return true;
}

/* For contents that no layer knows: names the data set that a bad track belongs to. */
static bool read_dataset_tracks(struct pass *pass, const char *name, struct error *err)
{
    const struct dataset *dataset = &pass->part.dataset;
    struct track_image contents = {0};
    struct track track = {0};
    bool ok = true;
    for (uint32_t at = 0; ok && dataset_locate_track(dataset, at, &track); at++)
        ok = image_read_track(pass->target->image, track, &contents, err);
    track_image_free(&contents);
    struct cchhr address = {cchh_of_track(track, dataset->heads), 0};
    return ok || report_failure(pass, FINDING_FAULT, name, address, err);
}

static bool examine_dataset(struct pass *pass, struct error *err)
{
    const struct dataset *dataset = &pass->part.dataset;
    struct name_text name = dsname_text(&dataset->name);
    if (dataset->damage)
        return true; /* the VTOC's check has named it */
    if (dataset->kind == DATASET_SEQUENTIAL)
        return examine(pass, SEQUENTIAL, name.text, dataset->address, err);
    if (dataset->kind == DATASET_PARTITIONED)
        return examine(pass, LIBRARY, name.text, dataset->address, err);
    return !pass->image_has_faults || read_dataset_tracks(pass, name.text, err);
}

static bool examine_datasets(struct pass *pass, struct error *err)
{
    struct part *part = &pass->part;
    uint64_t total = 0;
    uint64_t done = 0;
    part->volume = pass->target->volume;
    for (size_t cursor = 0; vtoc_next(part->volume, &cursor, &part->dataset);)
        total += dataset_tracks(&part->dataset);
    for (size_t cursor = 0; vtoc_next(part->volume, &cursor, &part->dataset);) {
        if (!progress_report(pass->request->progress, done, total, err) ||
            !examine_dataset(pass, err))
            return false;
        done += dataset_tracks(&part->dataset);
        pass->totals->datasets++;
    }
    return true;
}

bool check_image(struct check_target *target, const struct check_request *request,
                 struct check_totals *totals, struct error *err)
{
    struct pass pass = {target, request, totals, {count_finding, &pass}};
    const struct cchhr none = {0};
    *totals = (struct check_totals){0};

    if (!examine(&pass, CONTAINER, "image", none, err))
        return false;
    pass.image_has_faults = totals->faults > 0;
    if (!target->volume && !volume_set_add(target->volumes, target->image, &target->volume, err)) {
        target->volume = NULL;
        /* A blank or CP volume is lawful; a VTOC that cannot be read is not. */
        enum finding_level level = err->kind == ERR_UNSUPPORTED ? FINDING_NOTE : FINDING_FAULT;
        return report_failure(&pass, level, "volume", none, err);
    }
    return examine(&pass, VTOC, "VTOC", none, err) && examine_datasets(&pass, err) &&
           examine(&pass, CATALOG, "catalog", none, err);
}
