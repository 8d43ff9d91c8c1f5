#include "tests/support/powercut.h"

#include "core/base/fileio.h"
#include "core/base/memory.h"
#include "core/image/host_file.h"
#include "tests/support/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SECTOR = 512 };
enum action { WRITE, RESIZE, SYNC, SYNC_FOLDER, CREATE, REMOVE, RENAME, NOTHING };

struct recorded_file {
    char *path;
    struct stat status; /* before the first step */
    struct buffer contents;
    bool created;
};

struct step {
    enum action action;
    size_t file;
    uint64_t offset;
    struct buffer bytes;
    char *path; /* the folder, or the new name */
    struct timespec modified;
};

struct powercut {
    struct host_io io;
    struct host_io next_io;
    uint64_t boot_id;
    uint64_t next_boot_id;
    int64_t clock_ahead;
    struct recorded_file *files;
    size_t file_count, file_capacity;
    struct step *steps;
    size_t count, capacity;
    size_t syncs, skipped_sync;
    uint64_t bytes_written;
    size_t failing_from, failing_count;
    int failure;
    bool fails_next_write;
};

static void load(int fd, struct buffer *contents)
{
    struct error err;
    size_t size = (size_t)lseek(fd, 0, SEEK_END);
    contents->length = 0;
    assert_ok(file_read_at(fd, 0, buffer_reserve(contents, size), size, "a recorded file", &err));
    contents->length = size;
}

static size_t find_file(struct powercut *cut, int fd, bool created)
{
    struct stat status;
    cr_assert(fstat(fd, &status) == 0);
    for (size_t i = cut->file_count; !created && i-- > 0;)
        if (same_inode(&cut->files[i].status, &status))
            return i;
    char *link = string_format("/proc/self/fd/%d", fd);
    struct recorded_file file = {realpath(link, NULL), status, .created = created};
    free(link);
    cr_assert(file.path);
    load(fd, &file.contents);
    cut->files = array_reserve(cut->files, &cut->file_capacity, cut->file_count + 1, sizeof file);
    cut->files[cut->file_count] = file;
    return cut->file_count++;
}

static size_t find_named(struct powercut *cut, const char *path)
{
    int fd = open(path, O_RDONLY);
    cr_assert(fd >= 0, "%s", path);
    size_t file = find_file(cut, fd, false);
    close(fd);
    return file;
}

static int record(struct powercut *cut, struct step step, int fd)
{
    struct stat status;
    if (fd >= 0 && fstat(fd, &status) == 0)
        step.modified = status.st_mtim;
    cut->steps = array_reserve(cut->steps, &cut->capacity, cut->count + 1, sizeof step);
    cut->steps[cut->count++] = step;
    return 0;
}

static bool is_failing(const struct powercut *cut)
{
    return cut->count >= cut->failing_from && cut->count - cut->failing_from < cut->failing_count;
}

static int refuse(struct powercut *cut)
{
    record(cut, (struct step){.action = NOTHING}, -1);
    cut->fails_next_write = false;
    errno = cut->failure;
    return -1;
}

static int on_create(void *context, const char *path, mode_t mode)
{
    struct powercut *cut = context;
    int fd = is_failing(cut) ? refuse(cut) : host_io_real()->create(NULL, path, mode);
    if (fd >= 0)
        record(cut, (struct step){CREATE, find_file(cut, fd, true)}, fd);
    return fd;
}

static ssize_t on_write(void *context, int fd, const void *bytes, size_t length, uint64_t offset)
{
    struct powercut *cut = context;
    if (cut->fails_next_write || (is_failing(cut) && length <= HOST_PAGE_SIZE))
        return refuse(cut);
    if (is_failing(cut)) {
        length =
            length / 2 / HOST_PAGE_SIZE * HOST_PAGE_SIZE + HOST_PAGE_SIZE - offset % HOST_PAGE_SIZE;
        cut->fails_next_write = true;
    }
    struct step step = {WRITE, find_file(cut, fd, false), offset};
    cr_assert(pwrite(fd, bytes, length, (off_t)offset) == (ssize_t)length);
    buffer_append(&step.bytes, bytes, length);
    record(cut, step, fd);
    cut->bytes_written += length;
    return (ssize_t)length;
}

static int on_resize(void *context, int fd, uint64_t size)
{
    struct powercut *cut = context;
    if (is_failing(cut))
        return refuse(cut);
    struct step step = {RESIZE, find_file(cut, fd, false), size};
    cr_assert(ftruncate(fd, (off_t)size) == 0);
    return record(cut, step, fd);
}

static int on_sync(void *context, int fd)
{
    struct powercut *cut = context;
    if (is_failing(cut))
        return refuse(cut);
    enum action action = cut->syncs++ == cut->skipped_sync ? NOTHING : SYNC;
    return record(cut, (struct step){action, find_file(cut, fd, false)}, -1);
}

