/* mkdir, link and symlink. */
#include "core/access/import.h"
#include "core/tree/node.h"
#include "core/tree/store.h"

#include <string.h>

static bool make_library(struct tree *tree, const struct target *target, struct error *err)
{
    struct attributes attributes = target->attributes;
    struct volume *volume = NULL;
    if (attributes.dcb.dsorg && !(attributes.dcb.dsorg & DSORG_PO))
        return fail(err, ERR_INVALID, "%s: mkdir makes a library, whose dsorg is po", target->name);
    if (attributes.generation_limit)
        return fail(err, ERR_INVALID, "%s: make a generation data group under catalog/",
                    target->name);
    if (!lifecycle_resolve(tree->system, target->identity.volume, &target->identity.dataset,
                           &attributes, &volume, err))
        return false;
    if (volume != target->identity.volume && target->attributes.volume_count)
        return fail(err, ERR_INVALID, "%s: volume= names another volume than its folder",
                    target->name);
    volume = target->identity.volume;
    attributes.volume_count = 0;
    if (!(attributes.dcb.dsorg & DSORG_PO))
        attributes.dcb.dsorg = DSORG_PO;
    return dcb_complete(&attributes.dcb, volume_device(volume), err) &&
           lifecycle_create(tree->system, volume, &target->identity.dataset, &attributes,
                            target->is_in_catalog ? CATALOG_ALWAYS : CATALOG_IF_ABLE, err);
}

static bool make_folder(struct tree *tree, const struct target *target, struct error *err)
{
    const struct attributes *attributes = &target->attributes;
    if (!target->is_in_catalog || attributes->dcb.dsorg & DSORG_PO)
        return make_library(tree, target, err);
    if (attributes->dcb.recfm || attributes->dcb.lrecl || attributes->space.unit != SPACE_NOT_SET)
        return fail(err, ERR_INVALID, "%s: an index has no attributes; add dsorg=po for a library",
                    target->name);
    struct generation_rules rules = {attributes->generation_limit, attributes->generations_empty,
                                     attributes->generations_delete};
    return catalog_build_index(tree->system->catalog, &target->path, rules.limit ? &rules : NULL,
                               err);
}

static bool check_folder_name(const struct target *target, struct error *err)
{
    if (target->is_temporary)
        return fail(err, ERR_INVALID, "%s is no valid name for a library or an index",
                    target->name);
    if (target->identity.library)
        return fail(err, ERR_NOT_PERMITTED, "%s: a library holds only members, and no folders",
                    target->name);
    /* The model DSCB of a generation data group has the group's name. */
    if (target->is_in_catalog && target->found == FOUND_NOTHING &&
        target->obstacle.kind == ERR_NONE && !(target->attributes.dcb.dsorg & DSORG_PO))
        return dsname_check(&target->identity.dataset, err);
    return target_check_free(target, err);
}

bool tree_mkdir(struct tree *tree, struct node *folder, const char *name, struct node **node,
                struct error *err)
{
    struct target target;
    tree_enter_to_change(tree);
    return tree_leave(tree, resolve(tree, folder, name, &target, err) &&
                                check_folder_name(&target, err) && change_begin(tree, err) &&
                                change_end(tree, make_folder(tree, &target, err), err) &&
                                node_take_named(tree, folder, name, node, err));
}

static bool make_link(struct tree *tree, const struct item *item, const struct target *target,
                      struct error *err)
{
    const struct identity *identity = &item->identity;
    struct library *library = NULL;
    if (target->found != FOUND_NOTHING)
        return target_check_free(target, err);
    if (item->state == ITEM_STORED && identity->library &&
        identity->library == target->identity.library)
        return target_check_free(target, err) && store_check(tree, identity, err) &&
               item_library(tree, identity->library, &library, err) &&
               library_add_alias(library, &identity->member, &target->identity.member, err);
    if (item->state == ITEM_STORED && !identity->library && target->is_in_catalog &&
        dsname_equal(&identity->dataset, &target->identity.dataset))
        return lifecycle_set_cataloged(tree->system, identity->volume, &identity->dataset, true,
                                       err);
    return fail(err, ERR_NOT_PERMITTED,
                "%s: a link is an alias in the member's own library, or a data set's own name "
                "under catalog/",
                target->name);
}

bool tree_link(struct tree *tree, struct node *existing, struct node *folder, const char *name,
               struct node **node, struct error *err)
{
    struct target target;
    if (existing->kind != NODE_FILE)
        return fail(err, ERR_NOT_PERMITTED, "%s: only a file can have a link", name);
    tree_enter_to_change(tree);
    return tree_leave(tree,
                      resolve(tree, folder, name, &target, err) && change_begin(tree, err) &&
                          change_end(tree, make_link(tree, existing->item, &target, err), err) &&
                          node_take_named(tree, folder, name, node, err));
}

static bool make_alias(struct tree *tree, const char *index_name, const struct target *target,
                       struct error *err)
{
    struct simple_name index;
    if (!target->is_in_catalog || target->path.count != 1 || strchr(index_name, '/'))
        return fail(
            err, ERR_NOT_PERMITTED,
            "%s: a symbolic link can only be an alias, in catalog/ itself, of an index there",
            target->name);
    return check_folder_name(target, err) && simple_name_parse(index_name, &index, err) &&
           catalog_build_alias(tree->system->catalog, &index, &target->path.levels[0], err);
}

bool tree_symlink(struct tree *tree, const char *index_name, struct node *folder, const char *name,
                  struct node **node, struct error *err)
{
    struct target target;
    tree_enter_to_change(tree);
    return tree_leave(tree, resolve(tree, folder, name, &target, err) && change_begin(tree, err) &&
                                change_end(tree, make_alias(tree, index_name, &target, err), err) &&
                                node_take_named(tree, folder, name, node, err));
}
