/*
 * Damages a small full volume, then repairs, checks and maps it. A repair must cause no fault, and
 * on a volume without faults it must be refused or leave nothing repairable.
 */
#include "core/access/library/library.h"
#include "core/access/sequential.h"
#include "core/base/fileio.h"
#include "core/check/check.h"
#include "core/service/lifecycle/lifecycle.h"
#include "core/service/map/map.h"
#include "tests/fuzz/patches.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EDIT_SIZE = 3, MAX_EDITS = 8, HEADER_SIZE = 512, NEARBY = 8 };

static char memory_folder[] = "/dev/shm/dasdfs-fsck-XXXXXX";
static char *path;
static struct buffer sound;
static size_t *places; /* the offsets worth changing: not the long runs of zeros */
static size_t place_count;

static bool next_card(void *context, struct block *block, struct error *unused)
{
    static const uint8_t CARD[80] = {0xC1};
    (void)context, (void)unused;
    *block = (struct block){.data = CARD, .data_length = sizeof CARD};
    return true;
}

static const struct block_source CARDS = {&(struct block_run){0, 80, 3}, 1, next_card};

static struct dsname create(struct system *system, const char *text, const char *wishes)
{
    struct dsname name = fuzz_name(text);
    struct attributes attributes = {.dcb = {.recfm = RECFM_F, .lrecl = 80, .blksize = 80}};
    require(attributes_parse(&attributes, wishes, &err) &&
            lifecycle_create(system, volume_set_at(system->volumes, 0), &name, &attributes,
                             CATALOG_ALWAYS, &err));
    return name;
}

static void fill(struct volume *volume)
{
    struct system system = {volume_owner(volume), catalog_new(volume_owner(volume), NULL)};
    struct sequential_target file = {create(&system, "A.FILE", "dsorg=ps,space=trk:2"), &volume, 1};
    struct dcb dcb = {DSORG_PS, RECFM_F, 0, 80, 80};
    require(sequential_write(&file, dcb, &CARDS, &err));

    struct dsname name = create(&system, "A.B.LIB", "dsorg=po,space=trk:2:0:2");
    struct library *library;
    require(library_open(volume, &name, &library, &err));
    for (uint8_t letter = 0xC1; letter <= 0xC3; letter++) {
        struct member member = {0};
        memset(member.name.bytes, letter, sizeof member.name.bytes);
        require(library_store(library, &member, &CARDS, &err));
    }
    library_free(library);
    catalog_free(system.catalog);
}

static bool open_target(struct check_target *target)
{
    *target = (struct check_target){volume_set_new(NULL, NULL)};
    return image_open(volume_set_images(target->volumes), path,
                      &(struct image_options){IMAGE_REPAIR}, &target->image, &err);
}

static void close_target(struct check_target *target)
{
    require(image_set_sync(volume_set_images(target->volumes), &err));
    volume_set_free(target->volumes);
}

static void remove_folder(void)
{
    unlink(path);
    rmdir(memory_folder);
}

static void prepare(void)
{
    struct check_target target;
    require(mkdtemp(memory_folder));
    path = string_format("%s/image", memory_folder);
    atexit(remove_folder);
    struct mkfs_request request = {device_find("2311"), .cylinders = 2, .vtoc_tracks = 1};
    require(mkfs(path, &request, &err) && open_target(&target) &&
            volume_set_add(target.volumes, target.image, &target.volume, &err) &&
            volume_set_begin(target.volumes, &err));
    fill(target.volume);
    require(volume_set_end(target.volumes, true, &err));
    close_target(&target);

    int fd = open(path, O_RDONLY);
    size_t size = (size_t)lseek(fd, 0, SEEK_END);
    require(file_read_at(fd, 0, buffer_reserve(&sound, size), size, path, &err));
    sound.length = size;
    close(fd);
    places = memory_new(size, sizeof *places);
    for (size_t at = HEADER_SIZE + NEARBY; at < size; at++) {
        if (!bytes_all(sound.bytes + at - NEARBY, NEARBY, 0))
            places[place_count++] = at;
    }
}

static void damage(const uint8_t *edits, size_t count)
{
    int fd = open(path, O_WRONLY);
    require(file_write_at(fd, 0, sound.bytes, sound.length, path, &err));
    for (const uint8_t *edit = edits; count--; edit += EDIT_SIZE)
        require(file_write_at(fd, places[get_be16(edit) % place_count], edit + 2, 1, path, &err));
    close(fd);
}

static void keep_finding(void *context, const struct finding *finding)
{
    buffer_printf(context, "%d %s: %s\n", finding->level, finding->object, finding->message);
}

static void draw(const struct volume *volume)
{
    struct volume_map map;
    FILE *out = fopen("/dev/null", "w");
    if (out && volume_map_read(volume, &map, &err)) {
        volume_map_write_text(&map, out);
        volume_map_write_svg(&map, out);
        volume_map_write_json(&map, out);
        volume_map_free(&map);
    }
    require(out && fclose(out) == 0);
}

/* Each pass opens the image anew, so that it sees what reached the file. */
static struct check_totals pass(bool repair, struct buffer *report)
{
    struct check_target target;
    struct check_totals totals = {0};
    struct check_request request = {repair, &(struct findings){keep_finding, report}};
    buffer_printf(report, "pass:\n");
    if (open_target(&target))
        require(check_image(&target, &request, &totals, &err));
    if (target.volume && repair)
        draw(target.volume);
    close_target(&target);
    return totals;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!path)
        prepare();
    damage(data, MIN_OF(size / EDIT_SIZE, MAX_EDITS));

    struct buffer report = {0};
    struct check_totals before = pass(true, &report);
    if (before.repairable && !strstr((char *)report.bytes, "not repaired")) {
        struct check_totals after = pass(false, &report);
        if (after.faults > before.faults || (after.repairable && !before.faults)) {
            fputs((char *)report.bytes, stderr);
            abort();
        }
    }
    buffer_free(&report);
    return 0;
}
