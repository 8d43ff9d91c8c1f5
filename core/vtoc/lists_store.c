#include "core/vtoc/lists.h"

struct space_entry shared_area_entry(const struct shared_area *area, uint32_t heads)
{
    struct space_entry entry = space_entry_of_range(area->tracks, heads);
    entry.rest = (uint8_t)MIN_OF(area->users, UINT8_MAX);
    return entry;
}

size_t lists_highest_dataset_slot(const struct volume *volume)
{
    size_t slot = volume->table.count - 1;
    while (slot > volume->format4_slot + 1 &&
           !dscb_format_is_dataset(table_format(&volume->table, slot)))
        slot--;
    return slot;
}

static void put_format4(struct volume *volume, const struct format4 *format4)
{
    struct dscb dscb = *table_dscb(&volume->table, volume->format4_slot);
    format4_encode(&dscb, format4);
    table_put(&volume->table, volume->format4_slot, &dscb);
}

void lists_renew(struct volume *volume)
{
    struct survey *survey = &volume->survey;
    for (size_t i = 0; i < survey->strays.count; i++)
        table_erase(&volume->table, survey->strays.items[i]);
    survey->strays.count = 0;
    if (table_format(&volume->table, survey->format5s.items[0]) == DSCB_FREE) {
        struct dscb format5 = dscb_new(DSCB_FREE_SPACE);
        table_put(&volume->table, survey->format5s.items[0], &format5);
    }

    struct format4 format4 = volume_format4(volume);
    format4.highest_format1 = table_address(&volume->table, lists_highest_dataset_slot(volume));
    uint32_t cylinders = image_cylinders(volume->image);
    if (format4.cylinders > cylinders + image_device(volume->image)->alternate_cylinders) {
        format4.cylinders = (uint16_t)cylinders;
        format4.next_alternate = (struct cchh){format4.cylinders, 0};
        format4.alternates_left = 0;
    }
    put_format4(volume, &format4);
    survey->stale = survey->truncated = false;
    volume->changed = volume->layout_changed = true;
}

static size_t dscbs_for(size_t entries)
{
    return (entries + SPACE_ENTRIES_PER_DSCB - 1) / SPACE_ENTRIES_PER_DSCB;
}

static bool is_describable(const struct survey *survey)
{
    return survey->usable_tracks <= SPACE_ENTRY_MAX_TRACKS;
}

static size_t growth(const struct slot_list *slots, size_t entries)
{
    return dscbs_for(entries) > slots->count ? dscbs_for(entries) - slots->count : 0;
}

bool lists_fit(const struct volume *volume)
{
    const struct survey *survey = &volume->survey;
    return !is_describable(survey) || growth(&survey->format5s, survey->free.count) +
                                              growth(&survey->format6s, survey->shared_count) <=
                                          volume->table.free_count;
}

static void grow_list(struct table *table, struct slot_list *slots, enum dscb_format format,
                      size_t length)
{
    struct dscb empty = dscb_new(format);
    size_t slot;
    while (slots->count < length && table_find_free(table, &slot)) {
        table_put(table, slot, &empty);
        slot_list_add(slots, slot);
    }
}

/* The system stops at the first unused entry, so every DSCB but the last is full. */
static void fill_list(struct volume *volume, struct slot_list *slots, enum dscb_format format,
                      size_t length, size_t entries)
{
    struct table *table = &volume->table;
    const struct survey *survey = &volume->survey;
    while (slots->count > length)
        table_erase(table, slots->items[--slots->count]);
    for (size_t link = 0, index = 0; link < length; link++) {
        struct dscb dscb = dscb_new(format);
        for (size_t i = 0; i < SPACE_ENTRIES_PER_DSCB && index < entries; i++, index++) {
            dscb_set_space_entry(&dscb, i,
                                 format == DSCB_FREE_SPACE
                                     ? space_entry_of_range(survey->free.items[index], table->heads)
                                     : shared_area_entry(&survey->shared[index], table->heads));
        }
        if (link + 1 < length)
            dscb_set_next(&dscb, table_address(table, slots->items[link + 1]));
        table_put(table, slots->items[link], &dscb);
    }
}

static void store_format4(struct volume *volume, bool lists_are_true)
{
    const struct table *table = &volume->table;
    const struct slot_list *format6s = &volume->survey.format6s;
    struct format4 format4 = volume_format4(volume);
    for (size_t i = 0; i < table->pending.count; i++) {
        size_t slot = table->pending.items[i].slot;
        if (table_format(table, slot) == DSCB_DATASET &&
            cchhr_is_below(format4.highest_format1, table_address(table, slot)))
            format4.highest_format1 = table_address(table, slot);
    }
    format4.free_dscbs = (uint16_t)MIN_OF(table->free_count, UINT16_MAX);
    format4.first_format6 =
        format6s->count ? table_address(table, format6s->items[0]) : (struct cchhr){0};
    if (format4.indicators & VTOCI_DOS && lists_are_true)
        format4.indicators |= VTOCI_CONVERTED;
    format4.indicators &= (uint8_t) ~(VTOCI_DOS | VTOCI_DIRF);
    if (!lists_are_true)
        format4.indicators |= VTOCI_DOS;
    if (format4_has_cut_overhead(&format4, image_device(volume->image)))
        format4_set_device(&format4, image_device(volume->image));
    put_format4(volume, &format4);
}

/* Lists that cannot tell the truth are left empty under the DOS bit, as dasdload leaves them. */
void lists_store(struct volume *volume)
{
    struct survey *survey = &volume->survey;
    bool can_be_true = is_describable(survey) && lists_fit(volume);
    size_t free_entries = can_be_true ? survey->free.count : 0;
    size_t shared_entries = can_be_true ? survey->shared_count : 0;
    size_t format5s = MAX_OF(dscbs_for(free_entries), 1);
    size_t format6s = dscbs_for(shared_entries);
    /* Both grow before either shrinks, so that no DSCB passes from one chain to the other. */
    grow_list(&volume->table, &survey->format5s, DSCB_FREE_SPACE, format5s);
    grow_list(&volume->table, &survey->format6s, DSCB_SHARED_SPACE, format6s);
    fill_list(volume, &survey->format5s, DSCB_FREE_SPACE, format5s, free_entries);
    fill_list(volume, &survey->format6s, DSCB_SHARED_SPACE, format6s, shared_entries);
    store_format4(volume, can_be_true);
}
