/* Plain images: every track has a slot of the same size, in one file or in several. */
#include "core/image/container.h"
#include "core/image/track_layout.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_READ = 2048,
    FIRST_WINDOW = 64 << 10,
    WINDOW_DOUBLINGS = 9,
    SAVE_BUDGET = 4 << 20,
    LARGE_REWRITE = 512 << 10,
};

struct ckd {
    uint32_t first_track[MAX_IMAGE_FILES + 1];
    /* Sets of tracks, all of this epoch. */
    struct ranges freed;
    struct ranges spare;     /* free at the epoch's start */
    struct ranges taken_now; /* spare, and still free at this transaction's start */
    struct ranges zoned;
    struct ranges written;
    struct buffer slot;
};

struct place {
    size_t file;
    uint64_t offset;
};

static struct place place_of(const struct container *self, uint64_t track)
{
    const struct ckd *ckd = self->state;
    size_t file = 0;
    while (track >= ckd->first_track[file + 1])
        file++;
    return (struct place){file, DEVICE_HEADER_SIZE +
                                    (track - ckd->first_track[file]) * self->header.track_size};
}

static bool read_slot(struct container *self, struct track track, struct track_image *contents,
                      struct error *err)
{
    struct place place = place_of(self, track.number);
    const struct host_file *file = &self->files[place.file];
    size_t size = self->header.track_size;
    /* Most tracks are nearly empty or nearly full, and like the one that was read before. */
    size_t before = contents->buffer.length;
    size_t first = before && before <= FIRST_READ ? MIN_OF(size, FIRST_READ) : size;
    contents->buffer.length = 0;
    uint8_t *bytes = buffer_reserve(&contents->buffer, size);
    if (!host_file_read_all(file, place.offset, bytes, first, "the track", err))
        return false;
    contents->buffer.length = track_measure(bytes, first);
    if (contents->buffer.length)
        return true;
    contents->buffer.length = size;
    return host_file_read_all(file, place.offset + first, bytes + first, size - first, "the track",
                              err);
}

static bool is_whole(struct container *self, uint64_t track, struct track_image *contents,
                     bool *whole, struct error *err)
{
    if (!read_slot(self, (struct track){(uint32_t)track}, contents, err))
        return false;
    *whole = track_measure(contents->buffer.bytes, contents->buffer.length) != 0;
    return true;
}

/* Each sync that an epoch needs doubles the reach of the next. */
static uint64_t window(const struct container *self)
{
    return (uint64_t)FIRST_WINDOW << MIN_OF(self->journal.syncs, WINDOW_DOUBLINGS);
}

static void stage_zone(struct container *self, struct range tracks)
{
    struct ckd *ckd = self->state;
    ranges_add(&ckd->zoned, tracks);
    while (tracks.start < tracks.end) {
        struct place place = place_of(self, tracks.start);
        uint64_t count = MIN_OF(tracks.end, ckd->first_track[place.file + 1]) - tracks.start;
        journal_stage_zone(&self->journal, place.file,
                           range_at(place.offset, count * self->header.track_size));
        tracks.start += count;
    }
}

/*
 * A power cut may tear a spare track. Its contents do not matter, but it must parse, so the journal
 * names the zones in which recovery is to empty any track that does not. A zone reaches ahead only
 * over tracks that parse now, lest old damage be mistaken for ours.
 */
static bool open_zones(struct container *self, uint64_t track, struct error *err)
{
    struct ckd *ckd = self->state;
    struct range reached = range_at(track, 1);
    for (size_t i = 0; i < ckd->spare.count; i++) {
        struct range rest = ckd->spare.items[i];
        if (rest.start <= track && track < rest.end)
            reached = rest;
        for (struct range gap; ranges_next_gap(&ckd->zoned, &rest, &gap);)
            stage_zone(self, gap);
    }
    uint64_t limit =
        MIN_OF(container_tracks(self), reached.end + window(self) / self->header.track_size);
    struct range ahead = range_at(reached.end, 0);
    struct track_image contents = {0};
    bool ok = true;
    for (bool whole = true; ok && whole && ahead.end < limit; ahead.end += whole)
        ok = is_whole(self, ahead.end, &contents, &whole, err);
    track_image_free(&contents);
    stage_zone(self, ahead);
    return ok;
}

