#include "core/check/check.h"
#include "core/image/host_io.h"
#include "tests/support/volumes.h"

#include <errno.h>

TestSuite(check, .init = scratch_enter, .fini = scratch_leave);

static void ignore_finding(void *context, const struct finding *finding)
{
    (void)context, (void)finding;
}

static const struct findings IGNORED = {ignore_finding, NULL};

/* Leaves a volume whose one data set has its DS1LSTAR outside its extents. */
static void make_repairable_volume(void)
{
    struct error err;
    struct volume_set *set = volume_set_new(NULL, NULL);
    struct volume *volume = test_volume_new(set, (struct test_volume){0});
    struct dataset dataset = test_allocate(volume, "A.LIB", "dsorg=po,space=trk:2:0:1");
    dataset.last_block = (struct ttr){99, 1};
    assert_ok(transact(set, vtoc_update(volume, &dataset, &err)));
    assert_ok(image_set_sync(volume_set_images(set), &err));
    volume_set_free(set);
}

static bool check_once(const struct host_io *io, struct check_request request,
                       struct check_totals *totals, struct error *err)
{
    struct check_target target = {volume_set_new(io, NULL)};
    struct image_options options = {request.repair ? IMAGE_REPAIR : IMAGE_READ};
    struct image_set *images = volume_set_images(target.volumes);
    request.findings = &IGNORED;
    bool ok = image_open(images, "TEST01.img", &options, &target.image, err) &&
              check_image(&target, &request, totals, err) && image_set_sync(images, err);
    volume_set_free(target.volumes);
    return ok;
}

static size_t count_repairable(void)
{
    struct error err;
    struct check_totals totals = {0};
    assert_ok(check_once(NULL, (struct check_request){0}, &totals, &err));
    cr_assert(totals.datasets == 1 && totals.faults == 0);
    return totals.repairable;
}

Test(check, a_repairing_pass_counts_what_it_mends_and_the_next_finds_nothing)
{
    struct error err;
    struct check_totals totals = {0};
    make_repairable_volume();
    assert_ok(check_once(NULL, (struct check_request){.repair = true}, &totals, &err));
    cr_assert_eq(totals.repairable, 1);
    cr_assert_eq(count_repairable(), 0);
}

static ssize_t write_to_full_disk(void *context, int fd, const void *bytes, size_t length,
                                  uint64_t offset)
{
    (void)context, (void)fd, (void)bytes, (void)length, (void)offset;
    errno = ENOSPC;
    return -1;
}

Test(check, a_failure_of_the_host_is_an_error_and_no_finding)
{
    struct error err;
    struct check_totals totals = {0};
    struct host_io io = *host_io_real();
    io.write = write_to_full_disk;
    make_repairable_volume();
    assert_fails(check_once(&io, (struct check_request){.repair = true}, &totals, &err),
                 ERR_NO_SPACE, "A.LIB: not repaired");
    cr_assert_eq(count_repairable(), 1);
}

static bool say_stop(void *context, uint64_t done, uint64_t total)
{
    (void)context, (void)done, (void)total;
    return false;
}

Test(check, it_stops_when_it_is_told_to)
{
    struct error err;
    struct check_totals totals = {0};
    struct check_request request = {.repair = true, .progress = &(struct progress){say_stop, NULL}};
    make_repairable_volume();
    assert_fails(check_once(NULL, request, &totals, &err), ERR_INTERRUPTED, "interrupted");
    cr_assert_eq(count_repairable(), 1);
}
