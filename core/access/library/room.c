#include "core/access/library/layout.h"
#include "core/access/library/walk.h"
#include "core/dadsm/dadsm.h"
#include "core/vtoc/stand_in.h"

enum { FIRST_DIRECTORY_BLOCKS = 4 };

static const struct cargo NO_CARGO = {0};

static bool is_unmovable(const struct library *library)
{
    return dataset_is_unmovable(&library->part.dataset);
}

static bool tracks_needed(const struct library *library, const struct cargo *cargo,
                          struct position from, uint32_t *tracks, struct error *err)
{
    bool ok = cargo_advance(cargo, library_device(library), &from, err);
    *tracks = tracks_through(from);
    return ok;
}

bool library_mark_end(struct library *library, struct error *err)
{
    struct position end = library->end;
    position_advance(&end, library_device(library), 0, 0);
    bool has_space = false;
    struct block_writer *writer = NULL;
    bool ok = library_try_extend(library, tracks_through(end), &has_space, err) &&
              (has_space || library_lacks_space(library, tracks_through(end), err)) &&
              block_writer_open(&library->part, library->end.last, &writer, err) &&
              block_writer_put(writer, &(struct block){0}, err) && block_writer_finish(writer, err);
    block_writer_free(writer);
    library->end = end;
    library->lacks_last_mark = false;
    return ok;
}

static bool prepare_to_append(struct library *library, struct error *err)
{
    if (!library->directory.count)
        return library_rebuild(library, FIRST_DIRECTORY_BLOCKS, &NO_CARGO, err);
    /* Without its mark, the last member would run on into the next one. */
    return library_find_end(library, err) &&
           (!library->lacks_last_mark || library_mark_end(library, err));
}

static bool write_directory(struct library *library, struct error *err);

/* The stand-in stays, for a member that is being replaced may have given up its space. */
static bool compress(struct library *library, const struct survey *survey, struct error *err)
{
    return library_close_gaps(library, survey, err) && write_directory(library, err);
}

/*
 * A compress comes first if it leaves a quarter of the library free. Otherwise the library grows,
 * or each of the next few members would cost another compress.
 */
static bool compress_or_extend(struct library *library, const struct cargo *cargo, uint32_t *needed,
                               bool *done, struct error *err)
{
    uint32_t tracks = MIN_OF(dataset_tracks(&library->part.dataset), LIBRARY_MAX_TRACKS);
    uint32_t uncompressed;
    struct survey survey;
    if (!tracks_needed(library, cargo, library->end, &uncompressed, err) ||
        !library_survey(library, &survey, err) ||
        !tracks_needed(library, cargo, survey.end, needed, err))
        return false;
    if (*needed > tracks - tracks / 4) {
        if (!library_try_extend(library, uncompressed, done, err))
            return false;
        if (*done)
            return true;
    }
    return library_try_extend(library, *needed, done, err) &&
           (!*done || compress(library, &survey, err));
}

static void abandon(struct library *library, struct ttr start)
{
    const struct family *family;
    while ((family = roster_family(&library->roster, start))) {
        struct member entry = *family->names[family->count - 1];
        entry.start = (struct ttr){0};
        roster_put(&library->roster, &entry);
    }
}

bool library_make_room(struct library *library, const struct cargo *cargo, struct ttr doomed,
                       struct error *err)
{
    uint32_t needed;
    if (!prepare_to_append(library, err) ||
        !tracks_needed(library, cargo, library->end, &needed, err))
        return false;
    if (needed <= MIN_OF(dataset_tracks(&library->part.dataset), LIBRARY_MAX_TRACKS))
        return true;

    bool done = false;
    if (is_unmovable(library)) {
        if (!library_try_extend(library, needed, &done, err))
            return false;
        if (!done) {
            (void)library_lacks_space(library, needed, err);
            error_append(err, "; it is unmovable, so it is never compressed");
        }
        return done;
    }
    if (!compress_or_extend(library, cargo, &needed, &done, err))
        return false;
    if (!done && !ttr_is_none(doomed)) {
        abandon(library, doomed);
        if (!compress_or_extend(library, cargo, &needed, &done, err))
            return false;
    }
    if (done)
        return true;
    uint32_t available =
        dataset_tracks(&library->part.dataset) + dadsm_lspace(library->part.volume).total_tracks;
    if (needed > MIN_OF(available, LIBRARY_MAX_TRACKS))
        return library_lacks_space(library, needed, err);
    size_t blocks = MAX_OF(library->directory.count, directory_blocks_needed(&library->roster));
    return library_rebuild(library, blocks, cargo, err);
}

