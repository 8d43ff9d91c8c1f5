#include "core/vtoc/format.h"

#include "core/vtoc/label.h"
#include "core/vtoc/table.h"

enum { TRACKS_PER_VTOC_TRACK = 50, MIN_DEFAULT_TRACKS = 2, MAX_DEFAULT_DSCBS = 12000 };

static const struct cchhr FORMAT4_ADDRESS = {{0, 1}, 1};
static const struct cchhr FORMAT5_ADDRESS = {{0, 1}, 2};

static uint32_t dscbs_per_track(const struct device *device)
{
    return device_records_per_track(device, DSCB_KEY_SIZE, DSCB_DATA_SIZE);
}

static uint32_t primary_cylinders(const struct volume_layout *layout)
{
    const struct device *device = layout->device;
    if (layout->cylinders > device->cylinders + device->alternate_cylinders)
        return layout->cylinders;
    return MIN_OF(layout->cylinders, device->cylinders);
}

static uint32_t default_vtoc_tracks(const struct device *device, uint32_t volume_tracks)
{
    uint32_t tracks =
        MIN_OF(volume_tracks / TRACKS_PER_VTOC_TRACK, MAX_DEFAULT_DSCBS / dscbs_per_track(device));
    if (tracks >= device->heads) /* free space then starts on a cylinder boundary */
        return (tracks + 1) / device->heads * device->heads - 1;
    return MAX_OF(tracks, MIN_DEFAULT_TRACKS);
}

bool volume_layout_complete(struct volume_layout *layout, struct error *err)
{
    if (layout->cylinders == 0 || layout->cylinders > UINT16_MAX)
        return fail(err, ERR_INVALID, "a volume has 1 to %d cylinders, not %u", UINT16_MAX,
                    layout->cylinders);
    uint32_t tracks = primary_cylinders(layout) * layout->device->heads;
    if (!layout->vtoc_tracks)
        layout->vtoc_tracks = default_vtoc_tracks(layout->device, tracks);
    uint32_t most = MIN_OF(tracks - 2, UINT16_MAX / dscbs_per_track(layout->device));
    if (layout->vtoc_tracks > most)
        return fail(err, ERR_INVALID,
                    "a VTOC of %u tracks is too large; this volume takes one of at most %u",
                    layout->vtoc_tracks, most);
    return volser_check(&layout->serial, err);
}

static bool needs_dos_bit(const struct volume_layout *layout)
{
    return primary_cylinders(layout) * layout->device->heads > SPACE_ENTRY_MAX_TRACKS;
}

static struct dscb new_format4(const struct volume_layout *layout)
{
    const struct device *device = layout->device;
    uint32_t primary = primary_cylinders(layout);
    struct format4 format4 = {
        .highest_format1 = FORMAT5_ADDRESS,
        .free_dscbs = (uint16_t)(layout->vtoc_tracks * dscbs_per_track(device) - 2),
        .next_alternate = {(uint16_t)primary, 0},
        .alternates_left = (uint16_t)((layout->cylinders - primary) * device->heads),
        .indicators = needs_dos_bit(layout) ? VTOCI_DOS : 0,
        .cylinders = (uint16_t)layout->cylinders,
        .extent = extent_of_range(EXTENT_DATA, (struct track_range){{1}, layout->vtoc_tracks},
                                  device->heads),
    };
    format4.alternates_at_first = (uint8_t)format4.alternates_left;
    format4_set_device(&format4, device);
    struct dscb dscb = dscb_new(DSCB_VTOC);
    format4_encode(&dscb, &format4);
    return dscb;
}

static struct dscb new_format5(const struct volume_layout *layout)
{
    uint32_t heads = layout->device->heads;
    uint32_t first = 1 + layout->vtoc_tracks;
    struct track_range rest = {{first}, primary_cylinders(layout) * heads - first};
    struct dscb dscb = dscb_new(DSCB_FREE_SPACE);
    if (!needs_dos_bit(layout))
        dscb_set_space_entry(&dscb, 0, space_entry_of_range(rest, heads));
    return dscb;
}

void volume_layout_track(const struct volume_layout *layout, struct track track,
                         struct track_image *contents)
{
    if (track.number == 0) {
        label_format(contents, &layout->serial, FORMAT4_ADDRESS);
        return;
    }
    track_image_format(contents, cchh_of_track(track, layout->device->heads));
    uint32_t count = dscbs_per_track(layout->device);
    for (uint32_t number = 1; number <= count; number++) {
        struct dscb dscb = {{0}};
        if (track.number == 1 && number == FORMAT4_ADDRESS.record)
            dscb = new_format4(layout);
        else if (track.number == 1 && number == FORMAT5_ADDRESS.record)
            dscb = new_format5(layout);
        track_image_append(contents, (uint8_t)number, dscb.bytes, DSCB_KEY_SIZE,
                           dscb.bytes + DSCB_KEY_SIZE, DSCB_DATA_SIZE);
    }
}
