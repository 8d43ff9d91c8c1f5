#include "tests/unit/tree/model.h"

#include <stdlib.h>

unsigned roll(struct model *model, size_t sides)
{
    return random_below(&model->random, sides);
}

void model_fail(struct model *model, const char *what, const char *detail)
{
    size_t shown = MIN_OF(model->trace.length, setting("DASDFS_TRACE_BYTES", 1000));
    cr_assert_fail("%s, after\n%s\n%s:\n%s", model->title.text,
                   (const char *)model->trace.bytes + model->trace.length - shown, what, detail);
    abort();
}

struct held *model_writer(struct model *model, const struct entry *entry)
{
    for (struct held *held = model->held; held < model->held + MODEL_MAX_HANDLES; held++)
        if (held->node && held->writes && held->entry == entry)
            return held;
    return NULL;
}

struct entry *model_pick(struct model *model, unsigned families)
{
    struct entry *chosen = NULL;
    size_t seen = 0;
    for (struct entry *entry = model->entries; entry < model->entries + MODEL_MAX_ENTRIES; entry++)
        if (entry->exists && families & KIND(entry->family) && !model_writer(model, entry) &&
            !roll(model, ++seen))
            chosen = entry;
    return chosen;
}

struct entry *model_find(struct model *model, const struct entry *like)
{
    for (struct entry *entry = model->entries; entry < model->entries + MODEL_MAX_ENTRIES; entry++)
        if (entry->exists && entry->library == like->library &&
            !strcmp(entry->name.text, like->name.text))
            return entry;
    return NULL;
}

struct entry *model_add(struct model *model, struct entry entry)
{
    struct entry *slot = model->entries;
    while (slot->exists)
        cr_assert(++slot < model->entries + MODEL_MAX_ENTRIES);
    *slot = entry;
    slot->exists = true;
    slot->body = ++model->last_body;
    slot->data = (struct buffer){0};
    return slot;
}

static void copy_bytes(struct buffer *to, const struct buffer *from)
{
    to->length = 0;
    if (from->length)
        buffer_append(to, from->bytes, from->length);
}

static const struct buffer *shown_bytes(struct model *model, const struct entry *entry)
{
    const struct held *writer = model_writer(model, entry);
    return writer ? &writer->data : &entry->data;
}

void model_orphan_handles(struct model *model, struct entry *entry)
{
    const struct buffer *shown = shown_bytes(model, entry);
    for (struct held *held = model->held; held < model->held + MODEL_MAX_HANDLES; held++) {
        if (!held->node || held->entry != entry)
            continue;
        if (!held->writes)
            copy_bytes(&held->data, shown);
        held->entry = NULL;
    }
}

void model_remove(struct model *model, struct entry *entry)
{
    model_orphan_handles(model, entry);
    buffer_free(&entry->data);
    entry->exists = false;
}

void model_store(struct model *model, struct entry *entry, const struct buffer *data)
{
    for (struct entry *name = model->entries; name < model->entries + MODEL_MAX_ENTRIES; name++)
        if (name->exists && name->body == entry->body)
            copy_bytes(&name->data, data);
}

unsigned model_guard(const struct model *model, const struct entry *entry)
{
    if (!entry || model->site.privileged)
        return 0;
    const struct entry *dataset = entry->library ? entry->library : entry;
    return (dataset->is_protected ? KIND(ERR_ACCESS) : 0) |
           (dataset->is_unexpired ? KIND(ERR_NOT_PERMITTED) : 0);
}

struct text volume_path(const struct entry *entry)
{
    const struct entry *dataset = entry->library ? entry->library : entry;
    return text_of("V%zu/%s%s%s", dataset->volume + 1, dataset->name.text,
                   entry->library ? "/" : "", entry->library ? entry->name.text : "");
}

static struct text catalog_path(const struct entry *entry)
{
    struct text path = text_of("catalog/%s", strchr(volume_path(entry).text, '/') + 1);
    for (char *dot = path.text; (dot = strchr(dot, '.'));)
        *dot = '/';
    return path;
}

static bool is_cataloged(const struct entry *entry)
{
    return (entry->library ? entry->library : entry)->is_cataloged;
}

struct text any_path(struct model *model, const struct entry *entry)
{
    if (entry->family != MULTIVOLUME && (!is_cataloged(entry) || roll(model, 2)))
        return volume_path(entry);
    struct text path = catalog_path(entry);
    const char *const start = "catalog/A/";
    if (model->has_alias && !strncmp(path.text, start, strlen(start)) && roll(model, 2))
        return text_of("catalog/ALIAS/%s", path.text + strlen(start));
    return path;
}

bool model_judge(struct model *model, bool ok, const struct error *err, struct verdict verdict)
{
    buffer_printf(&model->trace, ": %.90s\n", ok ? "done" : err->message);
    if (ok && verdict.must)
        model_fail(model, "it succeeded", "it should have been refused");
    if (!ok && !(KIND(err->kind) & (verdict.must | verdict.may | KIND(ERR_NO_SPACE))))
        model_fail(model, "it was refused without cause", err->message);
    model->refused += !ok;
    model->refused_for_space += !ok && err->kind == ERR_NO_SPACE;
    return ok;
}

