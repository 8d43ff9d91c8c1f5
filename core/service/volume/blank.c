#include "core/service/volume/blank.h"

#include "core/image/builder.h"

bool blank_volume_create(const char *path, enum image_format format,
                         const struct volume_layout *layout, bool replace, struct error *err)
{
    struct image_builder *builder = NULL;
    struct track_image contents = {0};
    bool ok = image_builder_start(path, format, layout->device, layout->cylinders, replace,
                                  &builder, err);
    for (struct track track = {0}; ok && track.number <= layout->vtoc_tracks; track.number++) {
        volume_layout_track(layout, track, &contents);
        ok = image_builder_add(builder, track, &contents, err);
    }
    ok = ok && image_builder_finish(builder, err);
    track_image_free(&contents);
    image_builder_free(builder);
    return ok;
}
