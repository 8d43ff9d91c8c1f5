#include "tests/support/volumes.h"

#include "core/service/volume/blank.h"
#include "core/vtoc/check.h"

#include <stdio.h>
#include <stdlib.h>

static char *path_of(const char *serial)
{
    return string_format("%s.img", serial ? serial : "TEST01");
}

void test_volume_make(struct test_volume wanted)
{
    struct error err;
    struct volume_layout layout = {
        .device = device_find(wanted.device ? wanted.device : "3330"),
        .cylinders = wanted.cylinders ? wanted.cylinders : 20,
        .vtoc_tracks = wanted.vtoc_tracks ? wanted.vtoc_tracks : 5,
    };
    cr_assert_not_null(layout.device);
    assert_ok(volser_parse(wanted.serial ? wanted.serial : "TEST01", &layout.serial, &err));
    assert_ok(volume_layout_complete(&layout, &err));
    char *path = path_of(wanted.serial);
    assert_ok(blank_volume_create(path, wanted.format, &layout, true, &err));
    free(path);
}

struct volume *test_volume_open(struct volume_set *set, const char *serial)
{
    struct error err;
    struct image *image;
    struct volume *volume;
    char *path = path_of(serial);
    assert_ok(image_open(volume_set_images(set), path,
                         &(struct image_options){.access = IMAGE_WRITE}, &image, &err));
    assert_ok(volume_set_add(set, image, &volume, &err));
    free(path);
    return volume;
}

struct volume *test_volume_new(struct volume_set *set, struct test_volume wanted)
{
    test_volume_make(wanted);
    return test_volume_open(set, wanted.serial);
}

struct dataset test_allocate(struct volume *volume, const char *name, const char *attributes)
{
    struct error err;
    struct attributes parsed = {0};
    struct dataset dataset;
    struct dsname dsname = dsn(name);
    assert_ok(attributes_parse(&parsed, attributes, &err));
    assert_ok(
        transact(volume_owner(volume), dadsm_allocate(volume, &dsname, &parsed, &dataset, &err)));
    return dataset;
}

static void add_line(void *context, const struct finding *finding)
{
    struct test_report *report = context;
    size_t used = strlen(report->text);
    snprintf(report->text + used, sizeof report->text - used, "%s %s %s: %s\n",
             finding_level_name(finding->level), finding->object, cchhr_text(finding->address).text,
             finding->message);
}

struct test_report test_vtoc_report(struct volume *volume)
{
    struct error err;
    struct test_report report = {""};
    assert_ok(vtoc_check(volume, &(struct findings){add_line, &report}, &err));
    return report;
}
