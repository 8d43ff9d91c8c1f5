#include "core/catalog/index.h"

#include "core/catalog/volumes.h"

#include <stdio.h>
#include <stdlib.h>

struct catalog_path index_path(const struct index *index)
{
    struct catalog_path path = {0};
    for (const struct index *at = index; at->parent; at = at->parent)
        path.count++;
    for (size_t level = path.count; level > 0; level--, index = index->parent)
        if (level <= CATALOG_MAX_LEVELS)
            path.levels[level - 1] = index->name;
    path.count = MIN_OF(path.count, (size_t)CATALOG_MAX_LEVELS);
    return path;
}

struct name_text index_text(const struct index *index)
{
    struct name_text result = {"catalog volume index"};
    struct catalog_path path = index_path(index);
    if (path.count)
        snprintf(result.text, sizeof result.text, "catalog index %.100s",
                 catalog_path_text(&path).text);
    return result;
}

struct control index_control(const struct index *index)
{
    struct control control;
    control_decode(index->first->data, &control);
    return control;
}

static bool fail_damaged(const struct index *index, const char *words, struct error *err)
{
    return fail(err, ERR_DAMAGED, "%s on %s is damaged: %s; run dasdfs fsck",
                index_text(index).text, volser_text(volume_serial(index->store->volume)).text,
                words);
}

bool index_check_whole(const struct index *index, struct error *err)
{
    return !index->damage || fail_damaged(index, index->damage, err);
}

bool index_check_writable(const struct index *index, struct error *err)
{
    if (!index_check_whole(index, err))
        return false;
    if (index->shares_blocks)
        return fail_damaged(index, "it shares blocks with another chain", err);
    struct ttr end = index->links[index->link_count - 1].slot->address;
    if (ttr_compare(end, index_control(index).last_block) != 0)
        return fail_damaged(index, "its chain does not end where its control entry says", err);
    return true;
}

/* Returns what is wrong with the block, or NULL once it is the chain's last link. */
static const char *add_link(struct index *index, struct slot *slot)
{
    if (index->link_count && slot->owner == index->first)
        return "closes a loop";
    const char *fault = index_block_fault(slot->data);
    if (fault)
        return fault;

    struct index_block block = index_block_decode(slot->data);
    uint64_t last = index->link_count ? index->links[index->link_count - 1].last_name : 0;
    size_t entries = 0;
    for (size_t at = 0; at < block.length; at += entry_size(block.entries + at)) {
        if (entry_name(block.entries + at) <= last)
            return "has names out of order";
        last = entry_name(block.entries + at);
        entries += last != CONTROL_NAME;
    }
    if (slot->owner && slot->owner != index->first) {
        index->shares_blocks = true;
        /* Else many indexes could each cost as much as the whole catalog. */
        if (++index->store->shared_blocks > STORE_MAX_BLOCKS)
            return "belongs to another chain";
    }
    slot->owner = index->first;
    index->links = array_reserve(index->links, &index->link_capacity, index->link_count + 1,
                                 sizeof *index->links);
    index->links[index->link_count++] = (struct link){slot, last};
    index->entry_count += entries;
    return NULL;
}

static void read_chain(struct index *index)
{
    struct ttr address = index->first->address;
    index->damage_at = address;
    while (!ttr_is_none(address)) {
        struct slot *slot;
        struct error cause;
        if (!store_get(index->store, address, &slot, &cause)) {
            index->damage = string_copy(cause.message);
            return;
        }
        if (!slot) {
            index->damage = string_format("block %s lies outside SYSCTLG", ttr_text(address).text);
            return;
        }
        index->damage_at = address;
        const char *fault = add_link(index, slot);
        if (fault) {
            index->damage = string_format("block %s %s", ttr_text(address).text, fault);
            return;
        }
        address = index_block_decode(slot->data).next;
    }
}

static void read_index(struct store *store, struct slot *first)
{
    struct index *index = memory_new(1, sizeof *index);
    /* Most indexes are one block, and there may be very many. */
    *index = (struct index){.store = store, .first = first, .link_capacity = 1};
    index->links = memory_new(1, sizeof *index->links);
    first->index = index;
    read_chain(index);
}

struct index *index_root(struct store *store)
{
    if (!store->first->index)
        read_index(store, store->first);
    return store->first->index;
}

