/* Reads every DSCB once, to learn the names, who owns which tracks, and what is wrong. */
#include "core/vtoc/chain.h"
#include "core/vtoc/lists.h"

#include <stdlib.h>

/* Only split extents, which claim cylinder by cylinder, could pass this. */
enum { MAX_CLAIMS = 2000000 };

#define OWNER_LABEL UINT32_MAX
#define OWNER_VTOC (UINT32_MAX - 1)

struct claim {
    struct track_range tracks;
    uint32_t owner; /* a slot, or one of the two above */
    bool is_stripe; /* one cylinder's part of a split extent */
};

struct claim_list {
    struct claim *items;
    size_t count;
    size_t capacity;
};

struct surveyor {
    const struct volume *volume;
    const struct table *table;
    struct survey *survey;
    const struct findings *caller;
    struct findings findings;
    struct claim_list claims;
    struct claim_list split_spans;
    bool *chained;
};

void slot_list_add(struct slot_list *list, size_t slot)
{
    list->items = array_reserve(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] = slot;
}

static void pass_on(void *context, const struct finding *finding)
{
    struct surveyor *surveyor = context;
    if (finding->level == FINDING_FAULT && !surveyor->survey->read_only) {
        surveyor->survey->read_only =
            string_format("its VTOC is damaged (%s at %s: %s); run dasdfs fsck", finding->object,
                          cchhr_text(finding->address).text, finding->message);
    }
    if (surveyor->caller)
        surveyor->caller->add(surveyor->caller->context, finding);
}

/* For what is lawful, but cannot be kept right through a change. */
static void forbid_changes(struct surveyor *surveyor, size_t slot, const char *reason)
{
    if (surveyor->survey->read_only)
        return;
    surveyor->survey->read_only = string_copy(reason);
    findings_add(&surveyor->findings, FINDING_NOTE, "VTOC", table_address(surveyor->table, slot),
                 "the volume is read-only, because %s", reason);
}

static void add_claim(struct claim_list *list, struct track_range tracks, uint32_t owner,
                      bool is_stripe)
{
    list->items = array_reserve(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] = (struct claim){tracks, owner, is_stripe};
}

static void claim_extent(struct surveyor *surveyor, const struct extent *extent, uint32_t owner)
{
    uint32_t heads = surveyor->table->heads;
    struct track_range span = extent_span(extent, heads);
    if (extent->type != EXTENT_SPLIT) {
        add_claim(&surveyor->claims, span, owner, false);
        return;
    }
    add_claim(&surveyor->split_spans, span, owner, false);
    struct track_range stripe = {track_of_cchh(extent->first, heads),
                                 extent->last.head - extent->first.head + 1U};
    for (; stripe.first.number < range_end(span) && surveyor->claims.count < MAX_CLAIMS;
         stripe.first.number += heads)
        add_claim(&surveyor->claims, stripe, owner, true);
}

static bool is_numbered_in_order(const struct dataset *dataset)
{
    for (size_t i = 1; i < dataset->extent_count; i++) {
        if (dataset->extents[i].sequence != dataset->extents[i - 1].sequence + 1)
            return false;
    }
    return true;
}

static void judge_dataset(struct surveyor *surveyor, size_t slot, const struct dataset *dataset)
{
    const struct findings *findings = &surveyor->findings;
    size_t declared = format1_extent_count(table_dscb(surveyor->table, slot));
    if (dataset->damage)
        findings_add(findings, FINDING_FAULT, dsname_text(&dataset->name).text, dataset->address,
                     "%s", dataset->damage);
    else if (declared != dataset->extent_count)
        findings_add(findings, FINDING_REPAIRABLE, dsname_text(&dataset->name).text,
                     dataset->address, "DS1NOEPV is %zu, but the DSCBs describe %zu extents",
                     declared, dataset->extent_count);
    else if (!is_numbered_in_order(dataset))
        findings_add(findings, FINDING_NOTE, dsname_text(&dataset->name).text, dataset->address,
                     "its extents are not numbered in order; they are read as they lie");
}

