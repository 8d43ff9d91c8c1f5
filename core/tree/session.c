#include "core/tree/session.h"

#include "core/service/vm/minidisk.h"
#include "core/tree/hercules_config.h"
#include "core/vtoc/audit.h"

#include <sys/stat.h>

static bool open_disk(struct session *session, const char *path, const char *shadow_template,
                      enum image_access access, struct image **image, struct error *err)
{
    const struct options *options = session->options;
    struct system *system = &session->system;
    if (options->read_only && access != IMAGE_READ && access != IMAGE_WRITE_IF_ABLE)
        return fail(err, ERR_READ_ONLY, "%s cannot be changed with -o ro", path);
    if (!system->volumes) {
        system->volumes = volume_set_new(session->io, session->log);
        if (options->audit && !volume_set_audit(system->volumes, options->audit, err))
            return false;
    }
    struct image_options wanted = {options->read_only ? IMAGE_READ : access, shadow_template,
                                   options->ignore_shadows};
    return image_open(volume_set_images(system->volumes), path, &wanted, image, err) &&
           (!options->minidisk || minidisk_select(*image, options->minidisk, err));
}

bool session_open_image(struct session *session, const char *path, enum image_access access,
                        struct image **image, struct error *err)
{
    return open_disk(session, path, session->options->shadows[0], access, image, err);
}

/* A set of disks often holds paging and spool volumes, which should not keep the rest out. */
static bool add_volume(struct session *session, const char *path, const char *shadow_template,
                       enum image_access access, bool is_one_of_many, struct error *err)
{
    struct image *image = NULL;
    struct volume *volume = NULL;
    if (!open_disk(session, path, shadow_template, access, &image, err))
        return false;
    if (volume_set_add(session->system.volumes, image, &volume, err))
        return true;
    if (!is_one_of_many || (err->kind != ERR_UNSUPPORTED && err->kind != ERR_DAMAGED))
        return false;
    log_note(session->log, "left out: %s", err->message);
    return true;
}

static bool add_path(struct session *session, const char *path, const char *shadow_template,
                     enum image_access access, bool is_one_of_many, struct error *err)
{
    struct disk_list list = {0};
    struct stat status;
    bool ok = stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
              hercules_config_read(path, &list, err);
    if (ok && !list.count)
        ok = add_volume(session, path, shadow_template, access, is_one_of_many, err);
    for (size_t i = 0; ok && i < list.count; i++) {
        const struct configured_disk *disk = &list.disks[i];
        /* With a shadow, Hercules' "ro" is about the base alone, which is never written anyway. */
        bool only_read = disk->read_only && !disk->shadow_template;
        session->is_configuration = true;
        ok = add_volume(session, disk->path, disk->shadow_template, only_read ? IMAGE_READ : access,
                        true, err) ||
             fail_in(err, "%s", path);
    }
    disk_list_free(&list);
    return ok;
}

static bool find_master(const struct session *session, struct volume **master, struct error *err)
{
    const char *name = session->options->master;
    struct volser volser;
    if (!name)
        return true;
    if (!volser_parse(name, &volser, err))
        return false;
    *master = volume_set_find(session->system.volumes, &volser);
    return *master || fail(err, ERR_NOT_MOUNTED, "master=%s: no such volume is mounted", name);
}

bool session_open(struct session *session, char *const *paths, size_t count,
                  enum image_access access, struct error *err)
{
    const struct options *options = session->options;
    struct system *system = &session->system;
    if (options->shadow_count && options->shadow_count != count)
        return fail(err, ERR_USAGE, "%zu images need %zu shadow= options, in the same order", count,
                    count);
    for (size_t i = 0; i < count; i++) {
        const char *shadow_template = options->shadow_count ? options->shadows[i] : NULL;
        if (!add_path(session, paths[i], shadow_template, access, count > 1, err))
            return false;
    }
    if (!system->volumes || !volume_set_count(system->volumes))
        return fail(err, ERR_UNSUPPORTED, "none of the images is an OS volume");
    struct volume *master = NULL;
    if (!find_master(session, &master, err))
        return false;
    system->catalog = catalog_new(system->volumes, master);
    system->defaults = options->defaults;
    system->scratch = options->scratch;
    system->no_catalog = options->no_catalog;
    return keyring_new(options->passwords, options->no_passwords, session->prompt, &system->keyring,
                       err);
}

bool session_close(struct session *session, struct error *err)
{
    struct system *system = &session->system;
    bool ok = !system->volumes || image_set_sync(volume_set_images(system->volumes), err);
    if (system->keyring)
        keyring_free(system->keyring);
    if (system->catalog)
        catalog_free(system->catalog);
    if (system->volumes)
        volume_set_free(system->volumes);
    *system = (struct system){0};
    return ok;
}

bool session_has_volume_folders(const struct session *session)
{
    return session->options->volume_folders || session->is_configuration ||
           volume_set_count(session->system.volumes) > 1;
}
