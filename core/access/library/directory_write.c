#include "core/access/library/directory.h"

#include <stdlib.h>

/* New contents for a row of blocks. */
struct rewrite {
    size_t first_block;
    struct packing *packings;
    size_t count;
    size_t capacity;
};

static void add_packing(struct rewrite *rewrite, struct packing packing)
{
    rewrite->packings = array_reserve(rewrite->packings, &rewrite->capacity, rewrite->count + 1,
                                      sizeof *rewrite->packings);
    rewrite->packings[rewrite->count++] = packing;
}

static size_t block_for(const struct directory *directory, const struct simple_name *name)
{
    size_t low = 0;
    size_t high = directory->used;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (name_compare(&directory->blocks[middle].key, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Repacking starts a block early, for a shorter entry may now fit there. */
static size_t find_start(const struct directory *directory, const struct roster *roster,
                         size_t *first_entry)
{
    size_t block = directory->is_irregular ? 0 : block_for(directory, &roster->lowest_change);
    *first_entry = 0;
    if (block <= 1)
        return 0;
    *first_entry = roster_position(roster, &directory->blocks[block - 2].key) + 1;
    return block - 1;
}

/* Packs until, past the last change, a block ends where it did before. False if blocks run out. */
static bool plan(const struct directory *directory, const struct roster *roster,
                 struct rewrite *rewrite)
{
    size_t entry;
    rewrite->first_block = find_start(directory, roster, &entry);
    for (size_t block = rewrite->first_block; block < directory->count; block++) {
        struct packing packing = entries_pack(roster->entries, roster->count, entry);
        entry += packing.count;
        bool is_as_before = !directory->is_irregular && block < directory->used &&
                            simple_name_equal(&packing.key, &directory->blocks[block].key);
        if (is_as_before && !rewrite->count &&
            name_compare(&packing.key, &roster->lowest_change) < 0)
            rewrite->first_block++;
        else
            add_packing(rewrite, packing);

        while (packing.is_last && ++block < directory->used)
            add_packing(rewrite, (struct packing){0});
        if (packing.is_last ||
            (is_as_before && name_compare(&packing.key, &roster->highest_change) >= 0))
            return true;
    }
    return false;
}

static void note_packing(struct directory *directory, size_t block, const struct packing *packing)
{
    directory->blocks[block].key = packing->key;
    if (packing->is_last) {
        directory->used = block + 1;
        directory->last_used_bytes = packing->used_bytes;
    }
}

/* Writes the rewrite's blocks from `first` to before `end`, which share a track. */
static bool write_track(struct directory *directory, const struct roster *roster,
                        const struct part *part, const struct rewrite *rewrite, size_t first,
                        size_t end, struct track_image *contents, struct error *err)
{
    const struct directory_block *blocks = directory->blocks + rewrite->first_block;
    struct image *image = volume_image(part->volume);
    struct track track;
    if (!dataset_locate_track(&part->dataset, blocks[first].address.track, &track))
        return fail(err, ERR_DAMAGED, "the directory reaches outside the extents");
    if (!image_read_track(image, track, contents, err))
        return false;

    size_t cursor = 0;
    struct record record;
    for (size_t next = first; next < end;) {
        if (!track_image_next(contents, &cursor, &record))
            return fail(err, ERR_DAMAGED, "directory block %zu is not on its track",
                        rewrite->first_block + next + 1);
        if (record.address.record != blocks[next].address.record ||
            record.key_length != DIRECTORY_BLOCK_KEY_SIZE ||
            record.data_length != DIRECTORY_BLOCK_DATA_SIZE)
            continue;
        entries_encode(roster->entries, &rewrite->packings[next], record.key, record.data);
        note_packing(directory, rewrite->first_block + next, &rewrite->packings[next]);
        next++;
    }
    return image_set_barrier(volume_set_images(volume_owner(part->volume)), err) &&
           image_write_track(image, track, contents, err);
}

static bool moves_entries_later(const struct directory *directory, const struct rewrite *rewrite)
{
    int order = 0;
    for (size_t i = 0; !order && i < rewrite->count; i++)
        order = name_compare(&rewrite->packings[i].key,
                             &directory->blocks[rewrite->first_block + i].key);
    return order < 0;
}

/* An entry reaches its new track before it leaves the old one, so a kill hides no member. */
static bool write_tracks(struct directory *directory, const struct roster *roster,
                         const struct part *part, const struct rewrite *rewrite, struct error *err)
{
    const struct directory_block *blocks = directory->blocks + rewrite->first_block;
    bool is_backward = moves_entries_later(directory, rewrite);
    struct track_image contents = {0};
    bool ok = true;
    for (size_t done = 0; ok && done < rewrite->count;) {
        size_t first = is_backward ? rewrite->count - done - 1 : done;
        size_t end = first + 1;
        uint32_t track = blocks[first].address.track;
        while (first > 0 && blocks[first - 1].address.track == track)
            first--;
        while (end < rewrite->count && blocks[end].address.track == track)
            end++;
        ok = write_track(directory, roster, part, rewrite, first, end, &contents, err);
        done += end - first;
    }
    track_image_free(&contents);
    return ok;
}

bool directory_write(struct directory *directory, struct roster *roster, const struct part *part,
                     bool *fit, struct error *err)
{
    *fit = true;
    if (!roster->has_changes && !directory->is_irregular)
        return true;
    struct rewrite rewrite = {0};
    *fit = plan(directory, roster, &rewrite);
    bool ok = !*fit || write_tracks(directory, roster, part, &rewrite, err);
    if (*fit)
        roster->has_changes = directory->is_irregular = false;
    free(rewrite.packings);
    return ok;
}

bool directory_format(struct directory *directory, struct roster *roster, size_t blocks,
                      struct block_writer *writer, struct error *err)
{
    directory_free(directory);
    directory->blocks = memory_new(blocks, sizeof *directory->blocks);
    directory->count = directory->capacity = blocks;
    struct encoded_block encoded;
    size_t entry = 0;
    for (size_t i = 0; i < blocks; i++) {
        struct packing packing = {0};
        if (!directory->used)
            packing = entries_pack(roster->entries, roster->count, entry);
        entry += packing.count;
        struct block block = entries_block(roster->entries, &packing, &encoded);
        if (!block_writer_put(writer, &block, err))
            return false;
        directory->blocks[i].address = block_writer_position(writer).last;
        note_packing(directory, i, &packing);
    }
    if (!block_writer_put(writer, &(struct block){0}, err))
        return false;
    directory->end = block_writer_position(writer).last;
    roster->has_changes = false;
    return true;
}

size_t directory_blocks_needed(const struct roster *roster)
{
    size_t blocks = 0;
    struct packing packing = {0};
    for (; !packing.is_last; blocks++)
        packing = entries_pack(roster->entries, roster->count, packing.first + packing.count);
    return blocks;
}

struct position directory_end_for(const struct device *device, size_t blocks)
{
    struct position position = position_at_start(device);
    for (size_t i = 0; i < blocks; i++)
        position_advance(&position, device, DIRECTORY_BLOCK_KEY_SIZE, DIRECTORY_BLOCK_DATA_SIZE);
    position_advance(&position, device, 0, 0);
    return position;
}

uint8_t directory_bytes_in_last_block(const struct directory *directory)
{
    return directory->used == directory->count ? (uint8_t)directory->last_used_bytes : 0;
}