/* Returns what is wrong with the block that the pointer names, or NULL. */
static const char *pointer_fault(const struct index *parent, const struct entry *pointer,
                                 const struct slot *slot)
{
    struct control control;
    if (!slot)
        return "lies outside SYSCTLG";
    if (slot->index)
        return slot->index->parent == parent &&
                       simple_name_equal(&slot->index->name, &pointer->name)
                   ? NULL
                   : "starts another index too";
    if (!control_decode(slot->data, &control) || control.of_volume_index)
        return "starts no index";
    if (parent->of_generations || index_path(parent).count == CATALOG_MAX_LEVELS)
        return "lies too deep";
    return NULL;
}

bool index_open(struct index *parent, const struct entry *pointer, struct index **index,
                struct error *err)
{
    struct index named = {.store = parent->store, .parent = parent, .name = pointer->name};
    struct slot *slot;
    if (!store_get(parent->store, pointer->address, &slot, err))
        return fail_damaged(&named, err->message, err);
    const char *fault = pointer_fault(parent, pointer, slot);
    if (fault) {
        error_set(err, ERR_DAMAGED, "its first block, %s, %s", ttr_text(pointer->address).text,
                  fault);
        return fail_damaged(&named, err->message, err);
    }
    if (!slot->index) {
        read_index(parent->store, slot);
        slot->index->parent = parent;
        slot->index->name = pointer->name;
        slot->index->of_generations = pointer->type == ENTRY_GDG;
    }
    *index = slot->index;
    return true;
}

/* index_open bounds the depth. NOLINTNEXTLINE(misc-no-recursion) */
static void survey(struct index *index)
{
    struct entry entry;
    for (uint64_t cursor = 0; index_next(index, &cursor, &entry);) {
        struct index *below;
        struct vcb_chain chain;
        struct error ignored;
        if (entry_is_index(&entry) && index_open(index, &entry, &below, &ignored))
            survey(below);
        else if (entry.type == ENTRY_VCB_POINTER)
            vcb_chain_read(index->store, entry.address, &chain, &ignored);
    }
}

void index_survey(struct store *store)
{
    survey(index_root(store));
    store->surveyed = true;
}

void index_free(struct index *index)
{
    index->first->index = NULL;
    free(index->links);
    free(index->damage);
    free(index);
}

void index_drop_all(struct store *store)
{
    struct ttr cursor = {0};
    for (struct slot *slot; (slot = store_next_loaded(store, &cursor));)
        if (slot->index)
            index_free(slot->index);
}

size_t index_link_of(const struct index *index, uint64_t name)
{
    size_t low = 0;
    size_t high = index->link_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (index->links[middle].last_name < name)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The first pointer entry whose name is not below `name`; NULL if none. */
static const uint8_t *seek(const struct index *index, uint64_t name)
{
    if (index->link_count == 0)
        return NULL;
    name = MAX_OF(name, CONTROL_NAME + 1);
    struct index_block block =
        index_block_decode(index->links[index_link_of(index, name)].slot->data);
    for (size_t at = 0; at < block.length; at += entry_size(block.entries + at))
        if (entry_name(block.entries + at) >= name)
            return block.entries + at;
    return NULL;
}

struct simple_name index_convert_name(const struct index *index, const struct simple_name *name)
{
    return index->of_generations ? generation_complement(name) : *name;
}

bool index_find(const struct index *index, const struct simple_name *name, struct entry *entry)
{
    const uint8_t *bytes = seek(index, name_order(name));
    if (!bytes || entry_name(bytes) != name_order(name))
        return false;
    entry_decode(bytes, entry);
    return true;
}

bool index_next(const struct index *index, uint64_t *cursor, struct entry *entry)
{
    const uint8_t *bytes = seek(index, *cursor + 1);
    if (!bytes)
        return false;
    *cursor = entry_name(bytes);
    entry_decode(bytes, entry);
    return true;
}

uint64_t index_block_key(const struct store *store, const struct slot *slot)
{
    struct index_block block = index_block_decode(slot->data);
    if (ttr_compare(block.next, store_after(store, slot->address)) != 0)
        return LINK_NAME;
    return index_block_last_name(&block, LINK_NAME);
}
