#include "core/access/library/directory.h"

#include <stdlib.h>

struct reading {
    struct directory *directory;
    const struct part *part;
    const struct findings *findings;
    struct member *entries; /* as they come */
    size_t count;
    size_t capacity;
    bool is_complete;
    bool is_unordered;
};

void directory_free(struct directory *directory)
{
    free(directory->blocks);
    *directory = (struct directory){0};
}

/* A fault in the block that was read last. */
static bool report(struct reading *reading, bool is_harmless, const char *words, struct error *err)
{
    struct directory *directory = reading->directory;
    directory->is_irregular = true;
    if (reading->findings)
        findings_add(reading->findings, FINDING_REPAIRABLE,
                     dsname_text(&reading->part->dataset.name).text,
                     part_address(reading->part, directory->fault), "directory block %zu %s",
                     directory->count, words);
    return reading->findings || is_harmless ||
           fail(err, ERR_DAMAGED, "directory block %zu %s; dasdfs fsck --repair can mend it",
                directory->count, words);
}

static bool take_entries(struct reading *reading, const struct entry_block *block,
                         struct error *err)
{
    if (reading->count + block->count > LIBRARY_MAX_ENTRIES)
        return fail(err, ERR_TOO_LARGE, "the directory has more than %d entries",
                    LIBRARY_MAX_ENTRIES);
    reading->entries = array_reserve(reading->entries, &reading->capacity,
                                     reading->count + block->count, sizeof *reading->entries);
    bool is_ordered = true;
    for (size_t i = 0; i < block->count; i++) {
        if (reading->count &&
            name_compare(&reading->entries[reading->count - 1].name, &block->entries[i].name) >= 0)
            is_ordered = false;
        reading->entries[reading->count++] = block->entries[i];
    }
    reading->is_unordered |= !is_ordered;
    return is_ordered || report(reading, false, "has entries out of order", err);
}

static bool take_used_block(struct reading *reading, const struct block *block, struct error *err)
{
    struct directory *directory = reading->directory;
    struct entry_block decoded;
    if (!entry_block_decode(block->key, block->data, &decoded))
        return fail(err, ERR_DAMAGED,
                    "neither the byte count nor the key of directory block %zu fits its entries",
                    directory->count);
    directory->used = directory->count;
    directory->last_used_bytes = decoded.used_bytes;
    reading->is_complete = decoded.is_last;
    if (decoded.is_last)
        directory->blocks[directory->count - 1].key = END_OF_DIRECTORY;
    else if (decoded.count)
        directory->blocks[directory->count - 1].key = decoded.entries[decoded.count - 1].name;
    return (!decoded.has_wrong_key ||
            report(reading, true, "has a key that is not its last name", err)) &&
           (!decoded.has_wrong_count || report(reading, false, "has a wrong byte count", err)) &&
           take_entries(reading, &decoded, err);
}

static bool take_block(struct reading *reading, const struct block *block, struct error *err)
{
    struct directory *directory = reading->directory;
    if (directory->count == LIBRARY_MAX_DIRECTORY_BLOCKS)
        return fail(err, ERR_TOO_LARGE, "the directory has more than %d blocks",
                    LIBRARY_MAX_DIRECTORY_BLOCKS);
    directory->blocks = array_reserve(directory->blocks, &directory->capacity, directory->count + 1,
                                      sizeof *directory->blocks);
    directory->blocks[directory->count++] = (struct directory_block){.address = block->address};
    directory->end = directory->fault = block->address;
    return reading->is_complete || take_used_block(reading, block, err);
}

static bool read_blocks(struct reading *reading, struct block_reader *reader, struct error *err)
{
    struct directory *directory = reading->directory;
    struct block block;
    bool end = false;
    for (;;) {
        if (!block_reader_next(reader, &block, &end, err))
            return false;
        if (end || !is_directory_block(&block))
            break;
        if (!take_block(reading, &block, err))
            return false;
    }
    if (!directory->count)
        return ttr_is_none(reading->part->dataset.last_block) ||
               fail(err, ERR_DAMAGED, "the first block is no directory block");
    if (!end && !block.data_length)
        directory->end = block.address;
    return reading->is_complete || fail(err, ERR_DAMAGED, "the directory has no last entry");
}

static int compare_entries(const void *left, const void *right)
{
    return name_compare(&((const struct member *)left)->name,
                        &((const struct member *)right)->name);
}

static bool fill_roster(struct reading *reading, struct roster *roster, struct error *err)
{
    if (reading->is_unordered)
        qsort(reading->entries, reading->count, sizeof *reading->entries, compare_entries);
    for (size_t i = 0; i < reading->count; i++) {
        const struct member *entry = &reading->entries[i];
        if (i && compare_entries(entry - 1, entry) == 0 && !entry_equal(entry - 1, entry))
            return fail(err, ERR_DAMAGED, "the directory has two different entries for %s",
                        simple_name_text(&entry->name).text);
        roster_put(roster, entry);
    }
    roster->has_changes = false;
    return true;
}

bool directory_read(struct directory *directory, struct roster *roster, const struct part *part,
                    const struct findings *findings, struct error *err)
{
    struct reading reading = {directory, part, findings};
    directory->fault = (struct ttr){0, 1};
    struct block_reader *reader = block_reader_new(part, directory->fault);
    bool ok = read_blocks(&reading, reader, err) && fill_roster(&reading, roster, err);
    block_reader_free(reader);
    free(reading.entries);
    return ok;
}
