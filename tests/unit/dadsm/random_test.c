#include "core/image/host_io.h"
#include "tests/unit/dadsm/workload.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <unistd.h>

TestSuite(random, .init = one_volume_enter, .fini = one_volume_leave);

static bool random_transaction(unsigned *seed, unsigned names)
{
    bool ok = true;
    assert_ok(volume_set_begin(set, &err));
    for (int left = 1 + rand_r(seed) % 3; ok && left > 0; left--)
        ok = random_request(seed, names);
    return volume_set_end(set, ok, &err);
}

Test(random, requests_keep_every_count_and_chain_exact_and_refusals_change_nothing)
{
    use_volume((struct test_volume){.device = "2311", .cylinders = 60, .vtoc_tracks = 9});
    unsigned seed = 1;
    unsigned committed = 0;
    uint32_t most_extents = 0;
    for (int round = 1; round <= 4000; round++) {
        char *before = string_copy(free_extents());
        uint32_t free_dscbs = dadsm_lspace(volume).free_dscbs;
        if (random_transaction(&seed, 200)) {
            committed++;
        } else {
            cr_assert_str_eq(free_extents(), before);
            cr_assert_eq(dadsm_lspace(volume).free_dscbs, free_dscbs);
        }
        free(before);
        most_extents = MAX_OF(most_extents, dadsm_lspace(volume).extents);
        struct test_report report = test_vtoc_report(volume);
        cr_assert_str_empty(report.text, "round %d: %s", round, report.text);
        if (round % 500 == 0)
            assert_sound();
    }
    cr_assert_gt(committed, 1000);
    cr_assert_gt(most_extents, SPACE_ENTRIES_PER_DSCB);
}

static void assert_list_is_whole(const struct volume *copy, struct cchhr next,
                                 enum dscb_format format)
{
    struct dscb dscb;
    for (; !cchhr_is_none(next); next = dscb_next(&dscb))
        cr_assert(vtoc_dscb_at(copy, next, &dscb) && dscb_format(&dscb) == format);
}

static void copy_image(void)
{
    int from = open("TEST01.img", O_RDONLY);
    int to = open("COPY.img", O_WRONLY | O_CREAT, 0600);
    cr_assert_gt(sendfile(to, from, NULL, 1 << 24), 0);
    close(from);
    close(to);
}

/* Without its journal, the image must be sound, or say that its free space is not. */
static void assert_bootable(size_t *guarded)
{
    struct error error;
    struct image *image;
    struct volume *copy;
    struct dscb dscb;
    struct volume_set *copies = volume_set_new(NULL, NULL);
    copy_image();
    cr_assert(image_open(volume_set_images(copies), "COPY.img", &(struct image_options){0}, &image,
                         &error) &&
                  volume_set_add(copies, image, &copy, &error),
              "%s", error.message);
    cr_assert(vtoc_dscb_at(copy, vtoc_format4_address(copy), &dscb));
    struct format4 format4 = format4_decode(&dscb);
    struct test_report report = test_vtoc_report(copy);
    if (format4.indicators & VTOCI_DOS) {
        ++*guarded;
        cr_assert(format4.indicators & VTOCI_DIRF);
        cr_assert_null(strstr(report.text, "fault"), "%s", report.text);
    } else {
        cr_assert_str_empty(report.text, "%s", report.text);
    }
    assert_list_is_whole(copy, (struct cchhr){{0, 1}, 2}, DSCB_FREE_SPACE);
    assert_list_is_whole(copy, format4.first_format6, DSCB_SHARED_SPACE);
    volume_set_free(copies);
}

static ssize_t write_and_look(void *context, int fd, const void *bytes, size_t length,
                              uint64_t offset)
{
    const struct host_io *real = host_io_real();
    ssize_t written = real->write(real->context, fd, bytes, length, offset);
    assert_bootable(context);
    return written;
}

Test(random, the_image_alone_is_bootable_after_every_write)
{
    use_volume((struct test_volume){.device = "2311", .cylinders = 30, .vtoc_tracks = 9});
    unsigned seed = 2;
    for (int round = 0; round < 500; round++)
        random_transaction(&seed, 120);

    size_t guarded = 0;
    struct host_io io = *host_io_real();
    io.context = &guarded;
    io.write = write_and_look;
    volume_set_free(set);
    set = volume_set_new(&io, NULL);
    volume = test_volume_open(set, NULL);
    for (int round = 0; round < 400; round++) {
        assert_ok(volume_set_begin(set, &err));
        volume_set_end(set, random_request(&seed, 120), &err);
    }
    cr_assert_gt(guarded, 200);
    assert_sound();
}
