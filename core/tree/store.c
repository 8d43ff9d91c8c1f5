#include "core/tree/store.h"

#include "core/access/import.h"
#include "core/access/sequential.h"
#include "core/tree/leavers.h"
#include "core/tree/node.h"
#include "core/tree/view.h"

#include <stdlib.h>
#include <string.h>

static const struct request NO_REQUEST;

static bool check_member(struct tree *tree, const struct identity *identity, struct error *err)
{
    struct library *library = NULL;
    return item_library(tree, identity->library, &library, err) &&
           lifecycle_check_writable(tree->system, library_part(library), err);
}

bool store_check(struct tree *tree, const struct identity *identity, struct error *err)
{
    struct part part;
    if (identity->library)
        return check_member(tree, identity, err);
    if (!identity_part(identity, &part, err))
        return volume_check_writable(identity->volume, err);
    if (part.dataset.volume_sequence > 1 &&
        lifecycle_is_cataloged(tree->system, part.volume, &identity->dataset))
        return fail(err, ERR_NOT_PERMITTED,
                    "%s: this is part %u of it; write the whole under catalog/",
                    identity_label(identity).text, part.dataset.volume_sequence);
    return protect_check_racf(tree->system->keyring, &part.dataset, err) &&
           lifecycle_check_writable(tree->system, &part, err);
}

/* As OPEN merges: the request, then the DSCB. Sizes do not outlast the format that they were for.
 */
static struct dcb merge_format(struct dcb asked, struct dcb actual)
{
    bool same_format = !asked.recfm || asked.recfm == actual.recfm;
    bool same_length = same_format && (!asked.lrecl || asked.lrecl == actual.lrecl);
    return (struct dcb){
        .dsorg = actual.dsorg,
        .recfm = asked.recfm ? asked.recfm : actual.recfm,
        .keylen = asked.keylen ? asked.keylen : actual.keylen,
        .lrecl = asked.lrecl || !same_format ? asked.lrecl : actual.lrecl,
        .blksize = asked.blksize || !same_length ? asked.blksize : actual.blksize,
    };
}

static bool resolve_request(struct tree *tree, const struct identity *identity,
                            const struct request *request, struct attributes *attributes,
                            struct error *err)
{
    struct volume *volume = NULL;
    *attributes = request->attributes;
    if (!lifecycle_resolve(tree->system, identity->volume, &identity->dataset, attributes, &volume,
                           err))
        return false;
    /* The folder has chosen the volume; a default does not overrule it. */
    if (volume != identity->volume && request->attributes.volume_count)
        return fail(err, ERR_INVALID, "%s: volume= must start with %s, in whose folder it is made",
                    identity_label(identity).text,
                    volser_text(volume_serial(identity->volume)).text);
    if (volume != identity->volume)
        attributes->volume_count = 0;
    if (request->attributes.dcb.dsorg & DSORG_PO)
        return fail(err, ERR_INVALID, "%s: make a library with mkdir",
                    identity_label(identity).text);
    if (!attributes->dcb.dsorg || attributes->dcb.dsorg & DSORG_PO)
        attributes->dcb.dsorg = DSORG_PS;
    attributes->space.directory_blocks = 0;
    return true;
}

bool store_format(struct tree *tree, const struct identity *identity, const struct request *request,
                  struct dcb *dcb, struct error *err)
{
    struct library *library = NULL;
    struct attributes attributes;
    struct part part;
    request = request ? request : &NO_REQUEST;
    if (identity->library) {
        if (!item_library(tree, identity->library, &library, err))
            return false;
        *dcb = library_part(library)->dataset.dcb;
        /* cp -a tells a library's format with its first member, before it tells the folder. */
        if (!library_count(library))
            *dcb = merge_format(request->attributes.dcb, *dcb);
        return true;
    }
    if (identity_part(identity, &part, err) && !request->format_is_open) {
        *dcb = merge_format(request->attributes.dcb, part.dataset.dcb);
        if (!dcb->recfm && !dcb->lrecl && !dcb->blksize)
            *dcb = merge_format(tree->system->defaults.dcb, *dcb);
        dcb->dsorg = dcb->dsorg ? dcb->dsorg : DSORG_PS;
        return true;
    }
    if (!resolve_request(tree, identity, request, &attributes, err))
        return false;
    *dcb = attributes.dcb;
    return true;
}