static void survey_dataset(struct surveyor *surveyor, size_t slot)
{
    struct dataset dataset;
    struct chain chain;
    chain_read(surveyor->table, slot, &dataset, &chain);
    for (size_t i = 0; i < chain.count; i++)
        surveyor->chained[chain.slots[i]] = true;
    judge_dataset(surveyor, slot, &dataset);

    /* The walk runs backwards, so that of two with one name the first stays, as for the system. */
    struct map *names = &surveyor->survey->names;
    size_t known = names->count;
    map_put(names, dataset.name.bytes, sizeof dataset.name.bytes, &surveyor->table->entries[slot]);
    if (names->count == known)
        findings_add(&surveyor->findings, FINDING_FAULT, dsname_text(&dataset.name).text,
                     dataset.address, "a later DSCB has the same name");

    if (dataset.has_user_labels)
        claim_extent(surveyor, &dataset.user_labels, (uint32_t)slot);
    for (size_t i = 0; i < dataset.extent_count; i++)
        claim_extent(surveyor, &dataset.extents[i], (uint32_t)slot);
}

static void survey_other(struct surveyor *surveyor, size_t slot)
{
    const struct findings *findings = &surveyor->findings;
    struct cchhr address = table_address(surveyor->table, slot);
    enum dscb_format format = table_format(surveyor->table, slot);
    if (format == DSCB_LARGE_FREE_SPACE)
        forbid_changes(surveyor, slot, "it keeps its free space in format-7 DSCBs");
    else if (format == DSCB_EAV_DATASET || format == DSCB_EAV_ATTRIBUTES)
        forbid_changes(surveyor, slot,
                       "it has the format-8 and format-9 DSCBs of an extended address volume");
    else if (format == DSCB_UNKNOWN)
        findings_add(findings, FINDING_FAULT, "VTOC", address, "a DSCB is of no known format");
    else if (format == DSCB_LEFTOVER)
        findings_add(findings, FINDING_NOTE, "VTOC", address, "a DSCB has a key, but no format");
    else if (format == DSCB_VTOC && slot != surveyor->volume->format4_slot)
        findings_add(findings, FINDING_FAULT, "VTOC", address, "there is a second format-4 DSCB");
    else if ((format == DSCB_ISAM || format == DSCB_EXTENSION) && !surveyor->chained[slot])
        slot_list_add(&surveyor->survey->strays, slot);
}

static void survey_tracks(struct surveyor *surveyor)
{
    const struct table *table = surveyor->table;
    for (uint32_t i = 0; i < table->extent.count; i++) {
        struct cchhr address = {cchh_of_track(track_after(table->extent.first, i), table->heads),
                                1};
        if (table->tracks[i].damage)
            findings_add(&surveyor->findings, FINDING_FAULT, "VTOC", address, "%s",
                         table->tracks[i].damage);
    }
}

static int compare_claims(const void *left_claim, const void *right_claim)
{
    const struct claim *left = left_claim;
    const struct claim *right = right_claim;
    if (left->tracks.first.number != right->tracks.first.number)
        return left->tracks.first.number < right->tracks.first.number ? -1 : 1;
    return (left->owner < right->owner) - (left->owner > right->owner);
}

static struct name_text owner_name(const struct surveyor *surveyor, uint32_t owner)
{
    if (owner == OWNER_LABEL)
        return (struct name_text){"the label"};
    if (owner == OWNER_VTOC)
        return (struct name_text){"the VTOC"};
    struct dsname name = format1_name(table_dscb(surveyor->table, owner));
    return dsname_text(&name);
}

static void report_overlap(struct surveyor *surveyor, const struct claim *earlier,
                           const struct claim *later)
{
    const struct table *table = surveyor->table;
    struct cchh where = cchh_of_track(later->tracks.first, table->heads);
    size_t slot = later->owner < table->count ? later->owner : surveyor->volume->format4_slot;
    findings_add(&surveyor->findings, FINDING_FAULT, owner_name(surveyor, later->owner).text,
                 table_address(table, slot), "it overlaps %s at cylinder %u head %u",
                 owner_name(surveyor, earlier->owner).text, where.cylinder, where.head);
}

static void free_between(struct survey *survey, uint32_t first, uint32_t end)
{
    end = MIN_OF(end, survey->usable_tracks);
    if (first < end)
        range_list_add(&survey->free, (struct track_range){{first}, end - first});
}

static void find_free_space(struct surveyor *surveyor)
{
    struct claim_list *claims = &surveyor->claims;
    qsort(claims->items, claims->count, sizeof *claims->items, compare_claims);
    const struct claim *reach = &claims->items[0]; /* of those so far, the one that ends last */
    for (size_t i = 1; i < claims->count; i++) {
        const struct claim *claim = &claims->items[i];
        if (claim->tracks.first.number < range_end(reach->tracks))
            report_overlap(surveyor, reach, claim);
        free_between(surveyor->survey, range_end(reach->tracks), claim->tracks.first.number);
        if (range_end(claim->tracks) > range_end(reach->tracks))
            reach = claim;
    }
    free_between(surveyor->survey, range_end(reach->tracks), UINT32_MAX);
}

