#include "core/access/library/shipment.h"

#include "core/access/library/queue.h"
#include "core/access/library/roster.h"
#include "core/base/bytes.h"

#include <stdlib.h>

/* A block that some TTR names. */
struct landmark {
    struct ttr from;
    struct ttr to;
    size_t entry; /* the first that needs it */
    uint8_t notes;
    bool is_present;
};

struct shipment {
    struct block_queue *blocks;
    struct member *entries;
    size_t count;
    size_t capacity;
    struct map landmarks;
    bool has_note_lists;
    bool is_in_member;
};

struct shipment *shipment_new(void)
{
    struct shipment *shipment = memory_new(1, sizeof *shipment);
    shipment->blocks = block_queue_new();
    return shipment;
}

void shipment_free(struct shipment *shipment)
{
    if (!shipment)
        return;
    block_queue_free(shipment->blocks);
    map_clear(&shipment->landmarks, free);
    free(shipment->entries);
    free(shipment);
}

static struct landmark *find_landmark(const struct shipment *shipment, struct ttr address)
{
    struct ttr_key key = ttr_key(address);
    return map_get(&shipment->landmarks, &key, sizeof key);
}

static void add_landmark(struct shipment *shipment, struct pointer pointer, size_t entry)
{
    if (ttr_is_none(pointer.target))
        return;
    struct landmark *landmark = find_landmark(shipment, pointer.target);
    if (!landmark) {
        landmark = memory_new(1, sizeof *landmark);
        *landmark = (struct landmark){.from = pointer.target, .entry = entry};
        struct ttr_key key = ttr_key(pointer.target);
        map_put(&shipment->landmarks, &key, sizeof key, landmark);
    }
    landmark->notes = MAX_OF(landmark->notes, pointer.notes);
    shipment->has_note_lists |= pointer.notes != 0;
}

static struct ttr relocate(const struct shipment *shipment, struct ttr address)
{
    const struct landmark *landmark = find_landmark(shipment, address);
    return landmark ? landmark->to : address;
}

void shipment_add_entry(struct shipment *shipment, const struct member *entry)
{
    shipment->entries = array_reserve(shipment->entries, &shipment->capacity, shipment->count + 1,
                                      sizeof *shipment->entries);
    add_landmark(shipment, (struct pointer){entry->start, 0}, shipment->count);
    /* An entry with no start owns no blocks, so nothing would ship those that it points at. */
    for (size_t i = 0; !ttr_is_none(entry->start) && i < entry_pointer_count(entry); i++)
        add_landmark(shipment, entry_pointer(entry, i), shipment->count);
    shipment->entries[shipment->count++] = *entry;
}

bool shipment_add_block(struct shipment *shipment, const struct block *block, struct error *err)
{
    shipment->is_in_member = block->data_length != 0;
    return block_queue_put(shipment->blocks, block, err);
}

static bool broken(const struct shipment *shipment, const struct landmark *landmark,
                   const char *words, struct error *err)
{
    return fail(err, ERR_DAMAGED, "member %s: TTR %s %s",
                simple_name_text(&shipment->entries[landmark->entry].name).text,
                ttr_text(landmark->from).text, words);
}

typedef bool block_step(struct shipment *shipment, struct block *block, struct landmark *landmark,
                        void *context, struct error *err);

/* Calls `step` for each block, with its landmark or NULL. */
static bool each_block(struct shipment *shipment, block_step *step, void *context,
                       struct error *err)
{
    block_queue_rewind(shipment->blocks);
    for (uint64_t left = block_queue_count(shipment->blocks); left; left--) {
        struct block block;
        if (!block_queue_next(shipment->blocks, &block, err) ||
            !step(shipment, &block, find_landmark(shipment, block.address), context, err))
            return false;
    }
    return true;
}

