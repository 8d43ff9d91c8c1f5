#include "tests/unit/access/fixture.h"

#include <stdio.h>

struct fixture the;
struct error err;

struct volume *add_volume(const char *device, uint32_t cylinders)
{
    char name[16];
    snprintf(name, sizeof name, "VOL%03u", (unsigned)the.target.volume_count % 10 + 1);
    struct test_volume wanted = {.device = device, .serial = name, .cylinders = cylinders};
    return the.volumes[the.target.volume_count++] = test_volume_new(the.set, wanted);
}

void use_codepage(const char *name)
{
    codepage_free(the.codepage);
    assert_ok(codepage_open(name, &the.codepage, &err));
    the.options.codepage = the.codepage;
}

void fixture_start(void)
{
    scratch_enter();
    the.set = volume_set_new(NULL, NULL);
    the.target = (struct sequential_target){dsn("TEST.DATA"), the.volumes, 0};
    add_volume("3330", 20);
    use_codepage(NULL);
}

void fixture_stop(void)
{
    buffer_free(&the.fetched);
    codepage_free(the.codepage);
    volume_set_free(the.set);
    scratch_leave();
}

struct dcb dcb_of(const char *attributes)
{
    struct attributes parsed = {0};
    if (*attributes)
        assert_ok(attributes_parse(&parsed, attributes, &err));
    return parsed.dcb;
}

void allocate(const char *attributes)
{
    struct dataset old;
    if (vtoc_find(the.volumes[0], &the.target.name, &old))
        assert_ok(in_transaction(
            dadsm_scratch(the.volumes[0], &the.target.name, (struct scratch_options){0}, &err)));
    char *list = string_format("space=trk:1:1%s%s", *attributes ? "," : "", attributes);
    test_allocate(the.volumes[0], "TEST.DATA", list);
    free(list);
}

struct part part_on(size_t volume)
{
    struct part part = {the.volumes[volume]};
    cr_assert(vtoc_find(part.volume, &the.target.name, &part.dataset));
    return part;
}

void update_dscb(const struct part *part)
{
    assert_ok(in_transaction(vtoc_update(part->volume, &part->dataset, &err)));
}

static struct spool *spool_of(struct bytes input)
{
    struct spool *spool = spool_new();
    assert_ok(spool_write(spool, 0, input.at, input.length, &err));
    return spool;
}

bool try_import(struct bytes input, enum content_mode mode, const char *attributes,
                const char *device, struct dcb *dcb)
{
    struct spool *spool = spool_of(input);
    struct import *import = NULL;
    the.options.mode = mode;
    bool ok =
        import_open(spool, &the.options, dcb_of(attributes), device_find(device), &import, &err);
    if (ok)
        *dcb = import_dcb(import);
    import_free(import);
    spool_free(spool);
    return ok;
}

bool try_store(struct bytes input, enum content_mode mode)
{
    struct spool *spool = spool_of(input);
    struct import *import = NULL;
    the.options.mode = mode;
    bool ok = import_open(spool, &the.options, part_on(0).dataset.dcb,
                          volume_device(the.volumes[0]), &import, &err) &&
              in_transaction(
                  sequential_write(&the.target, import_dcb(import), import_blocks(import), &err));
    import_free(import);
    spool_free(spool);
    return ok;
}

void store(struct bytes input, enum content_mode mode)
{
    assert_ok(try_store(input, mode));
}

static bool next_given_block(void *context, struct block *block, struct error *error)
{
    (void)error;
    const struct bytes **next = context;
    *block = (struct block){.data = (*next)->at, .data_length = (uint32_t)(*next)->length};
    ++*next;
    return true;
}

void store_blocks(const struct bytes *blocks, size_t count)
{
    struct run_list list = {0};
    for (size_t i = 0; i < count; i++)
        assert_ok(run_list_add(&list, 0, (uint16_t)blocks[i].length, 1, &err));
    struct block_source source = {list.runs, list.count, next_given_block, (void *)&blocks};
    assert_ok(in_transaction(sequential_write(&the.target, part_on(0).dataset.dcb, &source, &err)));
    free(list.runs);
}

