/* Setting extended attributes: by hand, and as cp -a does between two mounts. */
#include "core/access/import.h"
#include "core/base/number.h"
#include "core/tree/status.h"
#include "core/tree/store.h"
#include "core/tree/view.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_one_of(const char *key, const char *const *keys)
{
    while (*keys && strcmp(key, *keys) != 0)
        keys++;
    return *keys != NULL;
}

static bool is_format_key(const char *key)
{
    return is_one_of(key, (const char *const[]){"recfm", "lrecl", "blksize", "keylen", NULL});
}

/* They tell where the original lay, which a copy cannot share. */
static bool is_descriptive_key(const char *key)
{
    return is_one_of(key, (const char *const[]){"dsorg", "volser", "space", "extents", "tracks",
                                                "used", "created", "alias_of", NULL});
}

static bool set_format_field(struct dcb *dcb, const char *key, const char *value,
                             const struct device *device, struct error *err)
{
    struct attributes attributes = {.dcb = *dcb};
    if (strcmp(value, "0") == 0)
        return true;
    if (!attributes_set(&attributes, key, value, err))
        return false;
    *dcb = attributes.dcb;
    /* The original may come from a device with longer tracks. */
    if (device && !device_records_per_track(device, dcb->keylen, dcb->blksize))
        dcb->blksize = 0;
    return true;
}

static bool parse_date(const char *value, struct julian_date *date, struct error *err)
{
    struct attributes attributes = {0};
    if (*value && !attributes_set(&attributes, "expires", value, err))
        return false;
    *date = attributes.expires;
    return true;
}

static bool parse_version(const char *value, struct ispf_statistics *statistics, struct error *err)
{
    char *version = string_copy(value);
    char *level = strchr(version, '.');
    uint32_t numbers[2] = {0};
    if (level)
        *level++ = '\0';
    bool ok = number_parse(version, "the version", 0, 99, &numbers[0], err) &&
              number_parse(level ? level : "", "the level after the dot", 0, 99, &numbers[1], err);
    statistics->version = (uint8_t)numbers[0];
    statistics->level = (uint8_t)numbers[1];
    free(version);
    return ok;
}

static bool parse_time(const char *value, time_t *time, struct error *err)
{
    struct tm local = {.tm_isdst = -1};
    const char *end = strptime(value, "%Y-%m-%d %H:%M:%S", &local);
    *time = mktime(&local);
    return (end && !*end) ||
           fail(err, ERR_INVALID, "'%s' is no time such as 2026-12-21 14:05:09", value);
}

static bool set_statistic(struct ispf_statistics *statistics, const char *key, const char *value,
                          struct error *err)
{
    if (strcmp(key, "version") == 0)
        return parse_version(value, statistics, err);
    if (strcmp(key, "created") == 0)
        return parse_date(value, &statistics->created, err);
    if (strcmp(key, "changed") == 0)
        return parse_time(value, &statistics->changed, err);
    if (strcmp(key, "lines") == 0)
        return number_parse(value, key, 0, INT32_MAX, &statistics->lines, err);
    if (strcmp(key, "initial_lines") == 0)
        return number_parse(value, key, 0, INT32_MAX, &statistics->initial_lines, err);
    if (strcmp(key, "modified_lines") == 0)
        return number_parse(value, key, 0, INT32_MAX, &statistics->modified_lines, err);
    if (strcmp(key, "user") != 0)
        return fail(err, ERR_UNSUPPORTED, "there is no ISPF statistic '%s'", key);
    return snprintf(statistics->user, sizeof statistics->user, "%s", value) <
               (int)sizeof statistics->user ||
           fail(err, ERR_INVALID, "an ISPF user has at most 8 characters");
}

static bool parse_yes(const char *value, bool *is_yes, struct error *err)
{
    *is_yes = strcmp(value, "yes") == 0;
    return *is_yes || strcmp(value, "no") == 0 ||
           fail(err, ERR_INVALID, "the value must be yes or no, not '%s'", value);
}

static const char *statistic_key(const char *key)
{
    return strncmp(key, "ispf.", strlen("ispf.")) == 0 ? key + strlen("ispf.") : NULL;
}

