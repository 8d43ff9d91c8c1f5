#include "core/access/library/module.h"

#include <string.h>

/* The basic section, from the start of the user data. */
enum { PDS2ATR1 = 8, PDS2EPA = 15, PDS2FTB1 = 18, PDSBCEND = 21 };
enum { PDS2RENT = 0x80, PDS2REUS = 0x40, PDS2SCTR = 0x04 };
enum { PDSAOSLE = 0x80, PDS2SSI = 0x10 };
/* The sections that may follow, in this order. After them come SSI and APF, the "tail". */
enum { SCATTER_SECTION_SIZE = 8 };
enum { PDS2EPM = 0, PDS2MNM = 3, ALIAS_SECTION_SIZE = 11, ENTRY_POINT_SIZE = 3 };

static size_t alias_section_at(const struct member *entry)
{
    return PDSBCEND + (entry->user_data[PDS2ATR1] & PDS2SCTR ? SCATTER_SECTION_SIZE : 0);
}

static bool is_load_module(const struct member *entry)
{
    return entry->ttr_count && entry->user_data_length >= alias_section_at(entry);
}

static bool has_alias_section(const struct member *entry)
{
    return entry->is_alias && is_load_module(entry) &&
           entry->user_data_length >= alias_section_at(entry) + ALIAS_SECTION_SIZE;
}

/* The linkage editor of OS/360 gives one only to modules that the supervisor may share. */
static bool needs_alias_section(const struct member *entry)
{
    return is_load_module(entry) && (entry->user_data[PDS2FTB1] & PDSAOSLE ||
                                     entry->user_data[PDS2ATR1] & (PDS2RENT | PDS2REUS));
}

static size_t to_halfword(size_t offset)
{
    return offset + offset % 2;
}

/* Moves the tail for sections that end at `to`, not `from`. False if it would not fit. */
static bool move_tail(struct member *entry, size_t from, size_t to)
{
    uint8_t flags = entry->user_data[PDS2FTB1];
    bool starts_on_halfword = !(flags & PDSAOSLE) || flags & PDS2SSI;
    size_t old_start = starts_on_halfword ? to_halfword(from) : from;
    size_t new_start = starts_on_halfword ? to_halfword(to) : to;
    size_t length = entry->user_data_length - MIN_OF(old_start, entry->user_data_length);
    length -= length % 2; /* the tail is whole halfwords, so an odd byte is padding */
    if (new_start + length > MEMBER_MAX_USER_DATA)
        return false;

    uint8_t moved[MEMBER_MAX_USER_DATA] = {0};
    memcpy(moved, entry->user_data, MIN_OF(from, to));
    memcpy(moved + new_start, entry->user_data + old_start, length);
    memcpy(entry->user_data, moved, sizeof moved);
    entry->user_data_length = (uint8_t)to_halfword(new_start + length);
    return true;
}

struct member module_new_alias(const struct member *existing, const struct member *main_entry,
                               const struct simple_name *name)
{
    struct member alias = *existing;
    alias.name = *name;
    alias.is_alias = true;
    size_t at = alias_section_at(&alias);
    if (!existing->is_alias && needs_alias_section(existing) &&
        move_tail(&alias, at, at + ALIAS_SECTION_SIZE))
        module_set_main(&alias, main_entry);
    return alias;
}

void module_make_main(struct member *alias)
{
    if (has_alias_section(alias))
        move_tail(alias, alias_section_at(alias) + ALIAS_SECTION_SIZE, alias_section_at(alias));
    alias->is_alias = false;
}

void module_set_main(struct member *alias, const struct member *main_entry)
{
    if (!has_alias_section(alias) || !is_load_module(main_entry))
        return;
    uint8_t *section = alias->user_data + alias_section_at(alias);
    memcpy(section + PDS2EPM, main_entry->user_data + PDS2EPA, ENTRY_POINT_SIZE);
    memcpy(section + PDS2MNM, main_entry->name.bytes, sizeof main_entry->name.bytes);
}
