#include "tests/support/one_volume.h"

#include <stdlib.h>

struct volume_set *set;
struct volume *volume;
struct error err;

void use_volume(struct test_volume wanted)
{
    volume_set_free(set);
    set = volume_set_new(NULL, NULL);
    volume = test_volume_new(set, wanted);
}

void one_volume_enter(void)
{
    scratch_enter();
    use_volume((struct test_volume){0});
}

void one_volume_leave(void)
{
    volume_set_free(set);
    scratch_leave();
}

void reopen(void)
{
    volume_set_free(set);
    set = volume_set_new(NULL, NULL);
    volume = test_volume_open(set, NULL);
}

bool allocate(const char *name, const char *attributes)
{
    struct attributes parsed = {0};
    struct dsname dsname = dsn(name);
    struct dataset dataset;
    assert_ok(attributes_parse(&parsed, attributes, &err));
    return transact(set, dadsm_allocate(volume, &dsname, &parsed, &dataset, &err));
}

struct dataset stored(const char *name)
{
    struct dsname dsname = dsn(name);
    struct dataset dataset;
    cr_assert(vtoc_find(volume, &dsname, &dataset), "%s is not there", name);
    return dataset;
}

bool extend(const char *name, uint32_t tracks)
{
    struct dataset dataset = stored(name);
    return transact(set, dadsm_extend(volume, &dataset, tracks, &err));
}

bool release(const char *name)
{
    struct dataset dataset = stored(name);
    return transact(set, dadsm_release(volume, &dataset, &err));
}

bool scratch(const char *name)
{
    struct dsname dsname = dsn(name);
    return transact(set, dadsm_scratch(volume, &dsname, (struct scratch_options){0}, &err));
}

bool rename_to(const char *from, const char *to)
{
    struct dsname old_name = dsn(from);
    struct dsname new_name = dsn(to);
    return transact(set, dadsm_rename(volume, &old_name, &new_name, &err));
}

void fill(const char *name, uint32_t tracks, uint16_t last_block_size)
{
    struct dataset dataset = stored(name);
    struct track_image contents = {0};
    uint8_t *data = memset(memory_new(UINT16_MAX, 1), 'x', UINT16_MAX);
    struct track track;
    bool marked = false;
    assert_ok(volume_set_begin(set, &err));
    for (uint32_t i = 0; !marked && dataset_locate_track(&dataset, i, &track); i++) {
        uint32_t balance = device_empty_balance(dataset.device);
        uint16_t size =
            i + 1 == tracks ? last_block_size : (uint16_t)dataset.device->max_data_length;
        track_image_format(&contents, cchh_of_track(track, dataset.heads));
        if (i < tracks) {
            cr_assert(device_add_record(dataset.device, &balance, 0, size));
            track_image_append(&contents, 1, NULL, 0, data, size);
            dataset.last_block = (struct ttr){i, 1};
            dataset.track_balance = (uint16_t)balance;
        }
        marked = device_add_record(dataset.device, &balance, 0, 0);
        if (marked)
            track_image_append(&contents, i < tracks ? 2 : 1, NULL, 0, NULL, 0);
        assert_ok(image_write_track(volume_image(volume), track, &contents, &err));
    }
    assert_ok(volume_set_end(set, vtoc_update(volume, &dataset, &err), &err));
    track_image_free(&contents);
    free(data);
}

void leave_gaps(const uint32_t *sizes)
{
    uint32_t track = volume_free_extents(volume)->items[0].first.number;
    for (size_t i = 0; sizes[i]; i++) {
        char name[16];
        char attributes[48];
        track += sizes[i];
        uint32_t wall = sizes[i + 1] ? 1 : volume_tracks(volume) - track;
        snprintf(name, sizeof name, "WALL%u", (unsigned)i);
        snprintf(attributes, sizeof attributes, "space=abstr:%u:%u", wall, track);
        assert_ok(allocate(name, attributes));
        track += wall;
    }
}

static void print_range(struct buffer *text, struct track_range range)
{
    buffer_printf(text, "%s%u+%u", text->length ? " " : "", range.first.number, range.count);
}

const char *extents_of(const char *name)
{
    static struct buffer text;
    struct dataset dataset = stored(name);
    text.length = 0;
    for (size_t i = 0; i < dataset.extent_count; i++) {
        const struct extent *extent = &dataset.extents[i];
        print_range(&text, (struct track_range){track_of_cchh(extent->first, dataset.heads),
                                                extent_tracks(extent, dataset.heads)});
    }
    return text.length ? (const char *)text.bytes : "";
}

const char *free_extents(void)
{
    static struct buffer text;
    const struct range_list *list = volume_free_extents(volume);
    text.length = 0;
    for (size_t i = 0; i < list->count; i++)
        print_range(&text, list->items[i]);
    return text.length ? (const char *)text.bytes : "";
}

struct dscb dscb_numbered(uint8_t record)
{
    struct dscb dscb;
    assert_ok(dadsm_obtain_at(volume, (struct cchhr){{0, 1}, record}, &dscb, &err));
    return dscb;
}

static uint8_t hex_byte(const char *hex)
{
    return (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
}

void poke(uint8_t record, size_t offset, const char *hex)
{
    struct track_image contents = {0};
    struct record found;
    assert_ok(image_read_track(volume_image(volume), (struct track){1}, &contents, &err));
    cr_assert(track_image_find(&contents, record, &found));
    for (; *hex; hex += 2)
        found.key[offset++] = hex_byte(hex);
    assert_ok(
        transact(set, image_write_track(volume_image(volume), (struct track){1}, &contents, &err)));
    track_image_free(&contents);
    reopen();
}

void assert_bytes(uint8_t record, size_t offset, const char *hex)
{
    struct dscb dscb = dscb_numbered(record);
    for (; *hex; hex += 2, offset++)
        cr_assert_eq(dscb.bytes[offset], hex_byte(hex), "DSCB %u has %02X at %zu, not %.2s", record,
                     dscb.bytes[offset], offset, hex);
}

void assert_sound(void)
{
    char *before = string_copy(free_extents());
    reopen();
    struct test_report report = test_vtoc_report(volume);
    cr_assert_str_empty(report.text, "%s", report.text);
    cr_assert_str_eq(free_extents(), before);
    free(before);
}
