#include "tests/unit/image/fixture.h"

#include "core/base/bytes.h"
#include "core/image/compression.h"
#include "core/image/track_layout.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static char log_text[8192];
static char findings_text[8192];

void make_track(struct track_image *contents, uint32_t track, unsigned version)
{
    track_image_format(contents, cchh_of_track((struct track){track}, HEADS));
    unsigned random = track * 1009 + version;
    uint8_t data[1000] = {0};
    for (unsigned number = 1; version && number <= 1 + (track + version) % 3; number++) {
        uint16_t length = (uint16_t)(200 + rand_r(&random) % 800);
        for (size_t i = 0; i < length; i += 16)
            data[i] = (uint8_t)rand_r(&random);
        track_image_append(contents, (uint8_t)number, NULL, 0, data, length);
    }
}

void make_image(const char *path, enum image_format format, uint32_t cylinders, uint32_t filled)
{
    struct error err;
    struct image_builder *builder;
    struct track_image contents = {0};
    assert_ok(
        image_builder_start(path, format, device_find("2311"), cylinders, true, &builder, &err));
    bool ok = true;
    for (uint32_t track = 0; ok && track < filled; track++) {
        make_track(&contents, track, 1);
        ok = image_builder_add(builder, (struct track){track}, &contents, &err);
    }
    assert_ok(ok && image_builder_finish(builder, &err));
    image_builder_free(builder);
    track_image_free(&contents);
}

static void add_line(char *text, const char *prefix, const char *line)
{
    size_t used = strlen(text);
    snprintf(text + used, sizeof log_text - used, "%s%s\n", prefix, line);
}

static void keep_line(void *context, const char *line)
{
    add_line(context, "", line);
}

const char *logged(void)
{
    return log_text;
}

struct opened open_with(const struct host_io *io, const char *path, struct image_options options)
{
    struct error err;
    struct opened opened = {image_set_new(io, &(struct log){keep_line, log_text})};
    assert_ok(image_open(opened.set, path, &options, &opened.image, &err));
    return opened;
}

struct opened open_image(const char *path, enum image_access access)
{
    return open_with(NULL, path, (struct image_options){access});
}

bool can_open(const char *path, struct image_options options, struct error *err)
{
    struct image_set *set = image_set_new(NULL, NULL);
    struct image *image;
    bool ok = image_open(set, path, &options, &image, err);
    image_set_free(set);
    return ok;
}

bool try_put(struct image *image, uint32_t track, unsigned version, struct error *err)
{
    struct track_image contents = {0};
    make_track(&contents, track, version);
    bool ok = image_write_track(image, (struct track){track}, &contents, err);
    track_image_free(&contents);
    return ok;
}

void put(struct image *image, uint32_t track, unsigned version)
{
    struct error err;
    if (!try_put(image, track, version, &err))
        cr_assert_fail("%s", err.message);
}

void commit(struct opened opened, uint32_t first, uint32_t count, unsigned version)
{
    struct error err;
    assert_ok(image_set_begin(opened.set, &err));
    for (uint32_t i = 0; i < count; i++)
        put(opened.image, first + i, version);
    assert_ok(image_set_commit(opened.set, &err));
}

bool holds(struct image *image, uint32_t track, unsigned version)
{
    struct error err;
    struct track_image found = {0};
    struct track_image wanted = {0};
    make_track(&wanted, track, version);
    bool same = image_read_track(image, (struct track){track}, &found, &err) &&
                track_equal(&found, &wanted);
    track_image_free(&found);
    track_image_free(&wanted);
    return same;
}

static void keep_finding(void *context, const struct finding *finding)
{
    static const char *const LEVELS[] = {"note: ", "repairable: ", "fault: "};
    add_line(context, LEVELS[finding->level], finding->message);
}

const char *findings_of(struct image *image)
{
    struct error err;
    findings_text[0] = '\0';
    assert_ok(image_check(image, &(struct findings){keep_finding, findings_text}, &err));
    return findings_text;
}

uint32_t file_hash(const char *path)
{
    uint8_t chunk[1 << 16];
    uint32_t hash = 0;
    int fd = open(path, O_RDONLY);
    cr_assert(fd >= 0, "%s", path);
    for (ssize_t got; (got = read(fd, chunk, sizeof chunk)) > 0;)
        hash = checksum(hash, chunk, (size_t)got);
    close(fd);
    return hash;
}

static struct stat status_of(const char *path)
{
    struct stat status;
    cr_assert(stat(path, &status) == 0, "%s", path);
    return status;
}

uint64_t file_size(const char *path)
{
    return (uint64_t)status_of(path).st_size;
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

void patch_file(const char *path, uint64_t offset, const void *bytes, size_t length)
{
    int fd = open(path, O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
    cr_assert(pwrite(fd, bytes, length, (off_t)offset) == (ssize_t)length);
    close(fd);
}

uint32_t peek_le32(const char *path, uint64_t offset)
{
    uint8_t bytes[4];
    int fd = open(path, O_RDONLY);
    cr_assert(pread(fd, bytes, sizeof bytes, (off_t)offset) == sizeof bytes);
    close(fd);
    return get_le32(bytes);
}

void shift_time(const char *path, int seconds)
{
    struct timespec time = status_of(path).st_mtim;
    time.tv_sec += seconds;
    cr_assert(utimensat(AT_FDCWD, path, (struct timespec[]){time, time}, 0) == 0);
}