static int on_sync_folder(void *context, const char *folder)
{
    struct powercut *cut = context;
    if (is_failing(cut))
        return refuse(cut);
    enum action action = cut->syncs++ == cut->skipped_sync ? NOTHING : SYNC_FOLDER;
    return record(cut, (struct step){action, .path = realpath(folder, NULL)}, -1);
}

static int on_remove(void *context, const char *path)
{
    struct powercut *cut = context;
    if (is_failing(cut))
        return refuse(cut);
    record(cut, (struct step){REMOVE, find_named(cut, path)}, -1);
    return unlink(path);
}

static int on_rename(void *context, const char *from, const char *to)
{
    struct powercut *cut = context;
    if (is_failing(cut))
        return refuse(cut);
    record(cut, (struct step){RENAME, find_named(cut, from), .path = string_copy(to)}, -1);
    return rename(from, to);
}

static uint64_t on_boot_id(void *context)
{
    return ((struct powercut *)context)->boot_id;
}

static uint64_t on_next_boot_id(void *context)
{
    return ((struct powercut *)context)->next_boot_id;
}

static int64_t on_now(void *context)
{
    return host_io_real()->now(NULL) + ((struct powercut *)context)->clock_ahead;
}

static int pretend_sync(void *context, int fd)
{
    (void)context, (void)fd;
    return 0;
}

static int pretend_sync_folder(void *context, const char *folder)
{
    (void)context, (void)folder;
    return 0;
}

struct powercut *powercut_new(void)
{
    struct powercut *cut = memory_new(1, sizeof *cut);
    cut->io = (struct host_io){cut,       on_create, on_write,   on_resize, on_sync, on_sync_folder,
                               on_remove, on_rename, on_boot_id, on_now};
    cut->next_io = *host_io_real();
    cut->next_io.context = cut;
    cut->next_io.sync = pretend_sync;
    cut->next_io.sync_folder = pretend_sync_folder;
    cut->next_io.boot_id = on_next_boot_id;
    cut->boot_id = host_io_real()->boot_id(NULL) | 1;
    cut->skipped_sync = SIZE_MAX;
    return cut;
}

void powercut_free(struct powercut *cut)
{
    for (size_t i = 0; i < cut->file_count; i++) {
        free(cut->files[i].path);
        buffer_free(&cut->files[i].contents);
    }
    for (size_t i = 0; i < cut->count; i++) {
        free(cut->steps[i].path);
        buffer_free(&cut->steps[i].bytes);
    }
    free(cut->files);
    free(cut->steps);
    free(cut);
}

const struct host_io *powercut_io(struct powercut *cut)
{
    return &cut->io;
}

size_t powercut_steps(const struct powercut *cut)
{
    return cut->count;
}

size_t powercut_syncs(const struct powercut *cut)
{
    return cut->syncs;
}

uint64_t powercut_bytes_written(const struct powercut *cut)
{
    return cut->bytes_written;
}

void powercut_fail(struct powercut *cut, size_t step, size_t count, int host_errno)
{
    cut->failing_from = step;
    cut->failing_count = count;
    cut->failure = host_errno;
}

void powercut_skip_sync(struct powercut *cut, size_t number)
{
    cut->skipped_sync = number;
}

void powercut_reboot(struct powercut *cut)
{
    cut->boot_id += 2;
}

void powercut_advance_clock(struct powercut *cut, int seconds)
{
    cut->clock_ahead += seconds * NANOSECONDS_PER_SECOND;
}

struct crash_scene {
    const struct powercut *cut;
    size_t step;
    enum crash crash;
    unsigned random;
    size_t loss; /* in eighths: how much of what is not synced gets lost */
};

static size_t roll(struct crash_scene *scene, size_t sides)
{
    return (size_t)rand_r(&scene->random) / 8 % sides;
}

static void resize(struct buffer *contents, size_t size)
{
    if (size > contents->length)
        memset(buffer_reserve(contents, size - contents->length), 0, size - contents->length);
    contents->length = size;
}

static void apply_part(struct buffer *contents, const struct step *step, size_t from, size_t to)
{
    resize(contents, MAX_OF(contents->length, step->offset + to));
    memcpy(contents->bytes + step->offset + from, step->bytes.bytes + from, to - from);
}

static void apply(struct buffer *contents, const struct step *step)
{
    if (step->action == RESIZE)
        resize(contents, step->offset);
    else
        apply_part(contents, step, 0, step->bytes.length);
}

static void apply_unsynced(struct crash_scene *scene, struct buffer *contents,
                           const struct step *step)
{
    if (step->action == RESIZE || roll(scene, 2)) {
        if (roll(scene, 8) >= scene->loss)
            apply(contents, step);
        return;
    }
    for (size_t from = 0, to; from < step->bytes.length; from = to) {
        to = MIN_OF(step->bytes.length, from + SECTOR - (step->offset + from) % SECTOR);
        if (roll(scene, 8) >= scene->loss)
            apply_part(contents, step, from, to);
    }
}

static bool changes(const struct step *step, size_t file)
{
    return step->file == file && (step->action == WRITE || step->action == RESIZE);
}

