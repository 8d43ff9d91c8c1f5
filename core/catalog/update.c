/*
 * Changing an index. A run of its blocks, the window, is packed anew. Every block of the result
 * lies on the track of the window's first block or is a fresh one, written beforehand. So the one
 * write of that track switches from the old index to the new.
 */
#include "core/base/bytes.h"
#include "core/catalog/index.h"
#include "core/catalog/space.h"

#include <stdlib.h>
#include <string.h>

struct window {
    size_t start;
    size_t count;
    struct buffer entries;
    size_t first_room; /* less than a block's when the first is to split in halves */
};

struct piece {
    struct slot *slot;
    size_t offset;
    size_t length;
};

static struct index_block block_at(const struct index *index, size_t link)
{
    return index_block_decode(index->links[link].slot->data);
}

static bool ends_on_this_track(const struct index *index, size_t link)
{
    uint32_t track = index->links[link].slot->address.track;
    while (link < index->link_count && index->links[link].slot->address.track == track)
        link++;
    return link == index->link_count;
}

/* `length` is what the entries of block `link` will take. */
static struct window choose_window(const struct index *index, size_t link, size_t length)
{
    struct window window = {.start = link, .count = 1, .first_room = INDEX_BLOCK_ROOM};
    size_t old_length = block_at(index, link).length;
    bool shrinks = length < old_length;
    if (length == old_length)
        return window;
    if (shrinks && link > 0 &&
        (index->of_generations || block_at(index, link - 1).length + length <= INDEX_BLOCK_ROOM)) {
        window.start--;
        window.count++;
    }
    /* The system allows no slack among generations. Elsewhere, ripple only if it costs no write. */
    if (index->of_generations || ends_on_this_track(index, window.start))
        window.count = index->link_count - window.start;
    else if (length > INDEX_BLOCK_ROOM)
        window.first_room = length / 2 + ENTRY_MAX_SIZE / 2;
    else if (shrinks && window.count == 1 && link + 1 < index->link_count &&
             (length + block_at(index, link + 1).length <= INDEX_BLOCK_ROOM ||
              (link == 0 && length == entry_size(block_at(index, 0).entries))))
        window.count++;
    return window;
}

/* There is at least one piece, and at most one for each entry. */
static struct piece *cut_pieces(const struct window *window, size_t *count)
{
    struct piece *pieces = NULL;
    size_t capacity = 0;
    size_t at = 0;
    *count = 0;
    do {
        size_t room = *count ? INDEX_BLOCK_ROOM : MIN_OF(window->first_room, INDEX_BLOCK_ROOM);
        struct piece piece = {.offset = at};
        while (at < window->entries.length) {
            size_t size = entry_size(window->entries.bytes + at);
            if (piece.length && piece.length + size > room)
                break;
            piece.length += size;
            at += size;
        }
        pieces = array_reserve(pieces, &capacity, *count + 1, sizeof *pieces);
        pieces[(*count)++] = piece;
    } while (at < window->entries.length);
    return pieces;
}

static bool place_pieces(struct index *index, const struct window *window, struct piece *pieces,
                         size_t count, struct error *err)
{
    const struct link *old = index->links + window->start;
    for (size_t i = 0; i < count; i++) {
        if (i < window->count && old[i].slot->address.track == old[0].slot->address.track)
            pieces[i].slot = old[i].slot;
        else if (!space_take(index->store, index->first, &pieces[i].slot, err))
            return false;
    }
    return true;
}

static bool write_pieces(struct index *index, struct window *window, const struct piece *pieces,
                         size_t count, struct error *err)
{
    struct ttr after = block_at(index, window->start + window->count - 1).next;
    uint32_t switch_track = pieces[0].slot->address.track;
    /* Taking blocks has changed the volume index's control entry. */
    if (window->start == 0)
        memcpy(window->entries.bytes, block_at(index, 0).entries,
               entry_size(window->entries.bytes));
    for (int switching = 0; switching < 2; switching++) {
        for (size_t i = 0; i < count; i++) {
            struct slot *slot = pieces[i].slot;
            if ((slot->address.track == switch_track) != switching)
                continue;
            struct index_block block = {window->entries.bytes + pieces[i].offset, pieces[i].length,
                                        i + 1 < count ? pieces[i + 1].slot->address : after};
            if (!store_touch(index->store, slot, err))
                return false;
            index_block_encode(&block, slot->data);
            put_be64(slot->key, index_block_key(index->store, slot));
        }
    }
    return true;
}

