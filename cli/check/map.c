#include "cli/check/run.h"

#include "core/service/map/map.h"

#include <errno.h>
#include <string.h>

static bool write_picture(const struct volume_map *map, const char *path, struct error *err)
{
    if (strcmp(path, "-") == 0) {
        volume_map_write_svg(map, stdout);
        return true;
    }
    /* An earlier picture may be replaced; a slip must not cost an image. */
    const char *suffix = strrchr(path, '.');
    FILE *file = fopen(path, suffix && strcasecmp(suffix, ".svg") == 0 ? "w" : "wx");
    if (!file && errno == EEXIST)
        return fail(err, ERR_EXISTS, "%s exists, and only a file named *.svg is replaced", path);
    if (!file)
        return fail_errno(err, errno, "cannot create %s", path);
    volume_map_write_svg(map, file);
    bool failed = ferror(file);
    return (fclose(file) == 0 && !failed) || fail_errno(err, errno, "cannot write %s", path);
}

bool run_map(struct call *call, struct error *err)
{
    const char *picture = call_value(call, "svg");
    bool as_json = call_has(call, "json");
    if (as_json && picture && strcmp(picture, "-") == 0)
        return fail(err, ERR_USAGE, "--json and --svg - both want standard output");

    struct volume_set *volumes;
    struct image *image;
    struct volume *volume;
    struct volume_map map;
    if (!call_open_image(call, call->operands[0], IMAGE_READ, &volumes, &image, err) ||
        !volume_set_add(volumes, image, &volume, err) || !volume_map_read(volume, &map, err))
        return false;
    bool ok = !picture || write_picture(&map, picture, err);
    if (ok && as_json)
        volume_map_write_json(&map, stdout);
    else if (!picture)
        volume_map_write_text(&map, stdout);
    volume_map_free(&map);
    return ok;
}
