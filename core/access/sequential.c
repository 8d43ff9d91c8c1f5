#include "core/access/sequential.h"

#include "core/dadsm/dadsm.h"

#include <stdlib.h>

/* How far through a source's blocks. */
struct run_cursor {
    size_t run;
    uint32_t done;
};

/* What goes on one volume. */
struct share {
    struct part part;
    uint64_t blocks;
    uint32_t tracks;
};

bool sequential_tracks_needed(const struct device *device, const struct block_source *source,
                              uint32_t *tracks, struct error *err)
{
    struct position position = position_at_start(device);
    if (!position_advance_over(&position, device, source, err))
        return false;
    *tracks = position.last.track + 1;
    return true;
}

/* Moves the cursor past the blocks that fit `limit` tracks, and counts them and their tracks. */
static bool fill_share(struct share *share, const struct block_source *source,
                       struct run_cursor *cursor, uint32_t limit, struct error *err)
{
    const struct device *device = volume_device(share->part.volume);
    struct position position = position_at_start(device);
    share->blocks = share->tracks = 0;
    for (; cursor->run < source->run_count; cursor->run++, cursor->done = 0) {
        const struct block_run *run = &source->runs[cursor->run];
        for (; cursor->done < run->count; cursor->done++) {
            if (!position_advance(&position, device, run->key_length, run->data_length))
                return fail(err, ERR_BAD_RECORD,
                            "a block of %u bytes does not fit a track of %s, a %s",
                            run->data_length, volser_text(volume_serial(share->part.volume)).text,
                            device->name);
            if (position.last.track >= limit)
                return true;
            share->blocks++;
            share->tracks = position.last.track + 1;
        }
    }
    return true;
}

static bool fail_absent(const struct sequential_target *target, size_t index, struct error *err)
{
    return fail(err, ERR_NOT_FOUND, "%s is not on volume %s%s", dsname_text(&target->name).text,
                volser_text(volume_serial(target->volumes[index])).text,
                index ? ", where its data goes on" : "");
}

static bool is_written(const struct dataset *dataset)
{
    return !ttr_is_none(dataset->last_block);
}

/* Whether the data set of that name on a later volume is this one's part, and no stranger. */
static bool continues(const struct dataset *later, const struct dataset *first, size_t index)
{
    return later->kind == first->kind && later->volume_sequence == index + 1 &&
           volser_equal(&later->first_volume, &first->first_volume);
}

bool sequential_find_parts(const struct sequential_target *target, struct part **parts,
                           size_t *part_count, struct error *err)
{
    struct part *found = memory_new(target->volume_count, sizeof *found);
    size_t count = 0;
    bool ok = true;
    for (bool goes_on = true; ok && goes_on && count < target->volume_count; count++) {
        struct dataset *dataset = &found[count].dataset;
        found[count].volume = target->volumes[count];
        if (!vtoc_find(found[count].volume, &target->name, dataset))
            ok = fail_absent(target, count, err);
        else if (target->volume_count > 1 && MAX_OF(dataset->volume_sequence, 1U) != count + 1)
            ok = fail(err, ERR_DAMAGED, "%s holds part %u of %s, but is listed as volume %zu",
                      volser_text(volume_serial(found[count].volume)).text,
                      dataset->volume_sequence, dsname_text(&target->name).text, count + 1);
        goes_on = dataset->kind == DATASET_SEQUENTIAL && is_written(dataset) &&
                  !(dataset->indicators & DSIND_LAST_VOLUME);
    }
    if (!ok) {
        free(found);
        return false;
    }
    *parts = found;
    *part_count = count;
    return true;
}

static bool check_first_part(const struct part *part, struct error *err)
{
    const struct dataset *dataset = &part->dataset;
    struct name_text name = dsname_text(&dataset->name);
    if (dataset->damage)
        return fail(err, ERR_DAMAGED, "%s: %s", name.text, dataset->damage);
    if (dataset->kind == DATASET_PARTITIONED)
        return fail(err, ERR_IS_DIRECTORY, "%s is a library; name one of its members", name.text);
    if (dataset->kind != DATASET_SEQUENTIAL)
        return fail(err, ERR_NOT_PERMITTED, "%s is not sequential, and cannot be written as a file",
                    name.text);
    if (dataset->volume_sequence > 1)
        return fail(err, ERR_NOT_MOUNTED,
                    "%s holds only part %u of %s, which starts on %s; write it through the catalog",
                    volser_text(volume_serial(part->volume)).text, dataset->volume_sequence,
                    name.text, volser_text(&dataset->first_volume).text);
    return volume_check_writable(part->volume, err);
}

