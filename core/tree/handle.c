/* Open files: reads, staged writes, flush and close. */
#include "core/access/import.h"
#include "core/base/utf8.h"
#include "core/tree/node.h"
#include "core/tree/store.h"
#include "core/tree/view.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

static struct handle *new_handle(struct tree *tree, struct node *node, int flags)
{
    struct handle *handle = memory_new(1, sizeof *handle);
    handle->node = node;
    handle->reads = (flags & O_ACCMODE) != O_WRONLY;
    node->open_count++;
    item_hold(node->item);
    set_add(&tree->handles, handle);
    return handle;
}

void handle_free(void *argument)
{
    struct handle *handle = argument;
    stage_release(handle->stage);
    free(handle);
}

static void drop_handle(struct tree *tree, struct handle *handle)
{
    struct node *node = handle->node;
    struct item *item = node->item;
    node->open_count--;
    if (handle->stage && item->request && item->request->is_settled && !node->stage)
        item_drop_request(item);
    if (!node->open_count)
        stage_drop_copies(item);
    view_rest(node);
    set_remove(&tree->handles, handle);
    handle_free(handle);
    item_release(tree, item);
}

static void join_stage(struct handle *handle)
{
    struct stage *stage = stage_hold(handle->node->stage);
    struct item *item = handle->node->item;
    stage_release(handle->stage);
    handle->stage = stage;
    handle->has_changed = true;
    if (item->temporary)
        item->temporary->is_changed = true;
}

static void start_afresh(struct tree *tree, struct handle *handle, struct spool *spool)
{
    struct node *node = handle->node;
    struct item *item = node->item;
    for (size_t mode = 0; item->state != ITEM_STORED && mode < MODE_COUNT; mode++) {
        if (item->views[mode])
            stage_attach(item->views[mode], NULL);
    }
    /* The file's maker has closed it, though the kernel may not have told us yet. */
    if (item->request && item->request->is_settled)
        item_drop_request(item);
    stage_attach(node, stage_new(spool, node->mode));
    join_stage(handle);
    if (node->open_count > 1)
        set_add(&tree->stale, node);
}

static void note_spelling(struct item *item)
{
    if (item->found_as && !item->written_as)
        item->written_as = string_copy(item->found_as);
}

static bool check_writable(struct tree *tree, const struct item *item, struct error *err)
{
    if (item->state != ITEM_STORED)
        return true;
    if (tree->options->drop_sequence_numbers)
        return fail(err, ERR_NOT_PERMITTED,
                    "%s: -o nonum is for reading; a rewrite would lose the sequence numbers",
                    item_label(item).text);
    return store_check(tree, &item->identity, err);
}

static bool open_node(struct tree *tree, struct node *node, int flags, struct handle **handle,
                      struct error *err)
{
    bool writes = (flags & O_ACCMODE) != O_RDONLY;
    bool truncates = writes && flags & O_TRUNC;
    if (node->kind != NODE_FILE)
        return fail(err, ERR_IS_DIRECTORY, "a library or index cannot be opened as a file");
    if (writes && node->item->state == ITEM_GONE && !node->open_count)
        return fail(err, ERR_NOT_FOUND, "%s was removed", item_label(node->item).text);
    if (!(writes ? check_writable : view_check_readable)(tree, node->item, err))
        return false;
    if (!truncates && !stage_shown(node) && !view_measure(tree, node, err))
        return false;
    *handle = new_handle(tree, node, flags);
    if (writes)
        note_spelling(node->item);
    if (truncates)
        start_afresh(tree, *handle, spool_new());
    return true;
}

bool tree_open(struct tree *tree, struct node *node, int flags, struct handle **handle,
               struct error *err)
{
    tree_enter(tree);
    return tree_leave(tree, open_node(tree, node, flags, handle, err));
}

static bool name_new_file(struct tree *tree, struct target *target, struct error *err)
{
    struct request request = {target->attributes,
                              target->is_in_catalog ? WISH_CATALOGED : WISH_DEFAULT};
    struct dcb dcb;
    if (target->is_temporary) {
        target->item = item_new(tree);
        item_name_temporary(tree, target->item, folder_key(target->folder), target->name);
        return true;
    }
    if (!store_check(tree, &target->identity, err) ||
        !store_format(tree, &target->identity, &request, &dcb, err))
        return false;
    /* A name that an editor renamed away is still on the volume, and keeps its attributes. */
    if (target->item) {
        item_name(tree, target->item, &target->identity, ITEM_STORED);
        return check_writable(tree, target->item, err);
    }
    target->item = item_new(tree);
    item_name(tree, target->item, &target->identity, ITEM_NEW);
    if (!target->identity.library)
        *item_request(target->item) = request;
    return true;
}

