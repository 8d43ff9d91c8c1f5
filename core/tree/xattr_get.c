/* Reading extended attributes. */
#include "core/tree/status.h"
#include "core/tree/store.h"
#include "core/tree/view.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each attribute is offered in turn: to list its name, or to take its value if it is wanted. */
struct query {
    const char *wanted; /* NULL lists */
    struct buffer *out;
    bool is_found;
};

static bool wants(const struct query *query, const char *name)
{
    return !query->wanted || strcmp(query->wanted, name) == 0;
}

static void offer(struct query *query, const char *name, const char *value)
{
    if (!wants(query, name))
        return;
    query->is_found = true;
    if (query->wanted)
        buffer_append(query->out, value, strlen(value));
    else
        buffer_append(query->out, name, strlen(name) + 1);
}

static void offer_if_set(struct query *query, const char *name, const char *value)
{
    if (*value)
        offer(query, name, value);
}

static void offer_number(struct query *query, const char *name, uint64_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%ju", (uintmax_t)number);
    offer(query, name, text);
}

static void offer_format(struct query *query, const struct part *part)
{
    const struct dcb *dcb = &part->dataset.dcb;
    offer_if_set(query, "user.dsorg", dsorg_text(dcb->dsorg).text);
    offer_if_set(query, "user.recfm", recfm_text(dcb->recfm).text);
    offer_number(query, "user.lrecl", dcb->lrecl);
    offer_number(query, "user.blksize", dcb->blksize);
    if (dcb->keylen)
        offer_number(query, "user.keylen", dcb->keylen);
    offer(query, "user.volser", volser_text(volume_serial(part->volume)).text);
}

static void offer_dataset(struct query *query, const struct description *description)
{
    const struct dataset *dataset = &description->part.dataset;
    struct attributes attributes = attributes_of_dataset(dataset);
    struct buffer extents = {0};
    buffer_printf(&extents, "%s", "");
    for (size_t i = 0; i < dataset->extent_count; i++) {
        const struct extent *extent = &dataset->extents[i];
        buffer_printf(&extents, "%s%u/%u-%u/%u", i ? "," : "", extent->first.cylinder,
                      extent->first.head, extent->last.cylinder, extent->last.head);
    }
    offer_if_set(query, "user.space", space_text(&attributes.space).text);
    offer(query, "user.extents", (const char *)extents.bytes);
    offer_number(query, "user.tracks", dataset_tracks(dataset));
    offer_number(query, "user.used", dataset_used_tracks(dataset));
    offer_if_set(query, "user.created", julian_date_text(dataset->created).text);
    offer_if_set(query, "user.expires", julian_date_text(dataset->expires).text);
    offer(query, "user.cataloged", description->is_cataloged ? "yes" : "no");
    buffer_free(&extents);
}

static void offer_member(struct query *query, const struct description *description)
{
    const struct ispf_statistics *statistics = &description->statistics;
    if (description->member.is_alias)
        offer(query, "user.alias_of", simple_name_text(&description->main_name).text);
    if (description->member.ttr_count)
        offer(query, "user.load_module", "yes");
    if (!description->has_statistics)
        return;
    offer(query, "user.ispf.version", ispf_version_text(statistics).text);
    offer_if_set(query, "user.ispf.created", julian_date_text(statistics->created).text);
    offer(query, "user.ispf.changed", ispf_time_text(statistics->changed).text);
    offer_number(query, "user.ispf.lines", statistics->lines);
    offer_number(query, "user.ispf.initial_lines", statistics->initial_lines);
    offer_number(query, "user.ispf.modified_lines", statistics->modified_lines);
    offer_if_set(query, "user.ispf.user", statistics->user);
}

/* These are not listed, so that cp -a and tar do not carry them off. */
static void offer_state(const struct tree *tree, struct query *query)
{
    offer(query, "user.error", tree->last_refusal.message);
    offer_number(query, "user.dasdfs.pid", (uint64_t)getpid());
    offer_number(query, "user.dasdfs.unsaved", tree->unstored.count);
}

static void offer_all(struct tree *tree, struct node *node, struct query *query)
{
    struct description description;
    struct error ignored;
    if (tree_type(node) == S_IFDIR && node->place->is_top && query->wanted)
        offer_state(tree, query);
    if (node->kind == NODE_VOLUME)
        offer(query, "user.volser", volser_text(volume_serial(node->place->volume)).text);
    status_describe(tree, node, &description);
    if (!description.has_dataset)
        return;
    offer_format(query, &description.part);
    (description.is_member ? offer_member : offer_dataset)(query, &description);
    if (node->kind == NODE_FILE && wants(query, "user.mode") && view_measure(tree, node, &ignored))
        offer(query, "user.mode", content_mode_name(node->measured_mode));
}

bool tree_get_xattr(struct tree *tree, struct node *node, const char *name, struct buffer *value,
                    struct error *err)
{
    struct query query = {name, value, false};
    if (strncmp(name, "user.", strlen("user.")) == 0) {
        tree_enter(tree);
        offer_all(tree, node, &query);
        tree_unlock(tree);
    }
    return query.is_found || fail(err, ERR_NO_ATTRIBUTE, "there is no attribute %s", name);
}

void tree_list_xattrs(struct tree *tree, struct node *node, struct buffer *names)
{
    tree_enter(tree);
    offer_all(tree, node, &(struct query){NULL, names, false});
    tree_unlock(tree);
}
