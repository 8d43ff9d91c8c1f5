/* How a command gets at the images that it was given. */
#include "cli/frame/call.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool call_open_system(struct call *call, const char *images, enum image_access intended,
                      struct system **system, struct error *err)
{
    char *list = string_copy(images);
    char **paths = memory_new(strlen(images) + 1, sizeof *paths);
    size_t count = 0;
    const char *separator = access(images, F_OK) == 0 ? "" : ",";
    for (char *rest = list; rest;)
        paths[count++] = strsep(&rest, separator);
    /* Of several volumes, only those that change need be writable. */
    if (intended == IMAGE_WRITE && count > 1)
        intended = IMAGE_WRITE_IF_ABLE;
    bool ok = session_open(&call->state->session, paths, count, intended, err);
    *system = &call->state->session.system;
    free(paths);
    free(list);
    return ok;
}

bool call_open_image(struct call *call, const char *path, enum image_access intended,
                     struct volume_set **volumes, struct image **image, struct error *err)
{
    bool ok = session_open_image(&call->state->session, path, intended, image, err);
    *volumes = call->state->session.system.volumes;
    return ok;
}

static bool find_on_named_volume(const struct system *system, const char *name, struct part *part,
                                 struct error *err)
{
    char *serial = string_copy(name);
    char *dataset = strchr(serial, '/');
    *dataset++ = '\0';
    struct volser volser;
    struct dsname dsname;
    bool ok = volser_parse(serial, &volser, err) && dsname_parse(dataset, &dsname, err);
    free(serial);
    return ok && volume_set_require(system->volumes, &volser, &part->volume, err) &&
           vtoc_require(part->volume, &dsname, &part->dataset, err);
}

bool call_find_dataset(struct call *call, const char *name, struct part *part, struct error *err)
{
    const struct system *system = &call->state->session.system;
    struct dsname dsname;
    if (strchr(name, '('))
        return fail(err, ERR_INVALID,
                    "%s: name a whole data set here, and a generation as DSN.GnnnnVnn", name);
    if (strchr(name, '/'))
        return find_on_named_volume(system, name, part, err);
    if (!dsname_parse(name, &dsname, err))
        return false;
    return lifecycle_find(system, NULL, &dsname, part) ||
           fail(err, ERR_NOT_FOUND, "%s: no such data set", dsname_text(&dsname).text);
}