static bool create(struct tree *tree, struct node *folder, const char *name, int flags,
                   struct node **node, struct handle **handle, struct error *err)
{
    struct target target;
    if (!resolve(tree, folder, name, &target, err))
        return false;
    if (target.found == FOUND_LIBRARY || target.found == FOUND_INDEX)
        return fail(err, ERR_IS_DIRECTORY, "%s is a library or an index", name);
    bool is_new = target.found != FOUND_FILE || flags & O_EXCL;
    if (is_new && !(target_check_free(&target, err) && name_new_file(tree, &target, err)))
        return false;
    target.found = FOUND_FILE;
    *node = node_take(tree, &target);
    if (!is_new) {
        bool is_open = open_node(tree, *node, flags, handle, err);
        if (!is_open)
            node_release(tree, *node, 1);
        return is_open;
    }
    note_spelling(target.item);
    *handle = new_handle(tree, *node, flags);
    start_afresh(tree, *handle, spool_new());
    return true;
}

bool tree_create(struct tree *tree, struct node *folder, const char *name, int flags,
                 struct node **node, struct handle **handle, struct error *err)
{
    tree_enter(tree);
    return tree_leave(tree, create(tree, folder, name, flags, node, handle, err));
}

static size_t available(uint64_t size, uint64_t offset, size_t wanted)
{
    return offset < size ? (size_t)MIN_OF(size - offset, wanted) : 0;
}

static bool read_node(struct tree *tree, struct node *node, uint64_t offset, void *bytes,
                      size_t *length, struct error *err)
{
    const struct stage *stage = stage_shown(node);
    if (stage) {
        *length = available(spool_size(stage->spool), offset, *length);
        return spool_read(stage->spool, offset, bytes, *length, err);
    }
    if (!view_load(tree, node, err))
        return false;
    struct content *content = node->content;
    *length = available(node->size, offset, *length);
    tree_step_aside(tree);
    bool ok = !*length || content_read(content, offset, bytes, *length, err);
    tree_step_back(tree);
    return ok;
}

bool tree_read(struct tree *tree, struct handle *handle, uint64_t offset, void *bytes,
               size_t *length, struct error *err)
{
    tree_enter(tree);
    return tree_leave(tree, read_node(tree, handle->node, offset, bytes, length, err));
}

static bool check_not_failed(const struct handle *handle, struct error *err)
{
    if (!handle->stage || handle->stage->failure.kind == ERR_NONE)
        return true;
    *err = handle->stage->failure;
    return false;
}

static bool prepare_change(struct tree *tree, struct handle *handle, struct error *err)
{
    struct node *node = handle->node;
    if (!check_not_failed(handle, err))
        return false;
    /* Storing may have tidied line ends, but this writer's offsets still count its own bytes. */
    if (!stage_shown(node) && handle->stage && handle->stage_version == node->item->version)
        stage_attach(node, stage_hold(handle->stage));
    if (!stage_load(tree, node, err))
        return false;
    join_stage(handle);
    return check_not_failed(handle, err);
}

static bool is_plain_text(const uint8_t *bytes, size_t length)
{
    for (size_t at = 0, step = 0; at < length; at += step) {
        uint32_t character = 0;
        step = utf8_decode(bytes + at, length - at, &character);
        if (!step || (character < ' ' && !(character >= '\t' && character <= '\r')))
            return false;
    }
    return true;
}

static bool try_import(struct tree *tree, const struct item *item, const struct spool *spool,
                       struct error *err)
{
    struct content_options options = {MODE_TEXT, tree->codepage, false};
    struct import *import = NULL;
    struct dcb dcb;
    if (!store_format(tree, &item->identity, item->request, &dcb, err) ||
        !import_open(spool, &options, dcb, volume_device(dataset_identity(&item->identity)->volume),
                     &import, err))
        return false;
    import_free(import);
    return true;
}

/* A shell never looks at what close says, so `echo ... > file` must hear of a bad line at once. */
static bool check_lines(struct tree *tree, const struct handle *handle, const uint8_t *bytes,
                        size_t length, struct error *err)
{
    enum { LONGEST_ECHO = 32 << 10 };
    struct stage *stage = handle->stage;
    const struct item *item = handle->node->item;
    stage->may_be_binary |=
        !handle->is_redirected || length > LONGEST_ECHO || !is_plain_text(bytes, length);
    if (stage->may_be_binary || (stage->mode != MODE_AUTO && stage->mode != MODE_TEXT) ||
        bytes[length - 1] != '\n' || (item->state != ITEM_STORED && item->state != ITEM_NEW))
        return true;
    struct spool *lines = spool_new();
    bool ok = spool_write(lines, 0, bytes, length, err) && try_import(tree, item, lines, err);
    spool_free(lines);
    /* Only the whole file gives the right line number. */
    return ok || try_import(tree, item, stage->spool, err) ||
           fail(err, err->kind, "%s: %s; nothing was stored", item_label(item).text, err->message);
}