static bool read_notes(struct shipment *shipment, struct block *block, struct landmark *landmark,
                       void *context, struct error *err)
{
    (void)context;
    if (!landmark)
        return true;
    if (block->data_length < (uint32_t)landmark->notes * NOTE_SIZE)
        return broken(shipment, landmark, "names a note list that is too short", err);
    for (size_t i = 0; i < landmark->notes; i++)
        add_landmark(shipment, (struct pointer){get_ttr(block->data + i * NOTE_SIZE), 0},
                     landmark->entry);
    return true;
}

static bool mark_present(struct shipment *shipment, struct block *block, struct landmark *landmark,
                         void *context, struct error *err)
{
    (void)block;
    (void)context;
    if (landmark && landmark->is_present)
        return broken(shipment, landmark, "names two blocks", err);
    if (landmark)
        landmark->is_present = true;
    return true;
}

bool shipment_seal(struct shipment *shipment, struct error *err)
{
    if ((shipment->is_in_member && !shipment_add_block(shipment, &(struct block){0}, err)) ||
        (shipment->has_note_lists && !each_block(shipment, read_notes, NULL, err)) ||
        !each_block(shipment, mark_present, NULL, err))
        return false;
    void **landmarks = map_values(&shipment->landmarks);
    bool ok = true;
    for (size_t i = 0; ok && i < shipment->landmarks.count; i++) {
        const struct landmark *landmark = landmarks[i];
        ok = landmark->is_present || broken(shipment, landmark, "names no block", err);
    }
    free(landmarks);
    return ok;
}

struct planning {
    const struct device *device;
    struct position *position;
    const struct landmark *latest; /* it tells whose block this is */
};

static bool place_block(struct shipment *shipment, struct block *block, struct landmark *landmark,
                        void *context, struct error *err)
{
    struct planning *planning = context;
    if (landmark)
        planning->latest = landmark;
    if (position_advance(planning->position, planning->device, block->key_length,
                         block->data_length)) {
        if (landmark)
            landmark->to = planning->position->last;
        return true;
    }
    error_set(err, ERR_BAD_RECORD,
              "a block of %u bytes does not fit a track of a %s, which holds %u; use a device "
              "with longer tracks",
              block->data_length, planning->device->name, planning->device->max_data_length);
    return planning->latest &&
           fail_in(err, "member %s",
                   simple_name_text(&shipment->entries[planning->latest->entry].name).text);
}

bool shipment_plan(struct shipment *shipment, const struct device *device,
                   struct position *position, struct error *err)
{
    return each_block(shipment, place_block, &(struct planning){device, position}, err);
}

size_t shipment_count(const struct shipment *shipment)
{
    return shipment->count;
}

struct member shipment_entry(const struct shipment *shipment, size_t index)
{
    struct member entry = shipment->entries[index];
    entry.start = relocate(shipment, entry.start);
    for (size_t i = 0; i < entry_pointer_count(&entry); i++)
        entry_set_pointer(&entry, i, relocate(shipment, entry_pointer(&entry, i).target));
    return entry;
}

static bool put_block(struct shipment *shipment, struct block *block, struct landmark *landmark,
                      void *writer, struct error *err)
{
    if (!landmark)
        return block_writer_put(writer, block, err);
    struct buffer list = {0};
    if (landmark->notes) {
        buffer_append(&list, block->data, block->data_length);
        block->data = list.bytes;
        for (size_t at = 0; at < (size_t)landmark->notes * NOTE_SIZE; at += NOTE_SIZE)
            put_ttr(list.bytes + at, relocate(shipment, get_ttr(list.bytes + at)));
    }
    bool ok = block_writer_put(writer, block, err);
    buffer_free(&list);
    return ok && (ttr_compare(block_writer_position(writer).last, landmark->to) == 0 ||
                  broken(shipment, landmark, "names a block that missed its planned place", err));
}

bool shipment_write(struct shipment *shipment, struct block_writer *writer, struct error *err)
{
    return each_block(shipment, put_block, writer, err);
}
