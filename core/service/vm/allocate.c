#include "core/service/vm/allocate.h"

#include <strings.h>

static const struct {
    const char *name;
    uint8_t type;
    uint8_t in_use;
} TYPES[] = {
    {"TEMP", ALLOCATION_TEMP, ALLOCATION_TEMP},
    {"PERM", ALLOCATION_PERM, ALLOCATION_PERM},
    {"TDSK", ALLOCATION_TDSK, ALLOCATION_TDSK},
    {"DRCT", ALLOCATION_DRCT, ALLOCATION_DRCT_IN_USE},
    {"PAGE", ALLOCATION_PAGE, ALLOCATION_PAGE},
    {"DUMP", ALLOCATION_DUMP, ALLOCATION_DUMP},
    {"OVRD", ALLOCATION_OVRD, ALLOCATION_OVRD_IN_USE},
};

bool allocation_type_parse(const char *name, uint8_t *type, struct error *err)
{
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        *type = TYPES[i].type;
        if (strcasecmp(name, TYPES[i].name) == 0)
            return true;
    }
    return fail(err, ERR_INVALID,
                "'%s' is no allocation type; use TEMP, PERM, TDSK, DRCT, PAGE, DUMP or OVRD", name);
}

const char *allocation_type_name(uint8_t type)
{
    for (size_t i = 0; i < COUNT_OF(TYPES); i++)
        if (type == TYPES[i].type || type == TYPES[i].in_use)
            return TYPES[i].name;
    return NULL;
}

bool allocation_in_use(uint8_t type)
{
    return type == ALLOCATION_DRCT_IN_USE || type == ALLOCATION_OVRD_IN_USE;
}

bool allocation_next(const struct cp_volume *volume, uint32_t *cursor, struct allocation *run)
{
    uint32_t unit = MAX_OF(*cursor, cp_disk_first_unit(&volume->disk));
    if (unit >= volume->units)
        return false;
    *run = (struct allocation){volume->map[unit], unit, unit};
    while (run->last + 1 < volume->units && volume->map[run->last + 1] == run->type)
        run->last++;
    *cursor = run->last + 1;
    return true;
}

bool allocation_check_range(const char *unit, uint32_t lowest, uint32_t units, uint32_t first,
                            uint32_t last, struct error *err)
{
    if (last < first)
        return fail(err, ERR_INVALID, "%ss %u to %u run backwards", unit, first, last);
    if (first < lowest)
        return fail(err, ERR_INVALID, "the lowest %s that can be allocated is %u", unit, lowest);
    return last < units || fail(err, ERR_INVALID, "%ss %u to %u are off the volume, which has %u",
                                unit, first, last, units);
}

static void drop_directory(struct cp_volume *volume)
{
    cp_label_set_directory(&volume->label, 0);
    for (uint32_t unit = 0; unit < volume->units; unit++)
        if (volume->map[unit] == ALLOCATION_DRCT_IN_USE)
            volume->map[unit] = ALLOCATION_DRCT;
}

static bool apply(struct cp_volume *volume, const struct allocation *change, bool force,
                  struct error *err)
{
    const struct cp_disk *disk = &volume->disk;
    if (!allocation_check_range(cp_disk_unit_name(disk), cp_disk_first_unit(disk), volume->units,
                                change->first, change->last, err))
        return false;
    for (uint32_t unit = change->first; unit <= change->last; unit++) {
        uint8_t old = volume->map[unit];
        if (allocation_in_use(old) &&
            allocation_type_name(old) == allocation_type_name(change->type))
            continue;
        bool is_directory = old == ALLOCATION_DRCT_IN_USE;
        if (allocation_in_use(old) && !force)
            return fail(err, ERR_BUSY, "%s %u holds the active %s; --force gives that up",
                        cp_disk_unit_name(disk), unit,
                        is_directory ? "directory" : "override file");
        if (is_directory)
            drop_directory(volume);
        volume->map[unit] = change->type;
    }
    return true;
}

/* CP does not look before it pages, so this is the user's only warning. */
static void note_unformatted(const struct cp_volume *volume, const struct allocation *change,
                             const struct log *log)
{
    struct image *image = volume->disk.image;
    if (!image || change->type == ALLOCATION_PERM || change->type == ALLOCATION_TDSK)
        return;
    uint8_t page[CP_PAGE_SIZE];
    uint32_t last_page = pages_per_cylinder(image_device(image));
    struct error ignored;
    for (uint32_t unit = change->first; unit <= change->last; unit++) {
        if (volume->map[unit] == change->type &&
            !page_read(image, (struct cylinder){unit}, last_page, page, &ignored)) {
            log_note(log, "cylinder %u is %s but has no pages; `dasdfs vm format --range %u-%u`",
                     unit, allocation_type_name(change->type), unit, change->last);
            return;
        }
    }
}

bool cp_allocate(struct cp_volume *volume, const struct allocation *changes, size_t count,
                 bool force, const struct log *log, struct error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!apply(volume, &changes[i], force, err))
            return false;
    if (!cp_disk_begin(&volume->disk, err) ||
        !cp_disk_end(&volume->disk, cp_volume_store(volume, err), err))
        return false;
    for (size_t i = 0; i < count; i++)
        note_unformatted(volume, &changes[i], log);
    return true;
}
