#include "core/access/library/roster.h"

#include "core/base/bytes.h"

#include <stdlib.h>
#include <string.h>

struct ttr_key ttr_key(struct ttr address)
{
    struct ttr_key key;
    put_be32(key.bytes, address.track);
    key.bytes[sizeof key.bytes - 1] = address.record;
    return key;
}

static void free_family(void *value)
{
    struct family *family = value;
    free(family->names);
    free(family);
}

void roster_free(struct roster *roster)
{
    for (size_t i = 0; i < roster->count; i++)
        free(roster->entries[i]);
    free(roster->entries);
    map_clear(&roster->families, free_family);
    *roster = (struct roster){0};
}

static void insert_at(struct member ***list, size_t *count, size_t *capacity, size_t index,
                      struct member *entry)
{
    *list = array_reserve(*list, capacity, *count + 1, sizeof(struct member *));
    memmove(*list + index + 1, *list + index, (*count - index) * sizeof(struct member *));
    (*list)[index] = entry;
    ++*count;
}

static void remove_at(struct member **list, size_t *count, size_t index)
{
    --*count;
    memmove(list + index, list + index + 1, (*count - index) * sizeof(struct member *));
}

static size_t search(struct member *const *list, size_t count, const struct member *wanted,
                     bool aliases_last)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        const struct member *entry = list[middle];
        bool is_before = aliases_last && entry->is_alias != wanted->is_alias
                             ? wanted->is_alias
                             : name_compare(&entry->name, &wanted->name) < 0;
        if (is_before)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

size_t roster_position(const struct roster *roster, const struct simple_name *name)
{
    return search(roster->entries, roster->count, &(struct member){.name = *name}, false);
}

struct member *roster_find(const struct roster *roster, const struct simple_name *name)
{
    size_t index = roster_position(roster, name);
    if (index < roster->count && simple_name_equal(&roster->entries[index]->name, name))
        return roster->entries[index];
    return NULL;
}

static struct family *find_family(const struct roster *roster, struct ttr start)
{
    struct ttr_key key = ttr_key(start);
    return map_get(&roster->families, &key, sizeof key);
}

const struct family *roster_family(const struct roster *roster, struct ttr start)
{
    return find_family(roster, start);
}

const struct family **roster_families(const struct roster *roster)
{
    return (const struct family **)map_values(&roster->families);
}

static void join_family(struct roster *roster, struct member *entry)
{
    if (ttr_is_none(entry->start))
        return;
    struct family *family = find_family(roster, entry->start);
    if (!family) {
        family = memory_new(1, sizeof *family);
        *family = (struct family){entry->start, memory_new(1, sizeof(struct member *)), 0, 1};
        struct ttr_key key = ttr_key(entry->start);
        map_put(&roster->families, &key, sizeof key, family);
    }
    insert_at(&family->names, &family->count, &family->capacity,
              search(family->names, family->count, entry, true), entry);
}

static void leave_family(struct roster *roster, const struct member *entry)
{
    struct family *family = find_family(roster, entry->start);
    if (!family)
        return;
    remove_at(family->names, &family->count, search(family->names, family->count, entry, true));
    struct ttr_key key = ttr_key(entry->start);
    if (!family->count)
        free_family(map_remove(&roster->families, &key, sizeof key));
}

static void note_change(struct roster *roster, const struct simple_name *name)
{
    if (!roster->has_changes || name_compare(name, &roster->lowest_change) < 0)
        roster->lowest_change = *name;
    if (!roster->has_changes || name_compare(name, &roster->highest_change) > 0)
        roster->highest_change = *name;
    roster->has_changes = true;
}

void roster_put(struct roster *roster, const struct member *entry)
{
    struct member *kept = roster_find(roster, &entry->name);
    if (kept && entry_equal(kept, entry))
        return;
    if (kept) {
        leave_family(roster, kept);
    } else {
        kept = memory_new(1, sizeof *kept);
        insert_at(&roster->entries, &roster->count, &roster->capacity,
                  roster_position(roster, &entry->name), kept);
    }
    *kept = *entry;
    /* On disk the length counts halfwords. */
    if (kept->user_data_length % 2)
        kept->user_data[kept->user_data_length++] = 0;
    join_family(roster, kept);
    note_change(roster, &kept->name);
}

void roster_remove(struct roster *roster, const struct simple_name *name)
{
    struct member *entry = roster_find(roster, name);
    if (!entry)
        return;
    note_change(roster, name);
    leave_family(roster, entry);
    remove_at(roster->entries, &roster->count, roster_position(roster, name));
    free(entry);
}
