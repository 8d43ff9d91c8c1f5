#include "tests/support/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

enum { KEPT_RESULTS = 8 };

struct rig rig;
static struct buffer listing;

static struct field_text serial_of(size_t index)
{
    struct field_text name;
    snprintf(name.text, sizeof name.text, "VOL%03zu", index + 1);
    return name;
}

static void keep_line(void *context, const char *line)
{
    buffer_printf(context, "%s\n", line);
}

static void open_all(void)
{
    rig.system.volumes = volume_set_new(rig.io, &(struct log){keep_line, &rig.log});
    for (size_t i = 0; i < rig.volume_count; i++)
        rig.volumes[i] = test_volume_open(rig.system.volumes, serial_of(i).text);
    rig.system.catalog = catalog_new(rig.system.volumes, rig.volumes[0]);
}

static void close_all(void)
{
    catalog_free(rig.system.catalog);
    volume_set_free(rig.system.volumes);
}

void rig_enter(size_t volume_count, uint32_t cylinders)
{
    scratch_enter();
    rig = (struct rig){.volume_count = volume_count};
    for (size_t i = 0; i < volume_count; i++)
        test_volume_make((struct test_volume){.serial = serial_of(i).text, .cylinders = cylinders});
    open_all();
}

void rig_leave(void)
{
    close_all();
    keyring_free(rig.system.keyring);
    buffer_free(&rig.log);
    buffer_free(&listing);
    scratch_leave();
}

void rig_reopen(void)
{
    struct error err;
    assert_ok(image_set_sync(volume_set_images(rig.system.volumes), &err));
    close_all();
    open_all();
}

bool rig_logged(const char *words)
{
    return rig.log.length && strstr((char *)rig.log.bytes, words);
}

/* Free tracks do not count: an undo need not restore them. */
uint64_t rig_digest(void)
{
    struct error err;
    struct track_image image = {0};
    uLong sum = 0;
    for (size_t i = 0; i < rig.volume_count; i++) {
        struct volume *volume = rig.volumes[i];
        struct track_range vtoc = volume_vtoc_tracks(volume);
        struct dataset dataset;
        struct track track;
        for (uint32_t at = 0; at < vtoc.count; at++) {
            assert_ok(
                image_read_track(volume_image(volume), track_after(vtoc.first, at), &image, &err));
            sum = crc32_z(sum, image.buffer.bytes, image.buffer.length);
        }
        for (size_t cursor = 0; vtoc_next(volume, &cursor, &dataset);) {
            for (uint32_t at = 0; dataset_locate_track(&dataset, at, &track); at++) {
                assert_ok(image_read_track(volume_image(volume), track, &image, &err));
                sum = crc32_z(sum, image.buffer.bytes, image.buffer.length);
            }
        }
    }
    track_image_free(&image);
    return sum;
}

union result {
    struct catalog_path path;
    struct dsname name;
    struct simple_name level;
    struct volume_list list;
};

static union result *next_result(void)
{
    static union result results[KEPT_RESULTS];
    static size_t used;
    return memset(&results[used++ % KEPT_RESULTS], 0, sizeof *results);
}

const struct catalog_path *path_of(const char *text)
{
    struct error err;
    struct catalog_path *path = &next_result()->path;
    if (*text)
        assert_ok(catalog_path_parse(text, path, &err));
    return path;
}

const struct dsname *name_of(const char *text)
{
    struct dsname *name = &next_result()->name;
    *name = dsn(text);
    return name;
}

const struct simple_name *level_of(const char *text)
{
    struct simple_name *level = &next_result()->level;
    *level = simple(text);
    return level;
}

const struct volume_list *on_volume(size_t index)
{
    struct volume_list *list = &next_result()->list;
    list->volumes[list->count++] = catalog_volume_of(rig.volumes[index]);
    return list;
}

const struct volume_list *on_tapes(size_t count)
{
    struct volume_list *list = &next_result()->list;
    for (; list->count < count; list->count++) {
        struct catalog_volume *tape = &list->volumes[list->count];
        char serial[32];
        snprintf(serial, sizeof serial, "T%05zu", list->count + 1);
        *tape = (struct catalog_volume){0x30008001, .file_sequence = (uint16_t)(list->count + 1)};
        ebcdic_put_field(tape->volser.bytes, sizeof tape->volser.bytes, serial);
    }
    return list;
}

bool rig_create(size_t volume, const char *name, const char *attribute_list, struct error *err)
{
    struct attributes attributes = {0};
    struct volume *chosen;
    return (!*attribute_list || attributes_parse(&attributes, attribute_list, err)) &&
           lifecycle_resolve(&rig.system, rig.volumes[volume], name_of(name), &attributes, &chosen,
                             err) &&
           lifecycle_create(&rig.system, chosen, name_of(name), &attributes, CATALOG_IF_ABLE, err);
}

bool rig_has(size_t volume, const char *name)
{
    struct dataset dataset;
    return vtoc_find(rig.volumes[volume], name_of(name), &dataset);
}

struct dataset rig_dataset(size_t volume, const char *name)
{
    struct dataset dataset;
    cr_assert(vtoc_find(rig.volumes[volume], name_of(name), &dataset), "no %s", name);
    return dataset;
}

static bool list_entry(void *context, const struct catalog_path *path,
                       const struct catalog_entry *entry, struct error *err)
{
    (void)err;
    buffer_printf(context, " %s%s", catalog_path_text(path).text,
                  entry->kind == CATALOG_INDEX || entry->kind == CATALOG_GDG ? "." : "");
    return true;
}

const char *rig_catalog(void)
{
    struct error err;
    listing.length = 0;
    assert_ok(catalog_walk(rig.system.catalog, path_of(""),
                           &(struct catalog_walker){list_entry, NULL, &listing}, &err));
    return listing.length ? (char *)listing.bytes : "";
}