bool tree_write(struct tree *tree, struct handle *handle, uint64_t offset, const void *bytes,
                size_t length, struct error *err)
{
    tree_enter(tree);
    if (!length || !prepare_change(tree, handle, err))
        return tree_leave(tree, !length);
    struct stage *stage = handle->stage;
    stage->is_written = true;
    stage->is_copy = stage->was_truncated = false;
    if (handle->node->item->request)
        handle->node->item->request->has_time = false;
    bool ok = spool_write(stage->spool, offset == TREE_APPEND ? spool_size(stage->spool) : offset,
                          bytes, length, err) &&
              check_lines(tree, handle, bytes, length, err);
    /* A file with a hole where a write failed must not replace a good one. */
    if (!ok)
        stage->failure = *err;
    return tree_leave(tree, ok);
}

bool tree_truncate(struct tree *tree, struct handle *handle, uint64_t size, struct error *err)
{
    tree_enter(tree);
    if (!check_not_failed(handle, err))
        return tree_leave(tree, false);
    if (!size && !stage_shown(handle->node))
        start_afresh(tree, handle, spool_new());
    if (!prepare_change(tree, handle, err))
        return tree_leave(tree, false);
    struct stage *stage = handle->stage;
    stage->is_copy &= size == spool_size(stage->spool);
    /* Tools that set the size of what they have just written do not ask for Release. */
    stage->was_truncated = !stage->is_written && handle->node->item->state == ITEM_STORED;
    if (!size)
        stage->mode = handle->node->mode;
    return tree_leave(tree, spool_resize(stage->spool, size, err));
}

static bool has_work(const struct handle *handle)
{
    enum item_state state = handle->node->item->state;
    return handle->has_changed && handle->node->stage &&
           (state == ITEM_STORED || state == ITEM_NEW);
}

static bool flush(struct tree *tree, struct handle *handle, struct error *err)
{
    bool ok =
        has_work(handle) ? store_node(tree, handle->node, err) : check_not_failed(handle, err);
    if (handle->has_changed)
        handle->stage_version = handle->node->item->version;
    handle->has_changed = false;
    /* With no other handle, nobody has pages of it that the next open would keep. */
    if (handle->node->open_count == 1 && !handle->reads)
        set_remove(&tree->stale, handle->node);
    return ok;
}

bool tree_flush(struct tree *tree, struct handle *handle, struct error *err)
{
    tree_enter(tree);
    handle->is_redirected |= !handle->stage;
    if (!has_work(handle))
        return tree_leave(tree, check_not_failed(handle, err));
    tree_unlock(tree);
    tree_enter_to_change(tree);
    return tree_leave(tree, flush(tree, handle, err));
}

bool tree_is_unwritten(struct tree *tree, struct handle *handle)
{
    tree_enter(tree);
    const struct stage *stage = handle->node->stage;
    return tree_leave(tree, has_work(handle) && !stage->is_written && !stage->was_truncated &&
                                !spool_size(stage->spool));
}

void tree_put_off_flush(struct tree *tree, struct handle *handle)
{
    tree_enter(tree);
    handle->is_redirected = true;
    tree_unlock(tree);
}

bool tree_close(struct tree *tree, struct handle *handle, struct error *err)
{
    bool ok = true;
    tree_enter(tree);
    if (has_work(handle)) {
        tree_unlock(tree);
        tree_enter_to_change(tree);
        ok = flush(tree, handle, err);
    }
    drop_handle(tree, handle);
    return tree_leave(tree, ok);
}

bool tree_stream(struct tree *tree, struct node *node, const struct byte_sink *sink,
                 struct error *err)
{
    tree_enter(tree);
    const struct stage *stage = stage_shown(node);
    return tree_leave(tree, stage ? stage_stream(stage, sink, err)
                                  : view_check_readable(tree, node->item, err) &&
                                        view_stream(tree, node, sink, err));
}

bool tree_put(struct tree *tree, struct node *folder, const char *name, struct spool *spool,
              struct error *err)
{
    struct node *node = NULL;
    struct handle *handle = NULL;
    if (!tree_create(tree, folder, name, O_WRONLY | O_TRUNC, &node, &handle, err)) {
        spool_free(spool);
        return false;
    }
    tree_enter(tree);
    bool is_temporary = node->item->state == ITEM_TEMPORARY;
    start_afresh(tree, handle, spool);
    if (is_temporary)
        item_drop(tree, node->item);
    tree_unlock(tree);
    bool ok = tree_close(tree, handle, err);
    tree_forget(tree, node, 1);
    return ok && (!is_temporary ||
                  fail(err, ERR_INVALID,
                       "%s is a name for a temporary file, and no valid name on a volume", name));
}
