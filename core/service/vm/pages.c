#include "core/service/vm/pages.h"

#include "core/base/bytes.h"

#include <string.h>

enum {
    MAX_SLOTS = 12,
    FILLER_NUMBER_BASE = 128, /* a filler takes the number of the page before it, plus this */
    RECORD_F3 = 0xF3,
    RECORD_F4 = 0xF4,
    RECORD_ZERO_DATA = 13, /* within a track image */
    OVERFLOW_FLAG = 0x80,
    GROUP_TRACKS = 5, /* a 2314 holds eight pages on five tracks */
    GROUP_PAGES = 8,
};

struct layout {
    uint16_t type;
    uint8_t pages_per_track; /* zero where pages span tracks */
    uint16_t filler_length;
    uint16_t fillers_after; /* bit n: a filler follows the track's page n */
    uint8_t first_page;     /* of cylinder 0 */
    uint8_t reserved_pages; /* the bit map in record zero of the label track */
    bool label_track_has_f3;
};

static const struct layout LAYOUTS[] = {
    {0x2305, 3, 50, 0x06, 4, 0xE0, true},   {0x2314, 0, 0, 0, 4, 0xE0, false},
    {0x3330, 3, 50, 0x06, 4, 0xE0, true},   {0x3340, 2, 0, 0, 4, 0xE0, false},
    {0x3350, 4, 300, 0x0E, 5, 0xF0, true},  {0x3375, 8, 0, 0, 7, 0xE0, true},
    {0x3380, 10, 412, 0x48, 7, 0xE0, true},
};

/* One record of a formatted track: a page, a segment of one, or a filler. */
struct slot {
    uint8_t number;
    uint16_t length;
    bool overflows;
    bool is_filler;
};

static const struct slot GROUP_2314[GROUP_TRACKS][3] = {
    {{1, 4096}, {2, 2472, true}}, {{2, 1624}, {3, 4096}, {4, 824, true}},
    {{4, 3272}, {5, 3296, true}}, {{5, 800}, {6, 4096}, {7, 1648, true}},
    {{7, 2448}, {8, 4096}},
};

static const struct layout *layout_of(const struct device *device)
{
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (LAYOUTS[i].type == device->type)
            return &LAYOUTS[i];
    return NULL;
}

bool pages_check_device(const struct device *device, struct error *err)
{
    return layout_of(device) ||
           fail(err, ERR_UNSUPPORTED,
                "CP has no page layout for a %s; it pages on the 2305, 2314, 3330, 3340, 3350, "
                "3375, 3380 and FB-512 devices",
                device->name);
}

uint32_t pages_per_cylinder(const struct device *device)
{
    const struct layout *layout = layout_of(device);
    if (!layout)
        return 0;
    return layout->pages_per_track ? layout->pages_per_track * device->heads
                                   : device->heads / GROUP_TRACKS * GROUP_PAGES;
}

uint32_t pages_first(const struct device *device, struct cylinder cylinder)
{
    const struct layout *layout = layout_of(device);
    return layout && cylinder.number == 0 ? layout->first_page : 1;
}

static size_t spanned_slots(struct cchh address, struct slot *slots)
{
    const struct slot *pattern = GROUP_2314[address.head % GROUP_TRACKS];
    size_t count = 0;
    for (; count < COUNT_OF(GROUP_2314[0]) && pattern[count].length; count++) {
        slots[count] = pattern[count];
        slots[count].number += (uint8_t)(address.head / GROUP_TRACKS * GROUP_PAGES);
    }
    if (address.cylinder == 0 && address.head == 1) {
        slots[0] = (struct slot){RECORD_F3, pattern[1].length, .is_filler = true};
        slots[1] = (struct slot){RECORD_F4, pattern[0].length, .is_filler = true};
    }
    return count;
}

static size_t label_track_slots(const struct layout *layout, struct slot *slots)
{
    size_t count = 0;
    if (layout->label_track_has_f3)
        slots[count++] = (struct slot){RECORD_F3, CP_PAGE_SIZE, .is_filler = true};
    for (uint8_t page = layout->first_page; page <= layout->pages_per_track; page++)
        slots[count++] = (struct slot){page, CP_PAGE_SIZE};
    return count;
}