static bool collect(void *context, const void *bytes, size_t length, struct error *error)
{
    (void)error;
    buffer_append(context, bytes, length);
    return true;
}

static bool discard(void *context, struct error *error)
{
    (void)error;
    ((struct buffer *)context)->length = 0;
    return true;
}

static void assert_fetched(struct bytes expected)
{
    cr_assert_eq(the.fetched.length, expected.length, "%zu bytes, not %zu", the.fetched.length,
                 expected.length);
    cr_assert(!expected.length || memcmp(the.fetched.bytes, expected.at, expected.length) == 0);
}

static void assert_all_ways_agree(const struct content_source *source, struct content *content)
{
    struct buffer other = {0};
    for (int restarts = 0; restarts < 2; restarts++) {
        other.length = 0;
        struct byte_sink sink = {collect, restarts ? discard : NULL, &other};
        assert_ok(content_stream(source, &the.options, &sink, &err));
        assert_fetched(BYTES_OF(other));
    }
    size_t step = other.length / 37 + 1;
    for (size_t at = 0; at < other.length; at += step) {
        size_t length = MIN_OF(step, other.length - at);
        memset(other.bytes + at, '?', length);
        assert_ok(content_read(content, at, other.bytes + at, length, &err));
    }
    assert_fetched(BYTES_OF(other));
    buffer_free(&other);
}

bool try_fetch(enum content_mode mode)
{
    struct part *parts;
    struct content_source source = {0};
    if (!sequential_find_parts(&the.target, &parts, &source.part_count, &err))
        return false;
    source.parts = parts;
    the.options.mode = mode;
    struct content *content;
    bool ok = content_open(&source, &the.options, &content, &err);
    if (ok) {
        size_t size = content_size(content);
        the.fetched_mode = content_mode(content);
        the.fetched.length = 0;
        assert_ok(content_read(content, 0, buffer_reserve(&the.fetched, size), size, &err));
        the.fetched.length = size;
        assert_all_ways_agree(&source, content);
        content_free(content);
    }
    free(parts);
    return ok;
}

void assert_fetches(enum content_mode mode, struct bytes expected)
{
    assert_ok(try_fetch(mode));
    assert_fetched(expected);
}

void assert_dcb(struct dcb dcb, const char *recfm, unsigned lrecl, unsigned blksize)
{
    cr_assert(!strcmp(recfm_text(dcb.recfm).text, recfm) && dcb.lrecl == lrecl &&
                  dcb.blksize == blksize,
              "%s %u %u, not %s %u %u", recfm_text(dcb.recfm).text, dcb.lrecl, dcb.blksize, recfm,
              lrecl, blksize);
}

void append_repeated(struct buffer *buffer, char byte, size_t count)
{
    memset(buffer_reserve(buffer, count), byte, count);
    buffer->length += count;
}

static uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33);
}

struct buffer varied_lines(size_t count, size_t longest)
{
    struct buffer text = {0};
    uint64_t state = count;
    for (size_t line = 0; line < count; line++) {
        for (size_t left = next_random(&state) % (longest + 1); left; left--) {
            uint32_t pick = next_random(&state) % 960;
            if (pick)
                append_repeated(&text, (char)(left == 1 ? '.' : ' ' + pick % 95), 1);
            else
                buffer_printf(&text, "¬");
        }
        append_repeated(&text, '\n', 1);
    }
    return text;
}

struct buffer random_bytes(size_t length)
{
    struct buffer bytes = {0};
    for (uint64_t state = length; bytes.length < length;)
        append_repeated(&bytes, (char)next_random(&state), 1);
    return bytes;
}

static struct track track_of(uint32_t relative)
{
    struct part part = part_on(0);
    struct track track;
    cr_assert(dataset_locate_track(&part.dataset, relative, &track));
    return track;
}

void read_relative_track(uint32_t relative, struct track_image *track)
{
    assert_ok(image_read_track(volume_image(the.volumes[0]), track_of(relative), track, &err));
}

void write_relative_track(uint32_t relative, const struct track_image *track)
{
    struct image *image = volume_image(the.volumes[0]);
    assert_ok(in_transaction(image_write_track(image, track_of(relative), track, &err)));
}
