/* Any bytes as an image or as a shadow file: read, checked, repaired and written. */
#include "core/image/builder.h"
#include "tests/fuzz/image_scratch.h"

static void count_finding(void *context, const struct finding *finding)
{
    *(int *)context += finding->level == FINDING_REPAIRABLE;
}

static void exercise(struct image_set *set, struct image *image)
{
    struct error err;
    struct track_image contents = {0};
    struct record record;
    uint32_t heads = image_device(image)->heads;
    uint32_t tracks = image_cylinders(image) * heads;
    for (uint32_t track = 0; track < MIN_OF(tracks, 40); track++) {
        size_t cursor = 0;
        if (image_read_track(image, (struct track){track}, &contents, &err))
            while (track_image_next(&contents, &cursor, &record))
                memset(record.key, 0, (size_t)record.key_length + record.data_length);
    }
    track_image_format(&contents, (struct cchh){0, 1});
    track_image_append(&contents, 1, NULL, 0, NULL, 333);
    bool written = image_set_begin(set, &err) && image_repair(image, &err) &&
                   image_write_track(image, (struct track){1}, &contents, &err) &&
                   image_set_commit(set, &err);
    image_set_abort(set);
    int repairable = 0;
    if (tracks < 600)
        (void)image_check(image, &(struct findings){count_finding, &repairable}, &err);
    if (written && (repairable || !image_read_track(image, (struct track){1}, &contents, &err)))
        abort();
    track_image_free(&contents);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct host_io *io = scratch_begin();
    struct image_options options = {IMAGE_REPAIR, NULL, true};
    if (size > 4 && data[4] == 'S') {
        options.shadow_template = "image_0";
        scratch_make_image("image", size > 5 && data[5] == '0' ? IMAGE_CCKD64 : IMAGE_CCKD);
    }
    scratch_store(options.shadow_template ? "image_1" : "image", data, size);
    struct error err;
    struct image *image;
    struct image_set *set = image_set_new(io, NULL);
    if (image_open(set, "image", &options, &image, &err))
        exercise(set, image);
    image_set_free(set);
    scratch_end();
    return 0;
}
