/* One open image, or the minidisk within it that the caller sees. */
#include "core/image/set.h"
#include "core/image/track_layout.h"

static uint32_t heads_of(const struct image *image)
{
    return image->container.header.heads;
}

static uint32_t tracks_of(const struct image *image)
{
    return image->cylinders * heads_of(image);
}

bool image_restrict(struct image *image, struct cylinder first, uint32_t cylinders,
                    struct error *err)
{
    if (!cylinders || first.number >= image->cylinders ||
        cylinders > image->cylinders - first.number)
        return fail(err, ERR_INVALID, "%u cylinders from cylinder %u do not fit %s, which has %u",
                    cylinders, first.number, image_path(image), image->cylinders);
    image->first = track_after(image->first, first.number * heads_of(image));
    image->cylinders = cylinders;
    return true;
}

const char *image_path(const struct image *image)
{
    return image->container.files[0].name;
}

enum image_format image_format(const struct image *image)
{
    return image->container.header.format;
}

const struct device *image_device(const struct image *image)
{
    return image->device;
}

uint32_t image_cylinders(const struct image *image)
{
    return image->cylinders;
}

const char *image_read_only_reason(const struct image *image)
{
    return image->read_only.kind == ERR_NONE ? NULL : image->read_only.message;
}

static bool check_within(const struct image *image, struct track track, struct error *err)
{
    return track.number < tracks_of(image) ||
           fail(err, ERR_DAMAGED, "%s: cylinder %u head %u lies past the last cylinder, %u",
                image_path(image), track.number / heads_of(image), track.number % heads_of(image),
                image->cylinders - 1);
}

static bool check_writable(const struct image *image, struct error *err)
{
    if (image->read_only.kind != ERR_NONE)
        *err = image->read_only;
    return image->read_only.kind == ERR_NONE;
}

/* A track that was never written has its real address in its counts too. */
static void make_relative(struct track_image *contents, struct cchh address)
{
    enum null_form form = track_null_form(contents);
    if (form == NULL_FORMS)
        track_set_home(contents->buffer.bytes, address);
    else
        track_format_null(contents, address, form);
}

bool image_read_track(struct image *image, struct track track, struct track_image *contents,
                      struct error *err)
{
    if (!check_within(image, track, err))
        return false;
    struct track real = track_after(image->first, track.number);
    const struct track_write *pending = pending_find(image->set, &image->container, real);
    if (pending) {
        contents->buffer.length = 0;
        buffer_append(&contents->buffer, pending->contents.buffer.bytes,
                      pending->contents.buffer.length);
    } else if (!container_read(&image->container, real, contents, err)) {
        return false;
    }
    if (image->first.number)
        make_relative(contents, cchh_of_track(track, heads_of(image)));
    return true;
}

bool image_write_track(struct image *image, struct track track, const struct track_image *contents,
                       struct error *err)
{
    return check_writable(image, err) && check_within(image, track, err) &&
           pending_add(image, track_after(image->first, track.number), contents, err);
}

bool image_erase_tracks(struct image *image, struct track_range tracks, struct error *err)
{
    struct track_image contents = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < tracks.count; i++) {
        struct track track = track_after(tracks.first, i);
        track_image_format(&contents, cchh_of_track(track, heads_of(image)));
        ok = image_write_track(image, track, &contents, err);
    }
    track_image_free(&contents);
    return ok;
}

static void note(struct image *image, struct track_range tracks, bool taken)
{
    struct container *container = &image->container;
    if (!container->ops->note || tracks.first.number >= tracks_of(image))
        return;
    uint32_t count = MIN_OF(tracks.count, tracks_of(image) - tracks.first.number);
    container->ops->note(container, range_at(image->first.number + tracks.first.number, count),
                         taken);
}

void image_note_taken(struct image *image, struct track_range tracks)
{
    note(image, tracks, true);
}

void image_note_freed(struct image *image, struct track_range tracks)
{
    note(image, tracks, false);
}

bool image_check(struct image *image, const struct findings *findings, struct error *err)
{
    return container_check(&image->container, findings, err);
}

static void note_level(void *context, const struct finding *finding)
{
    bool *found = context;
    found[finding->level] = true;
}

bool image_repair(struct image *image, struct error *err)
{
    struct container *container = &image->container;
    bool found[FINDING_FAULT + 1] = {0};
    struct findings findings = {note_level, found};
    if (container->ops->check && !container->ops->check(container, &findings, err))
        return false;
    if (!found[FINDING_REPAIRABLE])
        return true;
    if (!image->set->in_transaction)
        return fail(err, ERR_INVALID, "no transaction is open");
    /* Any commit writes a right header and free list. */
    image->wants_repair = check_writable(image, err);
    return image->wants_repair;
}
