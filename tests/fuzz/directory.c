/*
 * A library of damaged bytes: read, checked, repaired and changed. Whatever the damage, a member
 * that could be read must read the same after every change to the others.
 */
#include "core/access/library/check.h"
#include "core/access/library/export.h"
#include "core/access/library/ispf.h"
#include "core/base/bytes.h"
#include "tests/fuzz/data_set.h"

#include <string.h>

enum { DIRECTORY_BLOCKS = 2, KEY_SIZE = 8, BLOCK_SIZE = 256, MOST_MEMBER_BLOCKS = 24, STEPS = 4 };

struct input {
    const uint8_t *bytes;
    size_t length;
};

static uint8_t take_byte(struct input *input)
{
    if (!input->length)
        return 0;
    input->length--;
    return *input->bytes++;
}

/* Entries are well formed and ascend, unless the input spoils a byte afterwards. */
static void put_directory_block(struct input *input, struct block_writer *writer, uint8_t number)
{
    uint8_t bytes[KEY_SIZE + BLOCK_SIZE] = {0};
    uint8_t *data = bytes + KEY_SIZE;
    size_t at = 2;
    for (uint8_t count = take_byte(input) % 6, i = 0; i < count; i++) {
        data[at] = (uint8_t)(0xC1 + number * 8 + i);
        memcpy(bytes, data + at, KEY_SIZE);
        data[at + 9] = take_byte(input) % 4;
        data[at + 10] = take_byte(input) % 16;
        data[at + 11] = take_byte(input) & 0xEF;
        size_t length = 2 * (data[at + 11] & 0x0FU);
        for (size_t j = 0; j < length; j++)
            data[at + 12 + j] = take_byte(input);
        at += 12 + length;
    }
    if (number == DIRECTORY_BLOCKS - 1) {
        memset(bytes, 0xFF, KEY_SIZE);
        memset(data + at, 0xFF, KEY_SIZE);
        at += 12;
    }
    put_be16(data, (uint32_t)at);
    uint8_t spoilt = take_byte(input);
    bytes[spoilt] ^= take_byte(input);
    require(
        block_writer_put(writer, &(struct block){{0}, bytes, KEY_SIZE, data, BLOCK_SIZE}, &err));
}

static void lay_library(struct input *input, struct part *part)
{
    static uint8_t data[UINT8_MAX * 16];
    struct block_writer *writer;
    require(block_writer_open(part, (struct ttr){0}, &writer, &err));
    for (unsigned i = 0; i < DIRECTORY_BLOCKS; i++)
        put_directory_block(input, writer, (uint8_t)i);
    require(block_writer_put(writer, &(struct block){0}, &err));
    for (unsigned count = take_byte(input) % MOST_MEMBER_BLOCKS, i = 0; i < count; i++) {
        uint8_t size = take_byte(input);
        data[1] = data[5] = take_byte(input) % 4; /* it may serve as a note list */
        data[2] = take_byte(input) % 16;
        data[8] = (uint8_t)i;
        require(block_writer_put(
            writer, &(struct block){.data = data, .data_length = size % 2 ? size * 16U : 0}, &err));
    }
    require(block_writer_finish(writer, &err));
    block_writer_free(writer);
    part->dataset.dcb = (struct dcb){.dsorg = DSORG_PO, .recfm = take_byte(input) & RECFM_KIND};
    part->dataset.last_block.track = take_byte(input) % 64;
    part->dataset.last_block.record = take_byte(input) % 16;
    require(vtoc_update(part->volume, &part->dataset, &err) &&
            vtoc_find(part->volume, &data_set.dataset.name, &part->dataset));
}

/* Sizes and block numbers, for the bytes of a note list change in a move. */
static bool add_to_digest(void *context, const struct block *block, struct error *error)
{
    (void)error;
    uint64_t *digest = context;
    *digest =
        *digest * 1000003 + block->data_length * 256 + (block->data_length ? block->data[8] : 0);
    return true;
}

static uint64_t digest_of(const struct library *library, const struct simple_name *name)
{
    uint64_t digest = 1;
    const struct member *entry = library_find(library, name);
    require(entry);
    bool is_read = library_visit_members(library, entry,
                                         &(struct block_visitor){add_to_digest, &digest}, &err);
    return is_read ? digest : 0;
}

static bool next_filler(void *context, struct block *block, struct error *error)
{
    static const uint8_t FILLER[7000];
    (void)context;
    (void)error;
    *block = (struct block){.data = FILLER, .data_length = sizeof FILLER};
    return true;
}

static bool add_many_aliases(struct library *library, const struct simple_name *of, uint8_t tag)
{
    bool ok = true;
    for (uint8_t i = 0; ok && i < 40; i++)
        ok = library_add_alias(library, of, &(struct simple_name){{0xE9, tag, i}}, &err);
    return ok;
}

static bool change(struct library *library, const struct member *other, uint8_t choice)
{
    struct simple_name fresh = {{0xD5, choice}};
    struct block_run run = {0, 7000, choice / 8};
    switch (choice % 6) {
    case 0:
        return library_compress(library, &err);
    case 1:
        return library_store(library, &(struct member){fresh},
                             &(struct block_source){&run, 1, next_filler}, &err);
    case 2:
        return add_many_aliases(library, &other->name, choice);
    case 3:
        return library_copy_member(library, &other->name, library, &fresh, &err);
    case 4:
        return library_rename(library, &other->name, &fresh, &err);
    default:
        return library_delete(library, &other->name, &err);
    }
}

static void change_and_watch(struct library *library, const uint8_t *choices)
{
    struct simple_name watched = library_at(library, 0)->name;
    uint64_t before = watched.bytes[0] < 0xD5 ? digest_of(library, &watched) : 0;
    for (size_t i = 0; i < STEPS && library_count(library) > 1; i++) {
        struct member other =
            *library_at(library, 1 + choices[i] / 6 % (library_count(library) - 1));
        struct ispf_statistics statistics;
        ispf_decode(&other, &statistics);
        if (!change(library, &other, choices[i]))
            return;
        require(!before || digest_of(library, &watched) == before);
    }
}

static void count_repairable(void *count, const struct finding *finding)
{
    *(size_t *)count += finding->level == FINDING_REPAIRABLE;
}

static void count_faults(void *count, const struct finding *finding)
{
    *(size_t *)count += finding->level == FINDING_FAULT;
}

static bool repair(struct part *part)
{
    size_t faults = 0;
    size_t left = 0;
    require(library_check(part, &(struct findings){count_faults, &faults}, &err));
    if (!library_repair(part, &err))
        return false;
    require(library_check(part, &(struct findings){count_repairable, &left}, &err));
    require(faults || !left);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    if (length <= STEPS)
        return 0;
    begin_change();
    struct part part = data_set;
    lay_library(&(struct input){bytes + STEPS + 1, length - STEPS - 1}, &part);
    struct library *library = NULL;
    if ((bytes[STEPS] % 2 || repair(&part)) &&
        library_open(part.volume, &part.dataset.name, &library, &err) && library_count(library))
        change_and_watch(library, bytes);
    library_free(library);
    undo_change();
    return 0;
}
