#include "core/vtoc/state.h"

#include <stdlib.h>

struct volume_set *volume_set_new(const struct host_io *io, const struct log *log)
{
    struct volume_set *set = memory_new(1, sizeof *set);
    set->images = image_set_new(io, log);
    if (log)
        set->log = *log;
    return set;
}

void volume_set_free(struct volume_set *set)
{
    if (!set)
        return;
    for (size_t i = 0; i < set->count; i++)
        volume_free(set->volumes[i]);
    free(set->volumes);
    audit_free(set->audit);
    image_set_free(set->images);
    free(set);
}

struct image_set *volume_set_images(struct volume_set *set)
{
    return set->images;
}

const struct log *volume_set_log(const struct volume_set *set)
{
    return &set->log;
}

bool volume_set_add(struct volume_set *set, struct image *image, struct volume **volume,
                    struct error *err)
{
    struct volume *added;
    if (!volume_load(set, image, &added, err))
        return false;
    const struct volume *twin = volume_set_find(set, volume_serial(added));
    if (twin) {
        volume_free(added);
        return fail(err, ERR_EXISTS, "%s and %s both have the serial %s; use one of them",
                    image_path(twin->image), image_path(image),
                    volser_text(volume_serial(twin)).text);
    }
    set->volumes =
        array_reserve(set->volumes, &set->capacity, set->count + 1, sizeof(struct volume *));
    set->volumes[set->count++] = added;
    if (volume)
        *volume = added;
    return true;
}

size_t volume_set_count(const struct volume_set *set)
{
    return set->count;
}

struct volume *volume_set_at(const struct volume_set *set, size_t index)
{
    return index < set->count ? set->volumes[index] : NULL;
}

struct volume *volume_set_find(const struct volume_set *set, const struct volser *volser)
{
    for (size_t i = 0; i < set->count; i++) {
        if (volser_equal(volume_serial(set->volumes[i]), volser))
            return set->volumes[i];
    }
    return NULL;
}

bool volume_set_require(const struct volume_set *set, const struct volser *volser,
                        struct volume **volume, struct error *err)
{
    *volume = volume_set_find(set, volser);
    return *volume ||
           fail(err, ERR_NOT_MOUNTED, "volume %s is not mounted", volser_text(volser).text);
}

bool volume_set_begin(struct volume_set *set, struct error *err)
{
    if (!image_set_begin(set->images, err))
        return false;
    set->in_transaction = true;
    return true;
}

bool volume_set_end(struct volume_set *set, bool ok, struct error *err)
{
    for (size_t i = 0; ok && i < set->count; i++)
        ok = stand_in_end(set->volumes[i], err) &&
             (!set->volumes[i]->changed || volume_write_pending(set->volumes[i], err));
    if (ok)
        ok = image_set_commit(set->images, err);
    else
        image_set_abort(set->images);

    for (size_t i = 0; i < set->count; i++)
        (ok ? volume_commit : volume_undo)(set->volumes[i]);
    set->undo_count += !ok;
    set->in_transaction = false;
    audit_settle(set, ok);
    return ok;
}

uint64_t volume_set_undo_count(const struct volume_set *set)
{
    return set->undo_count;
}
