/*
 * The input is a list of three-byte edits to the label and DSCBs of a small volume that holds every
 * kind of data set. The result is read, checked, repaired and changed. A VTOC that is taken for
 * writable must come out of all that with no finding but notes.
 */
#include "core/dadsm/dadsm.h"
#include "core/service/volume/blank.h"
#include "core/vtoc/check.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EDIT_SIZE = 3, VTOC_TRACKS = 2, DSCBS_PER_TRACK = 16, LABEL_RECORD = 3 };

static const char *const REQUESTS[] = {
    "space=trk:5:1,sul",
    "space=trk:2:1:3",
    "space=cyl:1,split=3",
    "split=2:D2",
    "dsorg=is,space=cyl:2::1,overflow=1",
    "space=trk:0",
    "space=trk:1,suballoc=D0",
};

static void count_findings(void *context, const struct finding *finding)
{
    *(size_t *)context += finding->level != FINDING_NOTE;
}

static bool allocate(struct volume *volume, char prefix, size_t index, struct dataset *dataset,
                     struct error *err)
{
    struct attributes attributes = {0};
    struct dsname name;
    return attributes_parse(&attributes, REQUESTS[index], err) &&
           dsname_parse((char[]){prefix, (char)('0' + index), 0}, &name, err) &&
           dadsm_allocate(volume, &name, &attributes, dataset, err);
}

static bool populate(struct volume *volume, struct error *err)
{
    struct dataset dataset;
    for (size_t i = 0; i < COUNT_OF(REQUESTS); i++) {
        if (!allocate(volume, 'D', i, &dataset, err))
            return false;
        for (int more = 0; i == 1 && more < 4; more++) {
            if (!dadsm_extend(volume, &dataset, 0, err))
                return false;
        }
    }
    return true;
}

static struct image *open_image(struct volume_set *set, const char *path)
{
    struct error err;
    struct image *image;
    if (!image_open(volume_set_images(set), path, &(struct image_options){.access = IMAGE_WRITE},
                    &image, &err))
        abort();
    return image;
}

static bool apply_edits(struct image *image, uint32_t track, const uint8_t *data, size_t size,
                        struct error *err)
{
    struct track_image contents = {0};
    struct record record;
    bool ok = image_read_track(image, (struct track){track}, &contents, err);
    for (; ok && size >= EDIT_SIZE; data += EDIT_SIZE, size -= EDIT_SIZE) {
        uint32_t target = data[0] == UINT8_MAX ? 0 : 1U + data[0] / DSCBS_PER_TRACK % VTOC_TRACKS;
        uint8_t number = target ? (uint8_t)(1 + data[0] % DSCBS_PER_TRACK) : LABEL_RECORD;
        if (target == track && track_image_find(&contents, number, &record))
            record.key[data[1] % (record.key_length + record.data_length)] = data[2];
    }
    ok = ok && image_write_track(image, (struct track){track}, &contents, err);
    track_image_free(&contents);
    return ok;
}

static void make_volume(const char *path, const uint8_t *data, size_t size)
{
    struct error err;
    struct volume *volume;
    struct volume_layout layout = {
        .device = device_find("2311"), .cylinders = 12, .vtoc_tracks = VTOC_TRACKS};
    struct volume_set *set = volume_set_new(NULL, NULL);
    bool ok = volser_parse("FUZZ", &layout.serial, &err) &&
              blank_volume_create(path, IMAGE_CKD, &layout, true, &err) &&
              volume_set_add(set, open_image(set, path), &volume, &err) &&
              volume_set_begin(set, &err) && populate(volume, &err) && vtoc_flush(volume, &err);
    for (uint32_t track = 0; ok && track <= VTOC_TRACKS; track++)
        ok = apply_edits(volume_image(volume), track, data, size, &err);
    if (!volume_set_end(set, ok, &err))
        abort();
    volume_set_free(set);
}

#define ATTEMPT(change) (void)(volume_set_begin(set, &err) && volume_set_end(set, change, &err))

static void exercise(struct volume_set *set, struct volume *volume, bool repair_first)
{
    struct error err;
    struct dataset dataset;
    if (repair_first)
        ATTEMPT(vtoc_repair(volume, &err));
    for (size_t i = 0; i < COUNT_OF(REQUESTS); i++)
        ATTEMPT(allocate(volume, 'N', i, &dataset, &err));
    for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
        struct dataset copy = dataset;
        ATTEMPT(dadsm_extend(volume, &copy, 2, &err));
        ATTEMPT(dadsm_release(volume, &dataset, &err));
        if (cursor % 3)
            ATTEMPT(dadsm_scratch(volume, &dataset.name, (struct scratch_options){.purge = true},
                                  &err));
    }
    if (!repair_first)
        ATTEMPT(vtoc_repair(volume, &err));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct volume *volume;
    char *path = string_format("/dev/shm/dasdfs-fuzz-vtoc-%d", (int)getpid());
    make_volume(path, data, size);
    struct volume_set *set = volume_set_new(NULL, NULL);
    if (volume_set_add(set, open_image(set, path), &volume, &err)) {
        size_t findings = 0;
        bool writable = volume_check_writable(volume, &err);
        exercise(set, volume, size % 2);
        if (!vtoc_check(volume, &(struct findings){count_findings, &findings}, &err) ||
            (writable && findings))
            abort();
    }
    volume_set_free(set);
    unlink(path);
    free(path);
    return 0;
}