/* A kill may stop the step in progress between two of its pages. */
static void apply_interrupted(struct crash_scene *scene, size_t file, struct buffer *contents)
{
    if (scene->step == scene->cut->count || !changes(&scene->cut->steps[scene->step], file))
        return;
    const struct step *step = &scene->cut->steps[scene->step];
    uint64_t end =
        (step->offset + roll(scene, step->bytes.length + 1)) / HOST_PAGE_SIZE * HOST_PAGE_SIZE;
    if (step->action == WRITE && end > step->offset && end < step->offset + step->bytes.length)
        apply_part(contents, step, 0, end - step->offset);
}

static struct timespec rebuild(struct crash_scene *scene, size_t file, struct buffer *contents)
{
    const struct powercut *cut = scene->cut;
    size_t safe = scene->step;
    while (scene->crash == CRASH_POWER && safe &&
           !(cut->steps[safe - 1].action == SYNC && cut->steps[safe - 1].file == file))
        safe--;
    struct timespec modified = cut->files[file].status.st_mtim;
    size_t *unsynced = memory_new(scene->step, sizeof *unsynced);
    size_t count = 0;
    buffer_append(contents, cut->files[file].contents.bytes, cut->files[file].contents.length);
    for (size_t i = 0; i < scene->step; i++) {
        if (!changes(&cut->steps[i], file))
            continue;
        modified = cut->steps[i].modified;
        if (i < safe)
            apply(contents, &cut->steps[i]);
        else
            unsynced[count++] = i;
    }
    bool reorders = roll(scene, 2);
    for (size_t i = 0; i < count; i++) {
        size_t pick = reorders ? i + roll(scene, count - i) : i;
        apply_unsynced(scene, contents, &cut->steps[unsynced[pick]]);
        unsynced[pick] = unsynced[i];
    }
    if (scene->crash == CRASH_KILL)
        apply_interrupted(scene, file, contents);
    free(unsynced);
    return modified;
}

static bool name_change_holds(struct crash_scene *scene, size_t index)
{
    const struct powercut *cut = scene->cut;
    char *folder = path_folder(cut->files[cut->steps[index].file].path);
    bool holds = scene->crash != CRASH_POWER;
    for (size_t i = index; !holds && i < scene->step; i++)
        holds = cut->steps[i].action == SYNC_FOLDER && strcmp(cut->steps[i].path, folder) == 0;
    free(folder);
    return holds || roll(scene, 2);
}

/* NULL if the file does not exist after the crash. */
static const char *name_after(struct crash_scene *scene, size_t file)
{
    const struct recorded_file *recorded = &scene->cut->files[file];
    const char *name = recorded->created ? NULL : recorded->path;
    for (size_t i = 0; i < scene->step; i++) {
        const struct step *step = &scene->cut->steps[i];
        if (step->file != file || step->action < CREATE || step->action > RENAME)
            continue;
        if (!name_change_holds(scene, i))
            break;
        name = step->action == CREATE ? recorded->path : step->path;
    }
    return name;
}

/* In place, so that an image keeps its inode, and only where it differs, for speed. */
static void store(const char *path, const struct buffer *contents, struct timespec modified)
{
    enum { CHUNK = 64 << 10 };
    uint8_t present[CHUNK];
    int fd = open(path, O_RDWR | O_CREAT, S_IRUSR | S_IWUSR);
    bool ok = fd >= 0 && ftruncate(fd, (off_t)contents->length) == 0;
    for (size_t at = 0; ok && at < contents->length; at += CHUNK) {
        size_t length = MIN_OF(CHUNK, contents->length - at);
        ok = pread(fd, present, length, (off_t)at) == (ssize_t)length &&
             (memcmp(present, contents->bytes + at, length) == 0 ||
              pwrite(fd, contents->bytes + at, length, (off_t)at) == (ssize_t)length);
    }
    cr_assert(ok && futimens(fd, (struct timespec[]){modified, modified}) == 0, "%s", path);
    close(fd);
}

const struct host_io *powercut_crash(struct powercut *cut, size_t step, enum crash crash,
                                     unsigned seed)
{
    cr_assert(step <= cut->count);
    struct crash_scene scene = {cut, step, crash, seed * 7919U + (unsigned)step};
    for (size_t i = 0; i < cut->count; i++) {
        const struct step *past = &cut->steps[i];
        if (past->action == CREATE || past->action == REMOVE || past->action == RENAME)
            unlink(past->path ? past->path : cut->files[past->file].path);
    }
    struct buffer contents = {0};
    for (size_t file = 0; file < cut->file_count; file++) {
        const char *name = name_after(&scene, file);
        scene.loss = roll(&scene, 9);
        contents.length = 0;
        if (name)
            store(name, &contents, rebuild(&scene, file, &contents));
    }
    buffer_free(&contents);
    cut->next_boot_id = cut->boot_id + (crash == CRASH_POWER ? 2 : 0);
    return &cut->next_io;
}
