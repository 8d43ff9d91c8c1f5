#include "core/base/bytes.h"
#include "core/image/host_io.h"
#include "core/service/vm/allocate.h"
#include "core/service/vm/directory_disk.h"
#include "core/service/vm/format.h"
#include "core/service/vm/source.h"
#include "tests/support/scratch.h"

#include <stdio.h>
#include <stdlib.h>

static struct error err;
static struct cp_disk disk;
static struct cp_volume volume;

static void close_volume(void)
{
    cp_volume_free(&volume);
    image_set_free(disk.set);
    disk = (struct cp_disk){0};
}

static void leave(void)
{
    if (disk.set)
        close_volume();
    scratch_leave();
}

TestSuite(cp_volume, .init = scratch_enter, .fini = leave);

static void make_volume(const struct host_io *io)
{
    struct volser volser;
    assert_ok(volser_parse("VMSRES", &volser, &err));
    assert_ok(cp_format_new_ckd("cp", IMAGE_CKD, device_find("2314"), 3,
                                &(struct cp_format_request){&volser}, &err));
    disk.set = image_set_new(io, NULL);
    assert_ok(image_open(disk.set, "cp", &(struct image_options){IMAGE_WRITE}, &disk.image, &err));
    assert_ok(cp_volume_load(&disk, &volume, &err));
    assert_ok(
        cp_allocate(&volume, &(struct allocation){ALLOCATION_DRCT, 1, 2}, 1, false, NULL, &err));
}

static void write_directory(const char *user)
{
    char *text = string_format("DIRECTORY 0 2314 VMSRES\nUSER %s PW\n CONSOLE 9 3215\n", user);
    struct vm_directory directory = {0};
    struct remarks remarks = {0};
    cp_directory_parse(text, strlen(text), &directory, &remarks);
    cr_assert(remarks.count == 0);
    assert_ok(cp_directory_write(&volume, &directory, NULL, &err));
    cp_directory_free(&directory);
    free(text);
}

static void assert_track_fits(const struct device *device, const struct track_image *track)
{
    uint32_t balance = device_empty_balance(device);
    struct record record;
    for (size_t cursor = 0; track_image_next(track, &cursor, &record);)
        cr_assert(device_add_record(device, &balance, record.key_length, record.data_length),
                  "record %u of head %u overfills a %s", record.address.record,
                  record.address.cchh.head, device->name);
}

Test(cp_volume, every_track_fits_the_real_device)
{
    static const uint8_t MAP[CP_PAGE_SIZE];
    struct track_image track = {0};
    size_t devices = 0;
    const struct device *device;
    for (size_t i = 0; (device = device_at(i)); i++) {
        if (!pages_check_device(device, &err))
            continue;
        devices++;
        cp_label_track_build(device, &(struct cp_label){0}, MAP, device->cylinders,
                             &(struct alternate_tracks){0}, &track);
        assert_track_fits(device, &track);
        struct record map;
        cr_assert(track_image_find(&track, CP_MAP_RECORD, &map));
        cr_assert(map.data_length > device->cylinders && map.data[device->cylinders] == CP_MAP_END);
        for (uint32_t number = 1; number < 2 * device->heads; number++) {
            pages_format_track(device, cchh_of_track((struct track){number}, device->heads),
                               &track);
            assert_track_fits(device, &track);
        }
    }
    cr_assert(devices >= 8);
    track_image_free(&track);
}

/* After each write to a host file, reads a copy of the image alone, as Hercules would. */
struct watch {
    bool is_on;
    unsigned saw_old;
    unsigned saw_new;
};

static void copy_image(void)
{
    static uint8_t bytes[1 << 20];
    FILE *from = fopen("cp", "rb");
    FILE *to = fopen("snapshot", "wb");
    cr_assert(from && to);
    cr_assert(fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, from), to) > 0);
    cr_assert(fclose(from) == 0 && fclose(to) == 0);
}

static void look(struct watch *watch)
{
    struct cp_disk copy = {image_set_new(NULL, NULL)};
    struct cp_volume seen;
    struct vm_directory directory;
    copy_image();
    assert_ok(image_open(copy.set, "snapshot", &(struct image_options){0}, &copy.image, &err));
    assert_ok(cp_volume_load(&copy, &seen, &err));
    assert_ok(cp_directory_read(&seen, &directory, &err));
    cr_assert(directory.user_count == 1 && directory.users[0].device_count == 1);
    watch->saw_old += cp_directory_find_user(&directory, "OLD") != NULL;
    watch->saw_new += cp_directory_find_user(&directory, "NEW") != NULL;
    cp_directory_free(&directory);
    cp_volume_free(&seen);
    image_set_free(copy.set);
}

static ssize_t write_and_look(void *context, int fd, const void *bytes, size_t length,
                              uint64_t offset)
{
    const struct host_io *real = host_io_real();
    ssize_t written = real->write(real->context, fd, bytes, length, offset);
    if (((struct watch *)context)->is_on)
        look(context);
    return written;
}

Test(cp_volume, the_label_points_to_a_whole_directory_after_every_write)
{
    struct watch watch = {0};
    struct host_io io = *host_io_real();
    io.context = &watch;
    io.write = write_and_look;
    make_volume(&io);
    write_directory("OLD");
    watch.is_on = true;
    write_directory("NEW");
    cr_assert(watch.saw_old > 1 && watch.saw_new > 0);
    close_volume();
}

static void assert_damage_is_found(uint32_t page, size_t at, uint32_t value, const char *words)
{
    uint8_t bytes[CP_PAGE_SIZE];
    struct vm_directory directory;
    uint32_t address = cp_page_address(&disk, 1, page);
    assert_ok(cp_disk_begin(&disk, &err) && cp_page_read(&disk, address, bytes, &err));
    put_be32(bytes + at, value);
    assert_ok(cp_page_write(&disk, address, bytes, &err));
    assert_fails(cp_directory_read(&volume, &directory, &err), ERR_DAMAGED, words);
    cp_directory_free(&directory);
    image_set_abort(disk.set);
}

Test(cp_volume, a_damaged_directory_is_refused_by_name)
{
    make_volume(NULL);
    write_directory("A");
    assert_damage_is_found(1, 4, 0x00010100, "two pointers lead to byte 0");
    assert_damage_is_found(1, 0, 4090, "passes the page's end");
    assert_damage_is_found(1, 28, 0, "user A: a pointer is missing");
    assert_damage_is_found(1, 28, 0x00090100, "no page 1 on cylinder 9");
    assert_damage_is_found(2, 0, 4080, "passes the page's end");
    assert_damage_is_found(2, 60, 0x00010200, "two pointers");
}