/* The data gets one extent if there is one that big; Extend finds the rest. */
static bool fit_space(struct volume *volume, const struct block_source *blocks,
                      struct space_request *space, struct error *err)
{
    uint32_t tracks = 0;
    if (space->unit != SPACE_NOT_SET)
        return true;
    if (!sequential_tracks_needed(volume_device(volume), blocks, &tracks, err))
        return false;
    uint32_t largest = dadsm_lspace(volume).largest_extent;
    space->unit = SPACE_TRACKS;
    space->primary =
        space->placement == PLACE_BEST_FIT ? MIN_OF(tracks, MAX_OF(largest, 1)) : tracks;
    space->secondary = tracks / 4 + 1;
    return true;
}

static bool create_dataset(struct tree *tree, const struct identity *identity,
                           const struct request *request, struct dcb dcb,
                           const struct block_source *blocks, struct error *err)
{
    struct attributes attributes;
    if (!resolve_request(tree, identity, request, &attributes, err) ||
        !fit_space(identity->volume, blocks, &attributes.space, err))
        return false;
    attributes.dcb = dcb;
    struct system system = *tree->system;
    system.no_catalog |= request->cataloging == WISH_UNCATALOGED;
    return lifecycle_create(
        &system, identity->volume, &identity->dataset, &attributes,
        request->cataloging == WISH_CATALOGED ? CATALOG_ALWAYS : CATALOG_IF_ABLE, err);
}

static bool write_dataset(struct tree *tree, const struct identity *identity,
                          const struct request *request, struct dcb dcb,
                          const struct block_source *blocks, struct error *err)
{
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct sequential_target target = {identity->dataset, volumes, 0};
    struct part part;
    if (identity_part(identity, &part, err)
            ? !protect_use(part.volume, tree->system->keyring, &part.dataset, INTENT_WRITE, err)
            : !create_dataset(tree, identity, request, dcb, blocks, err))
        return false;
    return view_volumes(tree, identity, volumes, &target.volume_count, err) &&
           sequential_write(&target, dcb, blocks, err);
}

static bool release_space(struct tree *tree, const struct identity *identity, struct error *err)
{
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    size_t count = 0;
    bool ok = view_volumes(tree, identity, volumes, &count, err);
    for (size_t i = 0; ok && i < count; i++) {
        struct dataset dataset;
        ok = !vtoc_find(volumes[i], &identity->dataset, &dataset) ||
             dadsm_release(volumes[i], &dataset, err);
    }
    return ok;
}

static void apply_wishes(const struct item *writer, struct member *entry)
{
    const struct request *request = writer->request;
    struct ispf_statistics statistics;
    if (!request || !ispf_decode(entry, &statistics))
        return;
    if (request->has_statistics) {
        uint32_t lines = statistics.lines;
        time_t changed =
            request->statistics.changed ? request->statistics.changed : statistics.changed;
        statistics = request->statistics;
        statistics.lines = lines;
        statistics.changed = changed;
    }
    if (request->has_time)
        statistics.changed = writer->time.tv_sec;
    ispf_encode(&statistics, entry);
}