static bool mend_zone(void *context, struct journal *journal, size_t file, struct range zone,
                      struct error *err)
{
    struct container *self = context;
    const struct ckd *ckd = self->state;
    uint32_t size = self->header.track_size;
    uint64_t first = ckd->first_track[file];
    uint64_t end =
        MIN_OF(ckd->first_track[file + 1], first + (zone.end - DEVICE_HEADER_SIZE) / size);
    struct track_image contents = {0};
    bool ok = true;
    for (uint64_t track = first + (zone.start - DEVICE_HEADER_SIZE) / size; ok && track < end;
         track++) {
        bool whole = true;
        ok = is_whole(self, track, &contents, &whole, err);
        if (whole)
            continue;
        track_image_format(&contents,
                           cchh_of_track((struct track){(uint32_t)track}, self->header.heads));
        ok = journal_restore(journal, file, place_of(self, track).offset, contents.buffer.bytes,
                             contents.buffer.length, err);
    }
    track_image_free(&contents);
    return ok;
}

static enum write_kind kind_of_write(const struct ckd *ckd, struct range track, bool bulk)
{
    if (!ranges_contain(&ckd->spare, track))
        return WRITE_LIVE;
    return bulk && ranges_contain(&ckd->taken_now, track) ? WRITE_FRESH : WRITE_SPARE;
}

static bool stage_track(struct container *self, const struct track_write *write, bool bulk,
                        struct error *err)
{
    struct ckd *ckd = self->state;
    struct range track = range_at(write->track.number, 1);
    enum write_kind kind = kind_of_write(ckd, track, bulk);
    bool rewritten = ranges_contain(&ckd->written, track);
    if (kind != WRITE_LIVE) {
        if (!ranges_contain(&ckd->zoned, track) && !open_zones(self, track.start, err))
            return false;
        ranges_add(&ckd->written, track);
    }
    struct place place = place_of(self, track.start);
    size_t size = self->header.track_size;
    size_t length = write->contents.buffer.length;
    /* Padding wipes what a longer track left, and lets neighbours join in one write. */
    uint8_t *slot = buffer_reserve(&ckd->slot, size);
    memcpy(slot, write->contents.buffer.bytes, length);
    if (kind != WRITE_SPARE || rewritten)
        memset(slot + length, 0, size - length);
    if (kind != WRITE_SPARE)
        return journal_stage(&self->journal, place.file, place.offset, slot, size, kind, err);
    return journal_stage(&self->journal, place.file, place.offset, slot, length, kind, err) &&
           (!rewritten || journal_stage(&self->journal, place.file, place.offset + length,
                                        slot + length, size - length, WRITE_PADDING, err));
}

static bool stage(struct container *self, const struct track_write *writes, size_t count, bool bulk,
                  struct error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!stage_track(self, &writes[i], bulk, err))
            return false;
    return true;
}

static bool save_around(struct container *self, size_t file, struct error *err)
{
    struct journal *journal = &self->journal;
    const struct ranges *missed = &journal->state[file].missed;
    if (!missed->count || ranges_total(missed) >= LARGE_REWRITE)
        return true; /* that sync is paid for already, and saving ahead would log it all twice */
    uint64_t reach = window(self) / missed->count + self->header.track_size;
    uint64_t budget = SAVE_BUDGET / missed->count;
    for (size_t i = 0; i < missed->count; i++) {
        uint64_t at = missed->items[i].start;
        struct range behind = {at - MIN_OF(reach / 2, at - DEVICE_HEADER_SIZE), at};
        /* Where the budget runs out first, it should be spent near the change. */
        struct range close_behind = {MAX_OF(behind.start, at - MIN_OF(at, budget / 2)), at};
        if (!journal_save_ahead(journal, file, range_at(at, reach), budget, err) ||
            !journal_save_ahead(journal, file, close_behind, budget, err) ||
            !journal_save_ahead(journal, file, behind, budget / 4, err))
            return false;
    }
    return true;
}

static bool save_ahead(struct container *self, struct error *err)
{
    for (size_t file = 0; file < self->file_count; file++)
        if (!save_around(self, file, err))
            return false;
    return true;
}

