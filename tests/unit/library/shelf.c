#include "tests/unit/library/shelf.h"

#include "core/access/library/check.h"
#include "core/base/bytes.h"
#include "core/base/fileio.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct error err;
struct volume_set *volumes;
struct volume *volume;
struct library *library;

static struct buffer report;
static struct part last_opened;

struct volume *add_volume(const char *device, uint32_t cylinders)
{
    char serial[16];
    snprintf(serial, sizeof serial, "VOL%u", (unsigned)volume_set_count(volumes));
    return test_volume_new(volumes, (struct test_volume){device, IMAGE_CKD, serial, cylinders});
}

void shelf_enter(void)
{
    scratch_enter();
    volumes = volume_set_new(NULL, NULL);
    volume = add_volume("3330", 20);
}

void shelf_leave(void)
{
    library_free(library);
    volume_set_free(volumes);
    buffer_free(&report);
    scratch_leave();
}

struct library *new_library(struct volume *on, const char *name, const char *attributes)
{
    char *list = string_format("dsorg=po,%s%s",
                               strstr(attributes, "recfm") ? "" : "recfm=fb,lrecl=80,blksize=3120,",
                               attributes);
    struct dataset dataset = test_allocate(on, name, list);
    free(list);
    struct library *made;
    assert_ok(library_open(on, &dataset.name, &made, &err));
    return made;
}

void make_library(const char *attributes)
{
    library = new_library(volume, "TEST.LIB", attributes);
    last_opened = *library_part(library);
}

void reopen(void)
{
    library_free(library);
    library = NULL;
    assert_ok(library_open(volume, &last_opened.dataset.name, &library, &err));
}

const struct dataset *dscb(void)
{
    return &library_part(library)->dataset;
}

void update_dscb(struct dataset dataset)
{
    assert_ok(change(vtoc_update(volume, &dataset, &err)));
    reopen();
}

const struct member *entry(const char *name)
{
    struct simple_name wanted = simple(name);
    return library_find(library, &wanted);
}

struct simple_name numbered(unsigned number)
{
    char text[16];
    snprintf(text, sizeof text, "M%05u", number);
    return simple(text);
}

struct pattern {
    size_t size;
    unsigned seed;
    size_t done;
    uint8_t bytes[UINT16_MAX];
};

static bool next_pattern_block(void *context, struct block *block, struct error *unused)
{
    (void)unused;
    struct pattern *pattern = context;
    size_t length = MIN_OF(pattern->size - pattern->done, dscb()->dcb.blksize);
    for (size_t i = 0; i < length; i++, pattern->done++)
        pattern->bytes[i] = (uint8_t)(pattern->seed >> pattern->done % 2 * 8 ^ pattern->done % 251);
    *block = (struct block){.data = pattern->bytes, .data_length = (uint32_t)length};
    return true;
}

bool store_entry(const struct member *member, size_t size, unsigned seed)
{
    uint16_t blksize = dscb()->dcb.blksize;
    struct block_run runs[] = {{0, blksize, (uint32_t)(size / blksize)},
                               {0, (uint16_t)(size % blksize), size % blksize != 0}};
    struct pattern pattern = {size, seed};
    return library_store(library, member,
                         &(struct block_source){runs, COUNT_OF(runs), next_pattern_block, &pattern},
                         &err);
}

bool try_store(const char *name, size_t size, unsigned seed)
{
    return change(store_entry(&(struct member){simple(name)}, size, seed));
}

void store(const char *name, size_t size, unsigned seed)
{
    assert_ok(try_store(name, size, seed));
}

void assert_holds_named(struct simple_name name, size_t size, unsigned seed)
{
    const struct member *member = library_find(library, &name);
    cr_assert(member, "%s is missing", simple_name_text(&name).text);
    struct block_reader *reader = block_reader_new(library_part(library), member->start);
    struct pattern pattern = {size, seed};
    struct block found;
    do {
        struct block expected;
        bool end;
        next_pattern_block(&pattern, &expected, &err);
        assert_ok(block_reader_next(reader, &found, &end, &err));
        cr_assert(!end && found.data_length == expected.data_length &&
                      !memcmp(found.data, expected.data, found.data_length),
                  "%s differs before byte %zu", simple_name_text(&name).text, pattern.done);
    } while (found.data_length);
    block_reader_free(reader);
}