static bool set_on_request(struct item *item, const char *key, const char *value, struct error *err)
{
    struct request *request = item_request(item);
    const struct volume *volume = dataset_identity(&item->identity)->volume;
    bool is_yes = false;
    if (is_format_key(key))
        return set_format_field(&request->attributes.dcb, key, value,
                                volume ? volume_device(volume) : NULL, err);
    if (statistic_key(key)) {
        request->has_statistics = true;
        return set_statistic(&request->statistics, statistic_key(key), value, err);
    }
    if (strcmp(key, "mode") == 0)
        return content_mode_parse(value, &request->mode, err);
    if (strcmp(key, "expires") == 0)
        return parse_date(value, &request->attributes.expires, err);
    if (strcmp(key, "load_module") == 0)
        return parse_yes(value, &request->is_load_module, err);
    if (strcmp(key, "cataloged") != 0)
        return is_descriptive_key(key) ||
               fail(err, ERR_UNSUPPORTED, "a volume cannot keep user.%s", key);
    if (!parse_yes(value, &is_yes, err))
        return false;
    if (!is_yes && request->cataloging == WISH_DEFAULT)
        request->cataloging = WISH_UNCATALOGED;
    return true;
}

static bool is_empty(struct tree *tree, struct node *node, struct error *err)
{
    struct library *library = NULL;
    if (node->kind == NODE_LIBRARY)
        return item_library(tree, node->item, &library, err) && !library_count(library);
    return !node->item->identity.library && view_measure(tree, node, err) && !node->size;
}

static bool set_format(struct tree *tree, struct node *node, struct part *part, const char *key,
                       const char *value, struct error *err)
{
    const struct device *device = volume_device(part->volume);
    struct dcb *dcb = &part->dataset.dcb;
    struct dcb before = *dcb;
    if (!set_format_field(dcb, key, value, device, err))
        return false;
    if (!dcb->blksize || memcmp(dcb, &before, sizeof before) == 0)
        return true;
    if (!is_empty(tree, node, err))
        return fail(err, ERR_NOT_PERMITTED, "user.%s can change only while the data set is empty",
                    key);
    if (dcb->blksize == before.blksize)
        dcb->blksize = 0;
    if (!lifecycle_check_writable(tree->system, part, err) || !dcb_complete(dcb, device, err) ||
        !vtoc_update(part->volume, &part->dataset, err))
        return false;
    item_drop_request(node->item);
    view_invalidate(tree, node->item);
    return true;
}

static bool set_on_dataset(struct tree *tree, struct node *node, struct part *part, const char *key,
                           const char *value, struct error *err)
{
    bool is_yes = false;
    if (is_format_key(key))
        return set_format(tree, node, part, key, value, err);
    if (node->item->identity.library)
        return fail(err, ERR_UNSUPPORTED, "user.%s cannot be set on a member", key);
    if (strcmp(key, "cataloged") == 0)
        return parse_yes(value, &is_yes, err) &&
               lifecycle_set_cataloged(tree->system, part->volume, &part->dataset.name, is_yes,
                                       err);
    if (strcmp(key, "expires") == 0)
        return lifecycle_check_writable(tree->system, part, err) &&
               parse_date(value, &part->dataset.expires, err) &&
               vtoc_update(part->volume, &part->dataset, err);
    return fail(err, ERR_UNSUPPORTED, "user.%s cannot be set", key);
}

static bool set_on_stored(struct tree *tree, struct node *node, const char *key, const char *value,
                          struct error *err)
{
    struct description description;
    status_describe(tree, node, &description);
    if (!description.has_dataset)
        return fail(err, ERR_UNSUPPORTED, "user.%s cannot be set here", key);
    if (statistic_key(key) && description.has_statistics)
        return set_statistic(&description.statistics, statistic_key(key), value, err) &&
               status_store_statistics(tree, node->item, &description.statistics, err);
    bool ok = change_begin(tree, err) &&
              change_end(tree, set_on_dataset(tree, node, &description.part, key, value, err), err);
    item_reload_library(node->item);
    return ok;
}

bool tree_set_xattr(struct tree *tree, struct node *node, const char *name, const char *value,
                    struct error *err)
{
    if (strncmp(name, "user.", strlen("user.")) != 0 || !node->item)
        return fail(err, ERR_UNSUPPORTED, "a volume cannot keep the attribute %s here", name);
    const char *key = name + strlen("user.");
    tree_enter_to_change(tree);
    bool ok = status_is_being_written(node) ? set_on_request(node->item, key, value, err)
                                            : set_on_stored(tree, node, key, value, err);
    return tree_leave(tree, ok || fail_in(err, "%s", item_label(node->item).text));
}
