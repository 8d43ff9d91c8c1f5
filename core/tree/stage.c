#include "core/tree/stage.h"

#include "core/tree/view.h"

#include <stdlib.h>

enum { CHUNK = 256 << 10 };

struct stage *stage_new(struct spool *spool, enum content_mode mode)
{
    struct stage *stage = memory_new(1, sizeof *stage);
    stage->spool = spool;
    stage->mode = mode;
    return stage_hold(stage);
}

struct stage *stage_hold(struct stage *stage)
{
    stage->holds++;
    return stage;
}

void stage_release(struct stage *stage)
{
    if (!stage || --stage->holds)
        return;
    spool_free(stage->spool);
    free(stage);
}

void stage_attach(struct node *node, struct stage *stage)
{
    stage_release(node->stage);
    node->stage = stage;
}

struct stage *stage_shown(const struct node *node)
{
    struct stage *stage = node->stage;
    enum item_state state = node->item->state;
    for (size_t mode = 0;
         !stage && (state == ITEM_NEW || state == ITEM_TEMPORARY) && mode < MODE_COUNT; mode++)
        stage = node->item->views[mode] ? node->item->views[mode]->stage : NULL;
    return stage;
}

static bool append_to_spool(void *context, const void *bytes, size_t length, struct error *err)
{
    return spool_write(context, spool_size(context), bytes, length, err);
}

bool stage_load(struct tree *tree, struct node *node, struct error *err)
{
    struct stage *shown = stage_shown(node);
    if (shown) {
        stage_attach(node, stage_hold(shown));
        return true;
    }
    if (!view_measure(tree, node, err))
        return false;
    /* An empty file has no mode yet. */
    struct stage *stage = stage_new(spool_new(), node->size ? node->measured_mode : node->mode);
    stage->is_copy = true;
    bool ok =
        view_stream(tree, node, &(struct byte_sink){append_to_spool, NULL, stage->spool}, err);
    if (ok && !node->stage)
        node->stage = stage;
    else
        stage_release(stage);
    return ok;
}

bool stage_open_views(struct tree *tree, struct item *item, bool is_replaced, struct error *err)
{
    for (size_t mode = 0; item && mode < MODE_COUNT; mode++) {
        struct node *node = item->views[mode];
        bool is_wanted = node && (node->open_count || (is_replaced && node->references &&
                                                       node->is_measured && node->size <= CHUNK));
        /* What could not be read before need not be readable afterwards. */
        if (is_wanted && !stage_load(tree, node, err) && err->kind != ERR_DAMAGED)
            return false;
    }
    return true;
}

void stage_drop_copies(struct item *item)
{
    for (size_t mode = 0; item && item->state == ITEM_STORED && mode < MODE_COUNT; mode++) {
        struct node *node = item->views[mode];
        if (node && node->stage && node->stage->is_copy)
            stage_attach(node, NULL);
    }
}

bool stage_stream(const struct stage *stage, const struct byte_sink *sink, struct error *err)
{
    uint8_t *chunk = memory_resize(NULL, CHUNK, 1);
    uint64_t size = spool_size(stage->spool);
    bool ok = true;
    for (uint64_t offset = 0; ok && offset < size; offset += CHUNK) {
        size_t length = (size_t)MIN_OF(size - offset, CHUNK);
        ok = spool_read(stage->spool, offset, chunk, length, err) &&
             sink->write(sink->context, chunk, length, err);
    }
    free(chunk);
    return ok;
}