void assert_holds(const char *name, size_t size, unsigned seed)
{
    assert_holds_named(simple(name), size, seed);
}

void delete_member(const char *name)
{
    struct simple_name gone = simple(name);
    assert_ok(change(library_delete(library, &gone, &err)));
}

struct buffer read_record(const struct library *from, struct ttr address)
{
    struct block_reader *reader = block_reader_new(library_part(from), address);
    struct block block;
    struct buffer bytes = {0};
    bool end;
    assert_ok(block_reader_next(reader, &block, &end, &err));
    cr_assert(!end && ttr_compare(block.address, address) == 0);
    buffer_append(&bytes, block.key, block.key_length);
    buffer_append(&bytes, block.data, block.data_length);
    block_reader_free(reader);
    return bytes;
}

void poke(struct ttr address, size_t offset, const void *bytes, size_t length)
{
    struct track track;
    struct track_image contents = {0};
    struct record record;
    cr_assert(dataset_locate_track(dscb(), address.track, &track));
    assert_ok(image_read_track(volume_image(volume), track, &contents, &err));
    cr_assert(track_image_find(&contents, address.record, &record));
    memcpy(record.data - record.key_length + offset, bytes, length);
    assert_ok(change(image_write_track(volume_image(volume), track, &contents, &err)));
    track_image_free(&contents);
}

static void open_volume(void)
{
    volumes = volume_set_new(NULL, NULL);
    volume = test_volume_open(volumes, "VOL0");
    reopen();
}

void reopen_volume(void)
{
    assert_ok(image_set_sync(volume_set_images(volumes), &err));
    volume_set_free(volumes);
    open_volume();
}

void ruin_track(uint32_t relative)
{
    enum { HEADER_SIZE = 512, SLOT_SIZE_AT = 12, FIRST_DATA_LENGTH_AT = 27 };
    struct track track;
    cr_assert(dataset_locate_track(dscb(), relative, &track));
    assert_ok(image_set_sync(volume_set_images(volumes), &err));
    volume_set_free(volumes);
    int fd = open("VOL0.img", O_RDWR);
    uint8_t slot[4];
    assert_ok(file_read_at(fd, SLOT_SIZE_AT, slot, sizeof slot, "VOL0", &err));
    uint64_t at = HEADER_SIZE + (uint64_t)track.number * get_le32(slot) + FIRST_DATA_LENGTH_AT;
    assert_ok(file_write_at(fd, at, "\xFF\xF0", 2, "VOL0", &err));
    close(fd);
    open_volume();
}

static void add_finding(void *context, const struct finding *finding)
{
    cr_assert(!cchhr_is_none(finding->address), "no address for: %s", finding->message);
    buffer_printf(context, "%s %s: %s\n", finding_level_name(finding->level), finding->object,
                  finding->message);
}

const char *findings_of(const struct library *checked)
{
    struct part part = *library_part(checked);
    cr_assert(vtoc_find(part.volume, &library_part(checked)->dataset.name, &part.dataset));
    report.length = 0;
    buffer_printf(&report, "%s", "");
    assert_ok(library_check(&part, &(struct findings){add_finding, &report}, &err));
    return (const char *)report.bytes;
}

static void assert_packed(void)
{
    struct block_reader *reader = block_reader_new(library_part(library), (struct ttr){0, 1});
    size_t previous = 256;
    for (bool is_past_last = false;;) {
        struct block block;
        bool end;
        assert_ok(block_reader_next(reader, &block, &end, &err));
        if (!block.data_length)
            break;
        if (is_past_last)
            cr_assert(bytes_all(block.key, 8, 0) && bytes_all(block.data, 256, 0));
        else
            cr_assert(previous + 12 + 2 * (block.data[13] & 31U) > 256, "a block has room left");
        previous = get_be16(block.data);
        is_past_last |= bytes_all(block.key, 8, 0xFF);
    }
    block_reader_free(reader);
}

void assert_sound(void)
{
    cr_assert_str_empty(findings_of(library), "%s", findings_of(library));
    assert_packed();
    size_t count = library_count(library);
    reopen();
    cr_assert_eq(library_count(library), count);
}