static bool write_member(struct tree *tree, const struct identity *identity,
                         const struct item *writer, struct import *import, struct error *err)
{
    struct library *library = NULL;
    if (!item_library(tree, identity->library, &library, err))
        return false;
    struct dcb dcb = import_dcb(import);
    struct dcb actual = library_part(library)->dataset.dcb;
    bool is_new_format =
        dcb.recfm != actual.recfm || dcb.lrecl != actual.lrecl || dcb.blksize != actual.blksize;
    if (is_new_format && (!library_count(library) || !actual.recfm) &&
        !library_set_dcb(library, dcb, err))
        return false;
    const struct member *old = library_find(library, &identity->member);
    struct member entry = old ? *old : (struct member){.name = identity->member};
    if (entry.ttr_count || (writer->request && writer->request->is_load_module))
        return fail(err, ERR_NOT_PERMITTED,
                    "a load module's directory entry cannot be made from a file; use mv within one "
                    "mount, or dasdfs transmit and receive");
    if (entry.user_data_length || (!tree->options->no_statistics && !dcb_is(dcb, RECFM_U)))
        ispf_note_save(&entry, import_records(import), time(NULL), tree->user);
    apply_wishes(writer, &entry);
    const struct part *part = library_part(library);
    return protect_use(part->volume, tree->system->keyring, &part->dataset, INTENT_WRITE, err) &&
           library_store(library, &entry, import_blocks(import), err);
}

static bool keep_member(struct tree *tree, const struct identity *identity,
                        const struct item *writer, struct error *err)
{
    struct library *library = NULL;
    if (!item_library(tree, identity->library, &library, err))
        return false;
    const struct member *old = library_find(library, &identity->member);
    struct member entry = *old;
    apply_wishes(writer, &entry);
    return memcmp(entry.user_data, old->user_data, sizeof entry.user_data) == 0 ||
           library_set_user_data(library, &entry, err);
}

static bool write_records(struct tree *tree, const struct identity *identity,
                          const struct item *writer, const struct stage *stage, struct error *err)
{
    const struct request *request = writer->request ? writer->request : &NO_REQUEST;
    struct content_options options = {stage->mode == MODE_AUTO ? request->mode : stage->mode,
                                      tree->codepage, false};
    const struct device *device = volume_device(dataset_identity(identity)->volume);
    struct import *import = NULL;
    struct dcb dcb;
    if (!store_format(tree, identity, request, &dcb, err) ||
        !import_open(stage->spool, &options, dcb, device, &import, err))
        return false;
    struct dcb complete = import_dcb(import);
    complete.dsorg = dcb.dsorg;
    bool ok = identity->library
                  ? write_member(tree, identity, writer, import, err)
                  : write_dataset(tree, identity, request, complete, import_blocks(import), err);
    import_free(import);
    return ok;
}

static bool explain(struct tree *tree, const struct identity *identity, struct error *err)
{
    struct label label = identity_label(identity);
    const struct item *item = item_find(tree, identity);
    if (strncmp(err->message, label.text, strlen(label.text)) != 0)
        error_prefix(err, "%s", label.text);
    if (item && item->state != ITEM_NEW)
        error_append(err, "; the %s is unchanged", identity->library ? "member" : "data set");
    else
        error_append(err, "; it was not created");
    return false;
}

bool store_stage(struct tree *tree, const struct identity *identity, const struct item *writer,
                 const struct stage *stage, bool is_needless, struct error *err)
{
    if (stage->failure.kind != ERR_NONE) {
        *err = stage->failure;
        return false;
    }
    bool releases =
        stage->was_truncated || tree->system->defaults.release ||
        (writer->request && writer->request->attributes.release && spool_size(stage->spool));
    bool ok = store_check(tree, identity, err) &&
              (is_needless || write_records(tree, identity, writer, stage, err));
    if (ok && identity->library)
        ok = !is_needless || keep_member(tree, identity, writer, err);
    else if (ok && releases)
        ok = release_space(tree, identity, err);
    return ok || explain(tree, identity, err);
}

struct comparison {
    const struct spool *spool;
    uint64_t offset;
    struct buffer staged;
};