static size_t track_slots(const struct device *device, struct cchh address, struct slot *slots)
{
    const struct layout *layout = layout_of(device);
    if (!layout)
        return 0;
    if (address.cylinder == 0 && address.head == 0)
        return label_track_slots(layout, slots);
    if (!layout->pages_per_track)
        return spanned_slots(address, slots);
    size_t count = 0;
    for (uint32_t place = 1; place <= layout->pages_per_track; place++) {
        uint32_t page = address.head * layout->pages_per_track + place;
        slots[count++] = (struct slot){(uint8_t)page, CP_PAGE_SIZE};
        if (layout->fillers_after >> place & 1)
            slots[count++] = (struct slot){(uint8_t)(page + FILLER_NUMBER_BASE),
                                           layout->filler_length, .is_filler = true};
    }
    return count;
}

static void append_slots(const struct device *device, struct cchh address,
                         struct track_image *track)
{
    struct slot slots[MAX_SLOTS];
    size_t count = track_slots(device, address, slots);
    for (size_t i = 0; i < count; i++)
        track_image_append(track, slots[i].number, NULL, 0, NULL, slots[i].length);
    struct record last;
    if (count && slots[count - 1].overflows &&
        track_image_find(track, slots[count - 1].number, &last))
        last.data[-COUNT_SIZE] |= OVERFLOW_FLAG;
}

void pages_format_track(const struct device *device, struct cchh address, struct track_image *track)
{
    track_image_format(track, address);
    append_slots(device, address, track);
}

void pages_finish_label_track(const struct device *device, struct track_image *track)
{
    const struct layout *layout = layout_of(device);
    track->buffer.bytes[RECORD_ZERO_DATA] = layout ? layout->reserved_pages : 0;
    append_slots(device, (struct cchh){0, 0}, track);
}

/* The length of what this track holds of the page; zero for nothing. */
static uint16_t segment_length(const struct device *device, struct cchh address, uint32_t page)
{
    struct slot slots[MAX_SLOTS];
    size_t count = track_slots(device, address, slots);
    for (size_t i = 0; i < count; i++)
        if (slots[i].number == page && !slots[i].is_filler)
            return slots[i].length;
    return 0;
}

static bool find_segment(const struct track_image *track, uint32_t page, uint16_t length,
                         struct record *record)
{
    for (size_t cursor = 0; track_image_next(track, &cursor, record);)
        if (record->address.record == page && record->data_length == length)
            return true;
    return false;
}

/* Reads into `into`, or else writes `from`. */
static bool transfer(struct image *image, struct cylinder cylinder, uint32_t page, uint8_t *into,
                     const uint8_t *from, struct error *err)
{
    const struct device *device = image_device(image);
    if (cylinder.number >= image_cylinders(image) || page < pages_first(device, cylinder) ||
        page > pages_per_cylinder(device))
        return fail(err, ERR_DAMAGED, "the volume has no page %u on cylinder %u", page,
                    cylinder.number);
    struct track_image track = {0};
    bool ok = true;
    size_t done = 0;
    for (uint16_t head = 0; ok && head < device->heads; head++) {
        struct cchh address = {(uint16_t)cylinder.number, head};
        uint16_t length = segment_length(device, address, page);
        if (!length)
            continue;
        struct track number = track_of_cchh(address, device->heads);
        struct record record;
        ok = image_read_track(image, number, &track, err) &&
             (find_segment(&track, page, length, &record) ||
              fail(err, ERR_DAMAGED, "cylinder %u is not formatted for CP: page %u is missing",
                   cylinder.number, page));
        if (ok && into) {
            memcpy(into + done, record.data, length);
        } else if (ok && from) {
            memcpy(record.data, from + done, length);
            ok = image_write_track(image, number, &track, err);
        }
        done += length;
    }
    track_image_free(&track);
    return ok;
}

bool page_read(struct image *image, struct cylinder cylinder, uint32_t page, uint8_t *bytes,
               struct error *err)
{
    return transfer(image, cylinder, page, bytes, NULL, err);
}

bool page_write(struct image *image, struct cylinder cylinder, uint32_t page, const uint8_t *bytes,
                struct error *err)
{
    return transfer(image, cylinder, page, NULL, bytes, err);
}

bool track_holds_data(const struct track_image *track)
{
    struct record record;
    for (size_t cursor = 0; track_image_next(track, &cursor, &record);)
        if (record.key_length || !bytes_all(record.data, record.data_length, 0))
            return true;
    return false;
}