/* End of volume: the part on the next one, which is allocated if it is not there yet. */
static bool open_later_part(struct part *part, const struct dataset *first, size_t index,
                            uint32_t tracks, struct error *err)
{
    struct dataset *dataset = &part->dataset;
    struct name_text serial = volser_text(volume_serial(part->volume));
    if (!volume_check_writable(part->volume, err))
        return false;
    if (!vtoc_find(part->volume, &first->name, dataset)) {
        struct attributes attributes = {.dcb = first->dcb, .expires = first->expires};
        attributes.space.unit = SPACE_TRACKS;
        attributes.space.primary = MIN_OF(tracks, dadsm_lspace(part->volume).largest_extent);
        attributes.space.secondary = MAX_OF(attributes.space.primary / 4, 1);
        if (!dadsm_allocate(part->volume, &first->name, &attributes, dataset, err))
            return fail_in(err, "on volume %s", serial.text);
        if (first->secondary) {
            dataset->space_flags = first->space_flags;
            dataset->secondary = first->secondary;
        }
    } else if (dataset->damage || dataset->kind != DATASET_SEQUENTIAL ||
               (is_written(dataset) && !continues(dataset, first, index))) {
        return fail(err, ERR_EXISTS, "volume %s holds another data set named %s", serial.text,
                    dsname_text(&first->name).text);
    }
    dataset->first_volume = first->first_volume;
    dataset->volume_sequence = (uint16_t)(index + 1);
    dataset->indicators |= first->indicators & DSIND_PROTECTION;
    return vtoc_update(part->volume, dataset, err);
}

/* An Extend that failed after it took tracks leaves only undoing the transaction. */
static bool was_refused_space(const struct dataset *dataset, uint32_t held, const struct error *err)
{
    return err->kind == ERR_NO_SPACE && dataset_tracks(dataset) == held;
}

/* As much of `tracks` as the volume can give; the rest goes to the next one. */
static bool take_what_there_is(struct part *part, uint32_t tracks, struct error *err)
{
    struct dataset *dataset = &part->dataset;
    for (uint32_t held = dataset_tracks(dataset); held < tracks; held = dataset_tracks(dataset)) {
        uint32_t wanted = MIN_OF(tracks - held, dadsm_lspace(part->volume).largest_extent);
        if (!wanted)
            break;
        if (!dadsm_extend(part->volume, dataset, wanted, err))
            return was_refused_space(dataset, held, err);
    }
    return true;
}

static bool take_all(struct part *part, uint32_t tracks, struct error *err)
{
    struct dataset *dataset = &part->dataset;
    uint32_t held = dataset_tracks(dataset);
    if (held >= tracks || dadsm_extend(part->volume, dataset, tracks - held, err))
        return true;
    /* With room on the volume, it was extents that ran out. */
    bool has_room = dadsm_lspace(part->volume).total_tracks >= tracks - held;
    return was_refused_space(dataset, held, err) && has_room && !dataset_is_unmovable(dataset) &&
           dadsm_reallocate(part->volume, dataset, tracks, err);
}

/* Fills `shares` for as many volumes as the data reaches. */
static bool find_space(const struct sequential_target *target, const struct block_source *source,
                       struct share *shares, size_t *count, struct error *err)
{
    struct run_cursor cursor = {0};
    for (*count = 0; !*count || cursor.run < source->run_count; ++*count) {
        struct share *share = &shares[*count];
        bool is_last = *count + 1 == target->volume_count;
        struct run_cursor ahead = cursor;
        share->part.volume = target->volumes[*count];
        if (!fill_share(share, source, &ahead, DATASET_MAX_TRACKS, err))
            return false;
        if (is_last && ahead.run < source->run_count)
            return fail(err, ERR_NO_SPACE, "a data set holds at most %d tracks on one volume",
                        DATASET_MAX_TRACKS);
        if (*count &&
            !open_later_part(&share->part, &shares[0].part.dataset, *count, share->tracks, err))
            return false;
        if (!(is_last ? take_all : take_what_there_is)(&share->part, share->tracks, err))
            return false;
        uint32_t held = dataset_tracks(&share->part.dataset);
        if (held >= share->tracks)
            cursor = ahead;
        else if (!fill_share(share, source, &cursor, held, err))
            return false;
        if (!share->blocks && cursor.run < source->run_count)
            return fail(err, ERR_NO_SPACE, "volume %s has no room for a part of the data set",
                        volser_text(volume_serial(share->part.volume)).text);
    }
    return true;
}