static bool compare_piece(void *context, const void *bytes, size_t length, struct error *err)
{
    struct comparison *comparison = context;
    uint8_t *staged = buffer_reserve(&comparison->staged, length);
    uint64_t offset = comparison->offset;
    comparison->offset += length;
    return (comparison->offset <= spool_size(comparison->spool) &&
            spool_read(comparison->spool, offset, staged, length, err) &&
            memcmp(staged, bytes, length) == 0) ||
           fail(err, ERR_INTERRUPTED, "the bytes differ");
}

bool store_is_needless(struct tree *tree, struct item *stored, enum content_mode mode,
                       const struct stage *stage)
{
    if (!stored || (stored->state != ITEM_STORED && stored->state != ITEM_HIDDEN) ||
        (stored->request && stored->request->attributes.dcb.recfm))
        return false;
    struct node *node = node_view(stored, mode);
    struct comparison comparison = {stage->spool, 0, {0}};
    struct error ignored;
    bool is_same =
        view_measure(tree, node, &ignored) && node->size == spool_size(stage->spool) &&
        view_stream(tree, node, &(struct byte_sink){compare_piece, NULL, &comparison}, &ignored);
    buffer_free(&comparison.staged);
    return is_same;
}

static void invalidate_aliases(struct tree *tree, const struct item *item)
{
    struct library *library = NULL;
    const struct member *member = NULL;
    struct error ignored;
    if (!item_member(tree, item, &library, &member, &ignored) ||
        library_name_count(library, member) == 1)
        return;
    for (size_t i = 0; i < library_count(library); i++) {
        const struct member *other = library_at(library, i);
        if (other != member && ttr_compare(other->start, member->start) == 0)
            view_invalidate(
                tree, item_of_stored(tree, &(struct identity){.library = item->identity.library,
                                                              .member = other->name}));
    }
}

void store_finish(struct tree *tree, struct item *item, bool was_new, bool is_empty)
{
    if (!item->request || !item->request->has_time)
        clock_gettime(CLOCK_REALTIME, &item->time);
    item->has_time = true;
    view_invalidate(tree, item);
    if (item->identity.library) {
        invalidate_aliases(tree, item);
        item_drop_request(item);
    } else if (was_new || (item->request && item->request->format_is_open)) {
        struct request *request = item_request(item);
        request->format_is_open = true;
        request->has_time = false;
        request->is_settled = !is_empty;
    } else {
        item_drop_request(item);
    }
}

bool store_node(struct tree *tree, struct node *node, struct error *err)
{
    struct item *item = node->item;
    struct stage *stage = stage_hold(node->stage);
    bool was_new = item->state == ITEM_NEW;
    bool is_needless = stage->is_copy || store_is_needless(tree, item, node->mode, stage);
    struct leavers leavers = {0};
    bool ok =
        (!was_new || leavers_prepare(tree, &item->identity, &leavers, err)) &&
        change_begin(tree, err) &&
        change_end(tree, store_stage(tree, &item->identity, item, stage, is_needless, err), err);
    leavers_finish(tree, &leavers);
    for (size_t mode = 0; mode < MODE_COUNT; mode++) {
        if (item->views[mode] && item->views[mode]->stage == stage)
            stage_attach(item->views[mode], NULL);
    }
    if (ok) {
        item_name(tree, item, &item->identity, ITEM_STORED);
        stage->was_truncated = false;
        stage_drop_copies(item);
        store_finish(tree, item, was_new, !spool_size(stage->spool));
    } else {
        stage->failure = *err;
        view_invalidate(tree, item);
        if (!item->request || !item->request->format_is_open)
            item_drop_request(item);
        if (was_new)
            item_drop(tree, item);
    }
    stage_release(stage);
    return ok;
}

bool store_remove(struct tree *tree, const struct identity *identity, struct error *err)
{
    struct library *library = NULL;
    if (!identity->library)
        return lifecycle_scratch(tree->system, identity->volume, &identity->dataset, err);
    return check_member(tree, identity, err) &&
           item_library(tree, identity->library, &library, err) &&
           library_delete(library, &identity->member, err);
}