static void add_sharer(struct survey *survey, struct track_range span)
{
    struct shared_area *last =
        survey->shared_count ? &survey->shared[survey->shared_count - 1] : NULL;
    if (last && span.first.number < range_end(last->tracks)) {
        last->tracks.count =
            MAX_OF(last->tracks.count, range_end(span) - last->tracks.first.number);
        last->users++;
        return;
    }
    survey->shared = array_reserve(survey->shared, &survey->shared_capacity,
                                   survey->shared_count + 1, sizeof *survey->shared);
    survey->shared[survey->shared_count++] = (struct shared_area){span, 1};
}

static void find_shared_areas(struct surveyor *surveyor)
{
    struct claim_list *spans = &surveyor->split_spans;
    struct survey *survey = surveyor->survey;
    if (!spans->count)
        return;
    qsort(spans->items, spans->count, sizeof *spans->items, compare_claims);
    for (size_t i = 0; i < spans->count; i++)
        add_sharer(survey, spans->items[i].tracks);

    struct range_list areas = {0};
    for (size_t i = 0; i < survey->shared_count; i++) {
        range_list_add(&areas, survey->shared[i].tracks);
        range_list_remove(&survey->free, survey->shared[i].tracks);
    }
    bool mixed = surveyor->claims.count >= MAX_CLAIMS;
    for (size_t i = 0; i < surveyor->claims.count; i++) {
        const struct claim *claim = &surveyor->claims.items[i];
        mixed = mixed || (!claim->is_stripe && range_list_meets(&areas, claim->tracks));
    }
    if (mixed)
        forbid_changes(
            surveyor, spans->items[0].owner,
            "split cylinders also hold tracks of another kind, which DADSM cannot account for");
    range_list_free(&areas);
}

/* DS4DEVSZ may count the alternate cylinders, and the image may hold them or not. */
static uint32_t usable_tracks(const struct volume *volume)
{
    const struct device *device = image_device(volume->image);
    struct format4 format4 = volume_format4(volume);
    uint32_t cylinders = image_cylinders(volume->image);
    if (format4.cylinders)
        cylinders = MIN_OF(cylinders, format4.cylinders);
    bool says_no_alternates = format4.next_alternate.cylinder >= cylinders;
    if (cylinders > device->cylinders &&
        cylinders <= device->cylinders + device->alternate_cylinders && !says_no_alternates)
        cylinders = device->cylinders;
    return cylinders * device->heads;
}

void survey_make(const struct volume *volume, const struct findings *findings,
                 struct survey *survey)
{
    const struct table *table = &volume->table;
    *survey = (struct survey){.usable_tracks = usable_tracks(volume)};
    struct surveyor surveyor = {
        .volume = volume,
        .table = table,
        .survey = survey,
        .caller = findings,
        .findings = {pass_on, &surveyor},
        .chained = memory_new(table->count, sizeof(bool)),
    };
    if (volume_format4(volume).indicators & VTOCI_INDEXED)
        forbid_changes(&surveyor, volume->format4_slot,
                       "its VTOC is indexed, and dasdfs does not update the index");
    survey_tracks(&surveyor);
    add_claim(&surveyor.claims, (struct track_range){{0}, 1}, OWNER_LABEL, false);
    struct track_range vtoc = table->extent;
    if (vtoc.first.number == 0) /* DOS lets it start on the label's track */
        vtoc = (struct track_range){{1}, vtoc.count - 1};
    if (vtoc.count)
        add_claim(&surveyor.claims, vtoc, OWNER_VTOC, false);
    for (size_t slot = table->count; slot-- > 0;) {
        if (dscb_format_is_dataset(table_format(table, slot)))
            survey_dataset(&surveyor, slot);
    }
    for (size_t slot = 0; slot < table->count; slot++)
        survey_other(&surveyor, slot);
    find_free_space(&surveyor);
    find_shared_areas(&surveyor);
    if (volume->label.ipl_text_follows)
        range_list_remove(&survey->free, (struct track_range){{1}, 1});
    lists_survey(volume, &surveyor.findings, survey);
    free(surveyor.claims.items);
    free(surveyor.split_spans.items);
    free(surveyor.chained);
}

void survey_free(struct survey *survey)
{
    map_clear(&survey->names, NULL);
    range_list_free(&survey->free);
    range_list_free(&survey->unclaimed);
    free(survey->shared);
    free(survey->format5s.items);
    free(survey->format6s.items);
    free(survey->strays.items);
    free(survey->read_only);
}
