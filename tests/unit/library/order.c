/* The order in which tracks reach the image, which is all that protects it from Hercules. */
#include "tests/unit/library/shelf.h"

#include "core/image/host_io.h"

#include <sys/stat.h>

enum { HEADER_SIZE = 512, SLOT_SIZE = 13312, DIRECTORY_TRACKS = 3 };

static struct host_io watched_io;
static struct buffer order;

/* One letter for a row of writes: m for members, v for the VTOC, a digit for a directory track. */
static void note_write(uint64_t offset)
{
    struct track first;
    dataset_locate_track(dscb(), 0, &first);
    int64_t track = (int64_t)((offset - HEADER_SIZE) / SLOT_SIZE) - first.number;
    uint8_t letter = track < 0 ? 'v' : track < DIRECTORY_TRACKS ? (uint8_t)('0' + track) : 'm';
    if (!order.length || order.bytes[order.length - 1] != letter)
        buffer_printf(&order, "%c", letter);
}

static ssize_t watch_write(void *context, int fd, const void *bytes, size_t length, uint64_t offset)
{
    struct stat image;
    struct stat written;
    if (library && stat("VOL0.img", &image) == 0 && fstat(fd, &written) == 0 &&
        image.st_ino == written.st_ino)
        note_write(offset);
    return host_io_real()->write(context, fd, bytes, length, offset);
}

static void enter(void)
{
    shelf_enter();
    make_library("space=trk:40:0:80");
    assert_ok(volume_set_begin(volumes, &err));
    for (unsigned i = 1; i <= 1500; i++)
        assert_ok(store_entry(&(struct member){numbered(i)}, 0, i));
    assert_ok(volume_set_end(volumes, true, &err));
    assert_ok(image_set_sync(volume_set_images(volumes), &err));
    library_free(library);
    library = NULL;
    volume_set_free(volumes);

    watched_io = *host_io_real();
    watched_io.write = watch_write;
    volumes = volume_set_new(&watched_io, NULL);
    volume = test_volume_open(volumes, "VOL0");
    reopen();
}

static void leave(void)
{
    library_free(library);
    library = NULL;
    buffer_free(&order);
    shelf_leave();
}

TestSuite(order, .init = enter, .fini = leave);

Test(order, a_member_comes_before_its_dscb_and_the_directory_is_written_from_the_end)
{
    store("FIRST", 800, 1);
    cr_assert_str_eq((char *)order.bytes, "mv210");
}

Test(order, a_delete_writes_the_directory_from_the_start)
{
    delete_member("M00001");
    cr_assert_str_eq((char *)order.bytes, "012");
}

Test(order, a_high_name_costs_one_directory_track)
{
    store("ZEBRA", 800, 1);
    cr_assert_str_eq((char *)order.bytes, "mv2");
}
