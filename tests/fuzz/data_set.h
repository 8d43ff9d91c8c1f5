/* For targets that need a data set: one that lasts, on a volume whose every change is undone. */
#pragma once

#include "core/access/content.h"
#include "core/dadsm/dadsm.h"
#include "core/service/volume/mkfs.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { DATA_SET_TRACKS = 40, DCB_CHOICE_SIZE = 4 };

static struct volume_set *volumes;
static struct part data_set;
static struct codepage *codepages[2];
static struct error err;
static char folder[] = "/tmp/dasdfs-fuzz-XXXXXX";
static char image_file[sizeof folder + 8];

static inline void require(bool ok)
{
    if (!ok) {
        fprintf(stderr, "last error: %s\n", err.message);
        abort();
    }
}

static inline void remove_volume(void)
{
    volume_set_free(volumes);
    unlink(image_file);
    rmdir(folder);
}

static inline void make_data_set(void)
{
    struct mkfs_request request = {
        .device = device_find("2314"), .cylinders = 8, .no_catalog = true};
    struct attributes attributes = {.space = {.unit = SPACE_TRACKS, .primary = DATA_SET_TRACKS}};
    struct dsname name;
    struct image *image;
    require(mkdtemp(folder));
    snprintf(image_file, sizeof image_file, "%s/image", folder);
    volumes = volume_set_new(NULL, NULL);
    atexit(remove_volume);
    require(codepage_open(NULL, &codepages[0], &err) && codepage_open("290", &codepages[1], &err) &&
            dsname_parse("DATA", &name, &err) && mkfs(image_file, &request, &err) &&
            image_open(volume_set_images(volumes), image_file, &(struct image_options){IMAGE_WRITE},
                       &image, &err) &&
            volume_set_add(volumes, image, &data_set.volume, &err) &&
            volume_set_begin(volumes, &err));
    require(volume_set_end(
        volumes, dadsm_allocate(data_set.volume, &name, &attributes, &data_set.dataset, &err),
        &err));
}

static inline void begin_change(void)
{
    if (!volumes)
        make_data_set();
    require(volume_set_begin(volumes, &err));
}

static inline void undo_change(void)
{
    volume_set_end(volumes, false, &err);
}

/* Small sizes for the most part, so that short inputs fill blocks. */
static inline struct dcb dcb_of_choice(const uint8_t choice[DCB_CHOICE_SIZE])
{
    return (struct dcb){
        .dsorg = DSORG_PS,
        .recfm = choice[0],
        .keylen = choice[1] < 0xF0 ? 0 : choice[1] & 0x0F,
        .lrecl = (uint16_t)(choice[2] < 0xF8 ? choice[2] : (choice[2] & 7) << 13),
        .blksize = (uint16_t)(choice[3] < 0xF8 ? choice[3] : (choice[3] & 7) << 13),
    };
}

static inline bool collect(void *context, const void *bytes, size_t length, struct error *error)
{
    (void)error;
    buffer_append(context, bytes, length);
    return true;
}
