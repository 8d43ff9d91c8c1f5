#include "tests/unit/image/fixture.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(lock, .init = scratch_enter, .fini = scratch_leave);

struct holder {
    pid_t pid;
    int leash; /* it ends when this is closed, or when its time is up */
};

static struct holder hold(const char *path, int flags, bool locks, unsigned microseconds)
{
    int ready[2];
    int leash[2];
    char byte = 0;
    cr_assert(pipe(ready) == 0 && pipe(leash) == 0);
    pid_t pid = fork();
    if (pid == 0) {
        closefrom(MAX_OF(ready[1], leash[1]) + 1);
        close(leash[1]);
        int fd = open(path, flags);
        if (fd < 0 || (locks && flock(fd, LOCK_EX) != 0) || write(ready[1], &byte, 1) != 1)
            _exit(1);
        _exit(microseconds ? usleep(microseconds) : (int)read(leash[0], &byte, 1));
    }
    close(ready[1]);
    close(leash[0]);
    cr_assert(read(ready[0], &byte, 1) == 1);
    close(ready[0]);
    return (struct holder){pid, leash[1]};
}

static void let_go(struct holder holder)
{
    close(holder.leash);
    cr_assert(waitpid(holder.pid, NULL, 0) == holder.pid);
}

Test(lock, a_second_writer_is_refused_and_a_reader_is_not)
{
    struct error err;
    struct image *again;
    make_image("a.img", IMAGE_CKD, 2, 2);
    struct opened first = open_image("a.img", IMAGE_WRITE);
    assert_fails(can_open("a.img", (struct image_options){IMAGE_WRITE_IF_ABLE}, &err), ERR_BUSY,
                 "in use by another dasdfs");
    assert_ok(can_open("a.img", (struct image_options){IMAGE_READ}, &err));
    assert_fails(
        image_open(first.set, "./a.img", &(struct image_options){IMAGE_WRITE}, &again, &err),
        ERR_BUSY, "given twice");
    image_set_free(first.set);
}

Test(lock, a_writer_waits_for_one_that_is_just_ending)
{
    struct error err;
    make_image("a.img", IMAGE_CKD, 2, 2);
    struct holder holder = hold("a.img", O_RDWR, true, 200000);
    assert_ok(can_open("a.img", (struct image_options){IMAGE_WRITE}, &err));
    let_go(holder);
}

Test(lock, a_process_that_has_it_open_for_writing_is_named_though_it_takes_no_lock)
{
    struct error err;
    struct image_builder *builder;
    make_image("a.img", IMAGE_CCKD, 2, 2);
    struct holder holder = hold("a.img", O_RDWR, false, 0);
    char words[40];
    snprintf(words, sizeof words, "(process %d)", holder.pid);
    assert_fails(can_open("a.img", (struct image_options){IMAGE_WRITE}, &err), ERR_BUSY, words);
    assert_fails(
        image_builder_start("a.img", IMAGE_CKD, device_find("2311"), 1, true, &builder, &err),
        ERR_BUSY, words);
    let_go(holder);
    holder = hold("a.img", O_RDONLY, false, 0);
    assert_ok(can_open("a.img", (struct image_options){IMAGE_WRITE}, &err));
    let_go(holder);
}

Test(lock, a_writer_that_comes_later_is_noticed_at_the_next_epoch)
{
    struct error err;
    struct powercut *cut = powercut_new();
    make_image("a.img", IMAGE_CKD, 2, 2);
    struct opened opened =
        open_with(powercut_io(cut), "a.img", (struct image_options){IMAGE_WRITE});
    struct holder holder = hold("a.img", O_RDWR, false, 0);
    powercut_advance_clock(cut, 2);
    assert_ok(image_set_begin(opened.set, &err));
    put(opened.image, 1, 2);
    assert_fails(image_set_commit(opened.set, &err), ERR_BUSY, "open for writing");
    let_go(holder);
    commit(opened, 1, 1, 2);
    image_set_free(opened.set);
    powercut_free(cut);
}

Test(lock, writing_stops_when_the_image_is_changed_or_replaced_underneath)
{
    for (int replaced = 0; replaced <= 1; replaced++) {
        struct error err;
        make_image("a.img", IMAGE_CKD, 2, 2);
        make_image("b.img", IMAGE_CKD, 2, 2);
        struct opened opened = open_image("a.img", IMAGE_WRITE);
        commit(opened, 1, 1, 2);
        if (replaced)
            cr_assert(rename("b.img", "a.img") == 0);
        else
            shift_time("a.img", 1);
        uint32_t hash = file_hash("a.img");
        assert_ok(image_set_begin(opened.set, &err));
        put(opened.image, 1, 3);
        assert_fails(image_set_commit(opened.set, &err), ERR_READ_ONLY, "something else");
        cr_assert(image_read_only_reason(opened.image) && holds(opened.image, 1, 2));
        image_set_free(opened.set);
        cr_assert(file_hash("a.img") == hash && !file_exists(JOURNAL_OF("a.img")));
    }
}

Test(lock, a_change_underneath_a_long_transaction_is_not_written_over_by_its_undo)
{
    struct error err;
    make_image("a.img", IMAGE_CKD, 60, 2);
    struct opened opened = open_image("a.img", IMAGE_WRITE);
    assert_ok(image_set_begin(opened.set, &err));
    for (uint32_t track = 0; track < 600; track++)
        put(opened.image, track, 2);
    shift_time("a.img", 1);
    uint32_t hash = file_hash("a.img");
    image_set_abort(opened.set);
    image_set_free(opened.set);
    cr_assert(file_hash("a.img") == hash && file_exists(JOURNAL_OF("a.img") ".stale"));
}