static void note(struct container *self, struct range tracks, bool taken)
{
    struct ckd *ckd = self->state;
    if (!taken)
        ranges_add(&ckd->freed, tracks);
    for (struct range gap; taken && ranges_next_gap(&ckd->freed, &tracks, &gap);) {
        ranges_add(&ckd->spare, gap);
        ranges_add(&ckd->taken_now, gap);
    }
}

static void settle(struct container *self, enum container_event event)
{
    struct ckd *ckd = self->state;
    ckd->taken_now.count = 0;
    if (event == AFTER_EPOCH)
        ckd->freed.count = ckd->spare.count = ckd->zoned.count = ckd->written.count = 0;
}

static void free_state(struct container *self)
{
    struct ckd *ckd = self->state;
    ranges_clear(&ckd->freed);
    ranges_clear(&ckd->spare);
    ranges_clear(&ckd->taken_now);
    ranges_clear(&ckd->zoned);
    ranges_clear(&ckd->written);
    buffer_free(&ckd->slot);
    free(ckd);
}

static const struct container_ops OPS = {
    .read = read_slot,
    .stage = stage,
    .save_ahead = save_ahead,
    .settle = settle,
    .free = free_state,
    .note = note,
};

/* Hercules numbers the files 1 to 9, then A on, in the character before the first period. */
static char *part_name(const char *first, size_t index)
{
    char *name = string_copy(first);
    size_t leaf = (size_t)(path_leaf(name) - name);
    size_t stem = strcspn(name + leaf, ".");
    if (index && stem)
        name[leaf + stem - 1] = (char)(index < 9 ? '1' + index : 'A' + (index - 9));
    return name;
}

static bool add_part(struct container *self, size_t index, const struct device_header *header,
                     struct error *err)
{
    struct ckd *ckd = self->state;
    const struct host_file *file = &self->files[index];
    if (header->sequence != index + 1 && (index || header->sequence))
        return fail(err, ERR_INVALID, "%s is file %u of a split image, where file %zu is needed",
                    file->name, header->sequence, index + 1);
    uint64_t cylinder_size = (uint64_t)header->heads * header->track_size;
    uint64_t size = file->size - DEVICE_HEADER_SIZE;
    uint64_t total = self->cylinders + size / cylinder_size;
    if (!size || size % cylinder_size ||
        (header->high_cylinder && total != header->high_cylinder + 1U))
        return fail(err, ERR_DAMAGED,
                    "%s is truncated or damaged: its %" PRIu64 " bytes end within cylinder %" PRIu64
                    "; copy it again",
                    file->name, file->size, total);
    if (total > MAX_CYLINDERS)
        return fail(err, ERR_TOO_LARGE, "%s has more than %d cylinders", file->name, MAX_CYLINDERS);
    self->cylinders = (uint32_t)total;
    ckd->first_track[index + 1] = container_tracks(self);
    return true;
}

bool ckd_open(struct container *self, const struct container_request *request, struct error *err)
{
    self->ops = &OPS;
    self->state = memory_new(1, sizeof(struct ckd));
    enum lock_mode mode = request->writing ? LOCK_MODE_WRITE : LOCK_MODE_NONE;
    struct device_header header = self->header;
    for (size_t index = 0; !index || header.high_cylinder; index++) {
        if (index == MAX_IMAGE_FILES)
            return fail(err, ERR_DAMAGED, "%s is split over more than %d files",
                        self->files[0].name, MAX_IMAGE_FILES);
        char *name = part_name(self->files[0].name, index);
        bool ok = container_open_file(self, request, index, name, mode, &header, err);
        free(name);
        if (!ok)
            return index && fail_in(err, "file %zu of a split image", index + 1);
        if (!add_part(self, index, &header, err))
            return false;
    }
    self->journal = (struct journal){self->files, self->file_count, {mend_zone, self}};
    self->top_is_written = request->writing;
    if (request->options->shadow_template)
        error_set(&self->obstacle, ERR_READ_ONLY,
                  "%s is a plain image, and only compressed ones have shadow files; to write it, "
                  "name no shadow",
                  self->files[0].name);
    return true;
}