static void relink(struct index *index, const struct window *window, const struct piece *pieces,
                   size_t count)
{
    size_t tail = index->link_count - window->start - window->count;
    index->link_count = window->start + count + tail;
    index->links =
        array_reserve(index->links, &index->link_capacity, index->link_count, sizeof *index->links);
    struct link *links = index->links + window->start;
    if (count != window->count)
        memmove(links + count, links + window->count, tail * sizeof *links);
    for (size_t i = 0; i < count; i++)
        links[i].slot = pieces[i].slot;
    /* Empty blocks after the window, which other writers leave, repeat the name before them. */
    for (size_t link = window->start; link < index->link_count; link++) {
        struct index_block block = block_at(index, link);
        if (link >= window->start + count && block.length)
            break;
        index->links[link].last_name =
            index_block_last_name(&block, link ? index->links[link - 1].last_name : 0);
    }
}

static bool update_control(struct index *index, struct error *err)
{
    struct control control = index_control(index);
    control.last_block = index->links[index->link_count - 1].slot->address;
    if (control.unused_bytes)
        control.unused_bytes =
            (uint16_t)(INDEX_BLOCK_ROOM - block_at(index, index->link_count - 1).length);
    return store_set_control(index->store, index->first, &control, err);
}

static bool rewrite(struct index *index, struct window *window, struct error *err)
{
    size_t count;
    struct piece *pieces = cut_pieces(window, &count);
    struct link *old = memory_new(window->count, sizeof *old);
    memcpy(old, index->links + window->start, window->count * sizeof *old);

    bool ok = place_pieces(index, window, pieces, count, err) &&
              write_pieces(index, window, pieces, count, err);
    if (ok) {
        relink(index, window, pieces, count);
        ok = update_control(index, err);
    }
    for (size_t i = 0; ok && i < window->count; i++)
        if (i >= count || pieces[i].slot != old[i].slot)
            ok = store_release(index->store, old[i].slot, err);
    free(old);
    free(pieces);
    return ok;
}

/* Puts `size` bytes, which may be none, in the place of the entry of that name. */
static bool splice(struct index *index, uint64_t name, const uint8_t *bytes, size_t size,
                   struct error *err)
{
    if (!index_check_writable(index, err))
        return false;
    size_t link = index_link_of(index, name);
    struct index_block block = block_at(index, link);
    size_t at = 0;
    while (at < block.length && entry_name(block.entries + at) < name)
        at += entry_size(block.entries + at);
    bool exists = at < block.length && entry_name(block.entries + at) == name;
    size_t rest = at + (exists ? entry_size(block.entries + at) : 0);

    struct window window = choose_window(index, link, at + size + block.length - rest);
    buffer_reserve(&window.entries, CATALOG_DATA_SIZE);
    for (size_t i = window.start; i < window.start + window.count; i++) {
        struct index_block each = block_at(index, i);
        buffer_append(&window.entries, each.entries, i == link ? at : each.length);
        if (i == link) {
            buffer_append(&window.entries, bytes, size);
            buffer_append(&window.entries, each.entries + rest, each.length - rest);
        }
    }
    bool ok = rewrite(index, &window, err);
    buffer_free(&window.entries);
    if (ok)
        index->entry_count = index->entry_count + (size > 0) - exists;
    return ok;
}

bool index_put(struct index *index, const struct entry *entry, struct error *err)
{
    uint8_t bytes[ENTRY_MAX_SIZE];
    size_t size = entry_encode(entry, bytes);
    return splice(index, name_order(&entry->name), bytes, size, err);
}

bool index_remove(struct index *index, const struct simple_name *name, struct error *err)
{
    return splice(index, name_order(name), name->bytes, 0, err);
}

bool index_create(struct store *store, struct ttr *address, struct error *err)
{
    struct slot *slot;
    if (!space_take(store, NULL, &slot, err) || !store_touch(store, slot, err))
        return false;
    *address = slot->address;
    empty_index_encode(&(struct control){.last_block = *address, .first_block = *address},
                       slot->data);
    put_be64(slot->key, LINK_NAME);
    return true;
}

bool index_destroy(struct index *index, struct error *err)
{
    bool ok = index_check_writable(index, err);
    for (size_t i = 0; ok && i < index->link_count; i++)
        ok = store_release(index->store, index->links[i].slot, err);
    if (ok)
        index_free(index);
    return ok;
}
