#include "tests/unit/catalog/fixture.h"

#include "core/base/bytes.h"
#include "core/catalog/check.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

void two_volumes(void)
{
    rig_enter(2, 4);
}

const char *numbered(const char *prefix, unsigned number)
{
    static char name[64];
    snprintf(name, sizeof name, "%s%05u", prefix, number);
    return name;
}

void add_numbered(const char *prefix, unsigned count)
{
    struct error err;
    assert_ok(volume_set_begin(rig.system.volumes, &err));
    for (unsigned i = 0; i < count; i++)
        assert_ok(catbx(numbered(prefix, i), on_tapes(1)));
    assert_ok(volume_set_end(rig.system.volumes, true, &err));
}

static struct track catalog_track(uint32_t relative)
{
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    struct track track;
    cr_assert(dataset_locate_track(&dataset, relative, &track));
    return track;
}

void read_block(struct ttr address, uint8_t block[264])
{
    enum { FILE_HEADER = 512, TRACK_SLOT = 13312, FIRST_KEY = 5 + 16 + 8, RECORD = 8 + 264 };
    off_t offset = FILE_HEADER + (off_t)catalog_track(address.track).number * TRACK_SLOT +
                   FIRST_KEY + (address.record - 1) * RECORD;
    int fd = open("VOL001.img", O_RDONLY);
    cr_assert(fd >= 0 && pread(fd, block, 264, offset) == 264);
    close(fd);
}

void damage(struct ttr address, int offset, const void *bytes, size_t length)
{
    struct error err;
    struct track_image image = {0};
    struct record record;
    struct track track = catalog_track(address.track);
    assert_ok(image_read_track(volume_image(rig.volumes[0]), track, &image, &err));
    cr_assert(track_image_find(&image, address.record, &record));
    memcpy(record.data + offset, bytes, length);
    assert_done(image_write_track(volume_image(rig.volumes[0]), track, &image, &err));
    track_image_free(&image);
    rig_reopen();
}

void damage_link(struct ttr address, struct ttr next)
{
    uint8_t block[264];
    uint8_t bytes[3];
    read_block(address, block);
    put_ttr(bytes, next);
    damage(address, get_be16(block + 8) - 4, bytes, sizeof bytes);
}

struct ttr first_block_of(const char *name)
{
    struct error err;
    struct catalog_entry entry;
    assert_ok(locate(name, &entry));
    return entry.block;
}

static struct ttr following(struct ttr address)
{
    return address.record == BLOCKS_PER_TRACK
               ? (struct ttr){address.track + 1, 1}
               : (struct ttr){address.track, (uint8_t)(address.record + 1)};
}

static bool search_index(struct ttr *address, const uint8_t *name)
{
    uint8_t block[264];
    for (;;) {
        for (read_block(*address, block); memcmp(block, name, 8) < 0; read_block(*address, block))
            *address = following(*address);
        const uint8_t *entry = block + 10;
        while (memcmp(entry, name, 8) < 0)
            entry += 12 + 2 * entry[11];
        *address = get_ttr(entry + 8);
        if (entry[0] != 0xFF || ttr_is_none(*address))
            return memcmp(entry, name, 8) == 0;
    }
}

bool system_finds(const char *name)
{
    struct catalog_path path = *path_of(name);
    struct ttr address = {0, 1};
    for (size_t i = 0; i < path.count; i++)
        if (!search_index(&address, path.levels[i].bytes))
            return false;
    return true;
}

size_t blocks_in_use(void)
{
    struct dataset dataset = rig_dataset(0, "SYSCTLG");
    size_t count = 0;
    for (struct ttr at = {0, 1}; at.track < dataset_tracks(&dataset); at = following(at)) {
        uint8_t block[264];
        read_block(at, block);
        count += !bytes_all(block, 8, 0);
    }
    return count;
}

struct report {
    enum finding_level level;
    char text[4096];
};

static void keep_finding(void *context, const struct finding *finding)
{
    struct report *report = context;
    size_t used = strlen(report->text);
    if (finding->level == report->level)
        snprintf(report->text + used, sizeof report->text - used, "%s: %s\n", finding->object,
                 finding->message);
}

const char *findings_at(enum finding_level level)
{
    static struct report report;
    struct error err;
    report = (struct report){.level = level};
    assert_ok(catalog_check(rig.volumes[0], &(struct findings){keep_finding, &report}, &err));
    return report.text;
}

void assert_sound(void)
{
    const char *found = findings_at(FINDING_FAULT);
    cr_assert(!*found, "%s", found);
    found = findings_at(FINDING_REPAIRABLE);
    cr_assert(!*found, "%s", found);
}
