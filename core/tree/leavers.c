#include "core/tree/leavers.h"

#include "core/tree/stage.h"

#include <stdlib.h>

static bool add_leaver(struct tree *tree, const struct dsname *name, struct leavers *leavers,
                       struct error *err)
{
    const struct volume_set *volumes = tree->system->volumes;
    for (size_t i = 0; i < volume_set_count(volumes); i++) {
        struct item *item = item_find(tree, &(struct identity){volume_set_at(volumes, i), *name});
        if (!item || item->state != ITEM_STORED)
            continue;
        item_hold(item);
        set_add(&leavers->items, item);
        if (!stage_open_views(tree, item, false, err))
            return false;
    }
    return true;
}

bool leavers_prepare(struct tree *tree, const struct identity *newcomer, struct leavers *leavers,
                     struct error *err)
{
    struct catalog *catalog = tree->system->catalog;
    struct catalog_path group;
    struct catalog_entry entry;
    struct error absent;
    if (newcomer->library || !catalog_path_of_dsname(&newcomer->dataset, &group, &absent) ||
        --group.count == 0 || !catalog_locate(catalog, &group, &entry, &absent) ||
        entry.kind != CATALOG_GDG || !entry.rules.scratch ||
        entry.generation_count < entry.rules.limit)
        return true;
    struct catalog_path path = group;
    struct dsname name;
    path.count++;
    for (int age = entry.rules.empty || !entry.rules.limit ? 0 : entry.rules.limit - 1;
         age < entry.generation_count; age++) {
        if (catalog_resolve_generation(catalog, &group, -age, &path.levels[group.count], &absent) &&
            catalog_path_to_dsname(&path, &name, &absent) && !add_leaver(tree, &name, leavers, err))
            return false;
    }
    return true;
}

void leavers_finish(struct tree *tree, struct leavers *leavers)
{
    struct item **items = (struct item **)map_values(&leavers->items);
    for (size_t i = 0; i < leavers->items.count; i++) {
        struct part part;
        struct error absent;
        if (identity_part(&items[i]->identity, &part, &absent))
            stage_drop_copies(items[i]);
        else
            item_drop(tree, items[i]);
        item_release(tree, items[i]);
    }
    free(items);
    map_clear(&leavers->items, NULL);
}