/* Twice the blocks, unless the volume is too full for that. */
static size_t grown_directory(const struct library *library)
{
    const struct directory *directory = &library->directory;
    size_t needed = directory_blocks_needed(&library->roster);
    size_t doubled = MAX_OF(needed, MIN_OF(2 * directory->count, LIBRARY_MAX_DIRECTORY_BLOCKS));
    uint32_t more =
        directory_end_for(library_device(library), doubled).last.track - directory->end.track;
    uint32_t tracks = dataset_tracks(&library->part.dataset);
    uint32_t spare = tracks - MIN_OF(tracks, tracks_through(library->end)) +
                     dadsm_lspace(library->part.volume).total_tracks;
    return more < spare ? doubled : needed;
}

/* The most blocks whose file mark lies on the same track as that of so many. */
static size_t fill_last_track(const struct device *device, size_t blocks)
{
    uint32_t track = directory_end_for(device, blocks).last.track;
    while (blocks < LIBRARY_MAX_DIRECTORY_BLOCKS &&
           directory_end_for(device, blocks + 1).last.track == track)
        blocks++;
    return blocks;
}

static bool format_directory(struct library *library, size_t blocks, struct error *err)
{
    struct block_writer *writer = NULL;
    bool ok = block_writer_open(&library->part, (struct ttr){0}, &writer, err) &&
              directory_format(&library->directory, &library->roster, blocks, writer, err) &&
              block_writer_finish(writer, err);
    block_writer_free(writer);
    return ok;
}

/* Moves only the members that are in the way, to the end, so the cost is that of the directory. */
static bool grow_over_first_members(struct library *library, size_t blocks, bool *done,
                                    struct error *err)
{
    const struct device *device = library_device(library);
    uint32_t last_track = directory_end_for(device, blocks).last.track;
    if (library->end.last.track <= last_track)
        return true;
    struct cargo cargo = {.shipment = shipment_new()};
    uint32_t needed;
    bool ok = library_ship(library, 0, last_track, cargo.shipment, err) &&
              tracks_needed(library, &cargo, library->end, &needed, err) &&
              library_try_extend(library, needed, done, err);
    if (ok && *done) {
        library->move_count++;
        ok = library_unload(library, cargo.shipment, err) && library_update_dscb(library, err) &&
             library_stand_in(library, err) &&
             format_directory(library, fill_last_track(device, blocks), err);
    }
    shipment_free(cargo.shipment);
    return ok;
}

static bool grow_directory(struct library *library, struct error *err)
{
    if (is_unmovable(library))
        return fail(err, ERR_NO_SPACE,
                    "all %zu directory blocks are full, and an unmovable library cannot get more",
                    library->directory.count);
    if (!prepare_to_append(library, err))
        return false;
    size_t blocks = grown_directory(library);
    bool done = false;
    return (grow_over_first_members(library, blocks, &done, err) &&
            (done || library_rebuild(library, blocks, &NO_CARGO, err))) ||
           fail_in(err, "the directory is full");
}

static bool write_directory(struct library *library, struct error *err)
{
    bool fit = false;
    return library_update_dscb(library, err) &&
           directory_write(&library->directory, &library->roster, &library->part, &fit, err) &&
           (fit || grow_directory(library, err)) && library_update_dscb(library, err);
}

bool library_stow(struct library *library, struct error *err)
{
    return write_directory(library, err) && stand_in_end(library->part.volume, err);
}

static bool compress_on_request(struct library *library, struct error *err)
{
    if (is_unmovable(library))
        return fail(err, ERR_NOT_PERMITTED,
                    "it is unmovable: it holds absolute addresses, so it is never compressed");
    if (!volume_check_writable(library->part.volume, err))
        return false;
    if (!library->directory.count)
        return true;
    struct survey survey;
    if (!library_survey(library, &survey, err) || !library_close_gaps(library, &survey, err) ||
        !library_stow(library, err))
        return false;
    if (survey.damaged_members)
        log_note(volume_set_log(volume_owner(library->part.volume)),
                 "%s: compressed only past its %zu damaged member(s), which stay as they are; %s",
                 member_text(library, NULL).text, survey.damaged_members,
                 survey.first_damage.message);
    return true;
}

bool library_compress(struct library *library, struct error *err)
{
    return compress_on_request(library, err) || fail_in(err, "%s", member_text(library, NULL).text);
}