/* A reader of standard blocks computes their addresses, and would look for one more here. */
static bool mark_last_track(const struct part *part, struct block_writer *writer, struct error *err)
{
    struct position end = block_writer_position(writer);
    struct position mark = end;
    position_advance(&mark, volume_device(part->volume), 0, 0);
    bool is_standard =
        (part->dataset.dcb.recfm & (RECFM_KIND | RECFM_SPANNED)) == (RECFM_F | RECFM_SPANNED);
    bool is_wanted = ttr_is_none(end.last) || (is_standard && mark.last.track == end.last.track);
    return !is_wanted || block_writer_put(writer, &(struct block){0}, err);
}

/*
 * The file mark goes on a track of its own; the end of the last extent serves as well. One behind
 * the last block would hide all that DISP=MOD adds, if its first block starts a new track.
 */
static bool mark_next_track(const struct part *part, uint32_t track, struct error *err)
{
    return track >= dataset_tracks(&part->dataset) ||
           dadsm_write_file_mark(part->volume, &part->dataset, track, err);
}

static bool write_share(const struct share *share, const struct block_source *source,
                        struct position *end, struct error *err)
{
    const struct part *part = &share->part;
    *end = position_at_start(volume_device(part->volume));
    if (!dataset_tracks(&part->dataset))
        return true;
    struct block_writer *writer;
    if (!block_writer_open(part, (struct ttr){0}, &writer, err))
        return false;
    bool ok = true;
    for (uint64_t i = 0; ok && i < share->blocks; i++) {
        struct block block;
        ok = source->next(source->context, &block, err) && block_writer_put(writer, &block, err);
    }
    *end = block_writer_position(writer);
    ok = ok && mark_last_track(part, writer, err) && block_writer_finish(writer, err);
    block_writer_free(writer);
    return ok && (!share->blocks || mark_next_track(part, end->last.track + 1, err));
}

static bool close_part(struct part *part, struct position end, bool is_last, struct error *err)
{
    struct dataset *dataset = &part->dataset;
    dataset->last_block = end.last;
    dataset->track_balance = (uint16_t)end.balance;
    dataset->indicators &= (uint8_t)~DSIND_LAST_VOLUME;
    dataset->indicators |= is_last ? DSIND_LAST_VOLUME : 0;
    return vtoc_update(part->volume, dataset, err);
}

/* Parts that the old contents reached, and the new do not, keep their space and become empty. */
static bool empty_later_parts(const struct sequential_target *target, const struct dataset *first,
                              const struct block_source *source, size_t from, struct error *err)
{
    for (size_t i = from; i < target->volume_count; i++) {
        struct share share = {.part.volume = target->volumes[i]};
        struct dataset *dataset = &share.part.dataset;
        struct position end;
        if (vtoc_find(share.part.volume, &target->name, dataset) && is_written(dataset) &&
            continues(dataset, first, i) &&
            !(volume_check_writable(share.part.volume, err) &&
              write_share(&share, source, &end, err) && close_part(&share.part, end, false, err)))
            return false;
    }
    return true;
}

static bool write_shares(const struct sequential_target *target, struct dcb dcb,
                         const struct block_source *source, struct share *shares, struct error *err)
{
    struct part *first = &shares[0].part;
    first->volume = target->volumes[0];
    if (!vtoc_find(first->volume, &target->name, &first->dataset))
        return fail_absent(target, 0, err);
    size_t count;
    if (!check_first_part(first, err) || !find_space(target, source, shares, &count, err))
        return false;
    dcb.dsorg = DSORG_PS | ((dcb.dsorg | first->dataset.dcb.dsorg) & DSORG_UNMOVABLE);
    for (size_t i = 0; i < count; i++) {
        struct position end;
        shares[i].part.dataset.dcb = dcb;
        if (!write_share(&shares[i], source, &end, err) ||
            !close_part(&shares[i].part, end, i + 1 == count, err))
            return false;
    }
    return empty_later_parts(target, &first->dataset, source, count, err);
}

bool sequential_write(const struct sequential_target *target, struct dcb dcb,
                      const struct block_source *source, struct error *err)
{
    struct share *shares = memory_new(target->volume_count, sizeof *shares);
    bool ok = write_shares(target, dcb, source, shares, err);
    free(shares);
    return ok;
}