bool model_try(struct model *model, struct step step, struct verdict verdict)
{
    struct tree *tree = model->site.tree;
    struct statvfs before;
    struct statvfs after;
    struct error err;
    buffer_printf(&model->trace, "%s %s %s %zu", verb_name(step.verb), step.path,
                  step.other ? step.other : "", step.data ? step.data->length : step.size);
    tree_statfs(tree, tree_root(tree), &before);
    if (model_judge(model, site_do(&model->site, &step, &err), &err, verdict)) {
        model->done[step.verb]++;
        return true;
    }
    tree = model->site.tree;
    tree_statfs(tree, tree_root(tree), &after);
    if (before.f_bfree != after.f_bfree || before.f_ffree != after.f_ffree)
        model_fail(model, "a refusal changed the free space", err.message);
    return false;
}

static void expect(struct model *model, const struct entry *entry, const char *path,
                   struct snapshot *expected)
{
    if (entry->family == LIBRARY)
        snapshot_add(expected, path, "is a library");
    else
        snapshot_add_file(expected, path, shown_bytes(model, entry));
}

/* Where a multivolume data set is cut is not the model's to know. */
static void drop_later_parts(struct model *model, struct snapshot *actual)
{
    size_t count = actual->lines.count;
    char **lines = (char **)map_values(&actual->lines);
    for (size_t i = 0; i < count; i++) {
        const char *const start = "V2/M.";
        bool starts_amid_record = strstr(lines[i], "record 1 has a spanned record's segment");
        if (strncmp(lines[i], start, strlen(start)) != 0 ||
            !(strstr(lines[i], " bytes") || starts_amid_record))
            continue;
        const char *name = lines[i] + strlen("V2/");
        struct entry whole = {.name = text_of("%.*s", (int)strcspn(name, " "), name)};
        if (model_find(model, &whole))
            free(map_remove(&actual->lines, lines[i], strlen(lines[i])));
    }
    free(lines);
}

static void compare_handle(struct model *model, const struct held *held)
{
    struct buffer actual = {0};
    struct error err;
    const struct buffer *expected = held->entry ? shown_bytes(model, held->entry) : &held->data;
    if (!site_read_handle(&model->site, held->handle, &actual, &err))
        model_fail(model, "an open file cannot be read", err.message);
    if (hash_bytes(actual.bytes, actual.length) != hash_bytes(expected->bytes, expected->length))
        model_fail(model, "an open file has wrong contents",
                   text_of("handle %td has %zu bytes, and should have %zu", held - model->held,
                           actual.length, expected->length)
                       .text);
    buffer_free(&actual);
}

void model_compare(struct model *model)
{
    struct snapshot expected = {0};
    struct snapshot actual = {0};
    for (struct held *held = model->held; held < model->held + MODEL_MAX_HANDLES; held++)
        if (held->node)
            compare_handle(model, held);
    for (struct entry *each = model->entries; each < model->entries + MODEL_MAX_ENTRIES; each++) {
        if (each->exists)
            expect(model, each, volume_path(each).text, &expected);
        if (each->exists && !each->library && each->is_cataloged)
            expect(model, each, catalog_path(each).text, &expected);
    }
    if (model->has_alias)
        snapshot_add(&expected, "catalog/ALIAS", "A");
    snapshot_take(&model->site, SNAPSHOT_CONTENTS, &actual);
    drop_later_parts(model, &actual);
    char *difference = snapshot_difference(&expected, &actual);
    if (*difference)
        model_fail(model, "the tree (+) differs from the model (-)", difference);
    free(difference);
    snapshot_free(&expected);
    snapshot_free(&actual);
}

void model_close_handle(struct model *model, struct held *held)
{
    struct error err;
    if (!held->node)
        return;
    compare_handle(model, held);
    buffer_printf(&model->trace, "close handle %td", held - model->held);
    bool stores = held->writes && held->entry;
    bool ok = site_close_file(&model->site, held->node, held->handle, &err);
    struct verdict verdict = {.may = stores ? model_guard(model, held->entry) : 0};
    if (model_judge(model, ok, &err, verdict) && stores)
        model_store(model, held->entry, &held->data);
    buffer_free(&held->data);
    *held = (struct held){0};
}

void model_remount(struct model *model, bool privileged)
{
    struct buffer report = {0};
    struct error err;
    for (size_t i = 0; i < MODEL_MAX_HANDLES; i++)
        model_close_handle(model, &model->held[i]);
    buffer_printf(&model->trace, "remount%s\n", privileged ? " with privileges" : "");
    model->site.privileged = privileged;
    model->site.erases = !roll(model, 4);
    if (!site_close(&model->site, &err) || !site_open(&model->site, IMAGE_WRITE, &err))
        model_fail(model, "it cannot be mounted again", err.message);
    site_check(&model->site, &report);
    if (report.length)
        model_fail(model, "fsck finds", (const char *)report.bytes);
    buffer_free(&report);
}
