#include "core/vtoc/chain.h"

static bool may_follow(enum dscb_format previous, enum dscb_format next)
{
    if (next == DSCB_ISAM)
        return dscb_format_is_dataset(previous);
    if (next == DSCB_EAV_ATTRIBUTES)
        return previous == DSCB_EAV_DATASET || previous == DSCB_EAV_ATTRIBUTES;
    return next == DSCB_EXTENSION;
}

static const char *follow(const struct table *table, size_t slot, struct chain *chain)
{
    for (chain->count = 0; chain->count < CHAIN_MAX_DSCBS;) {
        chain->slots[chain->count++] = slot;
        enum dscb_format previous = table_format(table, slot);
        struct cchhr next = dscb_next(table_dscb(table, slot));
        if (cchhr_is_none(next))
            return NULL;
        if (!table_find(table, next, &slot))
            return "its DSCB chain leads outside the readable VTOC";
        if (!may_follow(previous, table_format(table, slot)))
            return "its DSCB chain leads to a DSCB of the wrong format";
    }
    return "its DSCB chain loops";
}

static const char *extent_fault(const struct table *table, const struct extent *extent)
{
    if (extent->first.head >= table->heads || extent->last.head >= table->heads)
        return "an extent names a head that the device does not have";
    if (track_of_cchh(extent->first, table->heads).number >
            track_of_cchh(extent->last, table->heads).number ||
        (extent->type == EXTENT_SPLIT && extent->first.head > extent->last.head))
        return "an extent ends before it starts";
    if (extent->last.cylinder >= image_cylinders(table->image))
        return "an extent lies past the end of the image, which may be truncated";
    return NULL;
}

static bool continues(const struct dataset *dataset, const struct extent *extent)
{
    if (!dataset->extent_count)
        return extent->sequence == 0 && !ttr_is_none(dataset->last_block);
    return extent->sequence == dataset->extents[dataset->extent_count - 1].sequence + 1;
}

/*
 * An extent past DS1NOEPV's count is believed if it carries on from the others, since the count
 * may be what is wrong. Otherwise it is litter, such as backup products keep there.
 */
static const char *gather_extents(const struct table *table, const struct chain *chain,
                                  size_t declared, struct dataset *dataset)
{
    for (size_t link = 0; link < chain->count; link++) {
        size_t slot = chain->slots[link];
        for (size_t i = 0; i < dscb_extent_capacity(table_format(table, slot)); i++) {
            struct extent extent = dscb_extent(table_dscb(table, slot), i);
            if (!extent.type)
                continue;
            const char *fault = extent_fault(table, &extent);
            if (!fault && link == 0 && i == 0 && extent.type == EXTENT_USER_LABELS) {
                dataset->has_user_labels = true;
                dataset->user_labels = extent;
                continue;
            }
            if (dataset->extent_count >= declared && (fault || !continues(dataset, &extent)))
                return NULL;
            if (fault)
                return fault;
            if (dataset->extent_count == DATASET_MAX_EXTENTS)
                return "it has more extents than any system makes";
            dataset->extents[dataset->extent_count++] = extent;
        }
    }
    return NULL;
}

static bool extents_hold_all_data(const struct dataset *dataset)
{
    return (dataset->kind == DATASET_SEQUENTIAL || dataset->kind == DATASET_PARTITIONED) &&
           dataset->last_block.track < dataset_tracks(dataset);
}

void chain_read(const struct table *table, size_t slot, struct dataset *dataset,
                struct chain *chain)
{
    *dataset = (struct dataset){
        .address = table_address(table, slot),
        .heads = table->heads,
        .device = image_device(table->image),
    };
    format1_decode(table_dscb(table, slot), dataset);
    size_t declared = format1_extent_count(table_dscb(table, slot));
    dataset->damage = follow(table, slot, chain);
    if (!dataset->damage)
        dataset->damage = gather_extents(table, chain, declared, dataset);
    dataset->last_block.track = dataset_track_from_recorded(dataset, dataset->last_block.track);
    if (!dataset->damage && dataset->extent_count < declared && !extents_hold_all_data(dataset))
        dataset->damage = "its DSCBs describe fewer extents than DS1NOEPV counts";
    if (dataset->damage) {
        dataset->extent_count = 0;
        dataset->has_user_labels = false;
    }
}

/* The descriptions in the order that the DSCBs hold them: the user-label extent comes first. */
static struct extent description(const struct dataset *dataset, size_t index)
{
    if (dataset->has_user_labels && index-- == 0)
        return dataset->user_labels;
    return index < dataset->extent_count ? dataset->extents[index] : (struct extent){0};
}

static void set_next(struct table *table, size_t slot, struct cchhr next)
{
    struct dscb dscb = *table_dscb(table, slot);
    dscb_set_next(&dscb, next);
    table_put(table, slot, &dscb);
}

static size_t store_descriptions(struct table *table, size_t slot, const struct dataset *dataset,
                                 size_t stored)
{
    struct dscb dscb = *table_dscb(table, slot);
    enum dscb_format format = table_format(table, slot);
    for (size_t i = 0; i < dscb_extent_capacity(format); i++)
        dscb_set_extent(&dscb, i, description(dataset, stored++));
    if (dscb_format_is_dataset(format))
        format1_set_extent_count(&dscb, dataset->extent_count);
    table_put(table, slot, &dscb);
    return stored;
}

bool chain_write_extents(struct table *table, size_t slot, const struct dataset *dataset)
{
    struct chain chain;
    follow(table, slot, &chain);
    size_t total = dataset->extent_count + dataset->has_user_labels;
    size_t stored = store_descriptions(table, slot, dataset, 0);
    size_t link = 1;
    while (link < chain.count && table_format(table, chain.slots[link]) != DSCB_EXTENSION)
        slot = chain.slots[link++];

    while (stored < total) {
        size_t next;
        if (link < chain.count) {
            next = chain.slots[link++];
        } else if (table_find_free(table, &next)) {
            struct dscb extension = dscb_new(DSCB_EXTENSION);
            table_put(table, next, &extension);
            set_next(table, slot, table_address(table, next));
        } else {
            return false;
        }
        slot = next;
        stored = store_descriptions(table, slot, dataset, stored);
    }
    set_next(table, slot, (struct cchhr){0});
    for (; link < chain.count; link++)
        table_erase(table, chain.slots[link]);
    return true;
}
