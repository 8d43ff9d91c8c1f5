#include "core/service/vm/allocate.h"
#include "core/service/vm/blocks.h"
#include "core/service/vm/directory_disk.h"
#include "core/service/vm/format.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The directory's pages in memory. Page i is bound for free_pages[i]. */
struct layout {
    uint32_t *free_pages;
    size_t free_count;
    size_t free_capacity;
    struct buffer pages;
};

/* Blocks are known by their offset in `pages`, which moves as it grows. */
struct chain_page {
    size_t start;
    size_t used;
};

static void find_free_pages(const struct cp_volume *volume, struct layout *layout)
{
    const struct cp_disk *disk = &volume->disk;
    const struct device *device = disk->image ? image_device(disk->image) : NULL;
    uint32_t active = cp_label_directory(&volume->label);
    for (uint32_t unit = cp_disk_first_unit(disk); unit < volume->units; unit++) {
        if (volume->map[unit] != ALLOCATION_DRCT || (active && unit == cp_page_unit(disk, active)))
            continue;
        uint32_t last = device ? pages_per_cylinder(device) : 0;
        for (uint32_t page = device ? pages_first(device, (struct cylinder){unit}) : 0;
             page <= last; page++) {
            layout->free_pages = array_reserve(layout->free_pages, &layout->free_capacity,
                                               layout->free_count + 1, sizeof *layout->free_pages);
            layout->free_pages[layout->free_count++] = cp_page_address(disk, unit, page);
        }
    }
}

static size_t page_count(const struct layout *layout)
{
    return layout->pages.length / CP_PAGE_SIZE;
}

static struct chain_page add_page(struct layout *layout)
{
    struct chain_page page = {.start = layout->pages.length};
    buffer_append_zeros(&layout->pages, CP_PAGE_SIZE);
    return page;
}

/* Past the free space, the layout goes on only to learn how much is needed. */
static struct block_pointer pointer_to(const struct layout *layout, size_t block)
{
    size_t page = block / CP_PAGE_SIZE;
    return (struct block_pointer){page < layout->free_count ? layout->free_pages[page] : 0,
                                  (uint16_t)(block % CP_PAGE_SIZE)};
}

static size_t add_linked_block(struct layout *layout, struct chain_page *page, size_t size,
                               size_t previous)
{
    if (page->used + size > CP_PAGE_SIZE)
        *page = add_page(layout);
    size_t block = page->start + page->used;
    page->used += size;
    block_put_pointer(layout->pages.bytes + previous, pointer_to(layout, block));
    return block;
}

static size_t add_index_block(struct layout *layout, struct chain_page *index)
{
    if (index->used + UDIRBLOK_SIZE > CP_PAGE_SIZE) {
        struct chain_page next = add_page(layout);
        uint8_t *header = layout->pages.bytes + index->start;
        block_put_pointer(header, (struct block_pointer){pointer_to(layout, next.start).page,
                                                         block_get_pointer(header).displacement});
        *index = (struct chain_page){next.start, UDIRBLOK_SIZE};
    }
    size_t block = index->start + index->used;
    block_put_pointer(layout->pages.bytes + index->start,
                      (struct block_pointer){.displacement = (uint16_t)index->used});
    index->used += UDIRBLOK_SIZE;
    return block;
}

static void lay_out(const struct vm_directory *directory, struct layout *layout)
{
    struct chain_page index = add_page(layout);
    struct chain_page machines = add_page(layout);
    index.used = UDIRBLOK_SIZE;
    for (size_t i = 0; i < directory->user_count; i++) {
        const struct vm_user *user = &directory->users[i];
        size_t block = add_index_block(layout, &index);
        udirblok_encode(user, layout->pages.bytes + block);
        block = add_linked_block(layout, &machines, UMACBLOK_SIZE, block);
        umacblok_encode(user, layout->pages.bytes + block);
        for (size_t j = 0; j < user->device_count; j++) {
            const struct vm_device *device = &user->devices[j];
            block = add_linked_block(layout, &machines, udevblok_size_for(device), block);
            udevblok_encode(device, layout->pages.bytes + block);
        }
    }
}

static bool check_statement(const struct cp_volume *volume, const struct vm_directory *directory,
                            struct error *err)
{
    struct volser serial = cp_label_serial(&volume->label);
    char label[WORD_SIZE];
    ebcdic_get_field(serial.bytes, sizeof serial.bytes, label);
    if (strcmp(label, directory->volser) != 0)
        return fail(err, ERR_INVALID, "the DIRECTORY statement names volume %s, but this is %s",
                    directory->volser, label);
    const struct device *named = device_find(directory->device_name);
    const struct device *device = volume->disk.image ? image_device(volume->disk.image) : NULL;
    return (named ? named->type : 0) == (device ? device->type : 0) ||
           fail(err, ERR_INVALID, "the DIRECTORY statement names a %s, but this is a %s",
                directory->device_name, device ? device->name : "FB-512");
}

/* Entries that cannot log on are the usual way to account for CP's own space. */
static void note_misplaced(const struct cp_volume *volume, const struct vm_user *user,
                           const struct vm_device *device, const struct log *log)
{
    uint32_t end = device->start + device->count;
    if (strcmp(user->password, "NOLOG") == 0 || (device->start == 0 && end >= volume->units))
        return;
    uint32_t unit = device->start;
    while (unit < MIN_OF(end, volume->units) && volume->map[unit] == ALLOCATION_PERM)
        unit++;
    if (unit < end)
        log_note(log, "line %u: cylinder %u of %s %03X is %s", device->line, unit, user->name,
                 device->address,
                 unit < volume->units ? "not PERM, so CP may overwrite it" : "off the volume");
}

static bool check_minidisks(const struct cp_volume *volume, const struct vm_directory *directory,
                            const struct log *log, struct error *err)
{
    for (size_t i = 0; i < directory->user_count; i++) {
        const struct vm_user *user = &directory->users[i];
        for (size_t j = 0; j < user->device_count; j++) {
            const struct vm_device *device = &user->devices[j];
            if (device->device_class == CLASFBA)
                return fail(err, ERR_UNSUPPORTED,
                            "line %u: a VM/370 directory has no place for an FB-512 minidisk",
                            device->line);
            if (device->kind == VM_MDISK && strcmp(device->volser, directory->volser) == 0)
                note_misplaced(volume, user, device, log);
        }
    }
    return true;
}

static bool check_space(const struct layout *layout, struct error *err)
{
    return page_count(layout) <= layout->free_count ||
           fail(err, ERR_NO_SPACE,
                "the directory needs %zu pages of DRCT space besides what the active one uses, "
                "and there are %zu; add some with `dasdfs vm allocate`",
                page_count(layout), layout->free_count);
}

static bool write_pages(const struct cp_disk *disk, const struct layout *layout, struct error *err)
{
    for (size_t i = 0; i < page_count(layout); i++) {
        uint32_t address = layout->free_pages[i];
        uint32_t unit = cp_page_unit(disk, address);
        bool starts_unit = i == 0 || unit != cp_page_unit(disk, layout->free_pages[i - 1]);
        if (disk->image && starts_unit &&
            !cp_format_if_blank(disk->image, (struct cylinder){unit}, err))
            return false;
        if (!cp_page_write(disk, address, layout->pages.bytes + i * CP_PAGE_SIZE, err))
            return false;
    }
    return true;
}

static void mark_in_use(struct cp_volume *volume, const struct layout *layout)
{
    for (size_t i = 0; i < page_count(layout); i++)
        volume->map[cp_page_unit(&volume->disk, layout->free_pages[i])] = ALLOCATION_DRCT_IN_USE;
}

/* FB-512 keeps map and label in different blocks: both directories are marked while it changes. */
static bool switch_over(struct cp_volume *volume, const struct layout *layout, struct error *err)
{
    cp_label_set_directory(&volume->label, layout->free_pages[0]);
    mark_in_use(volume, layout);
    if (!volume->disk.image &&
        !(cp_volume_store(volume, err) && cp_disk_barrier(&volume->disk, err)))
        return false;
    for (uint32_t unit = 0; unit < volume->units; unit++)
        if (volume->map[unit] == ALLOCATION_DRCT_IN_USE)
            volume->map[unit] = ALLOCATION_DRCT;
    mark_in_use(volume, layout);
    return cp_volume_store(volume, err);
}

bool cp_directory_write(struct cp_volume *volume, const struct vm_directory *directory,
                        const struct log *log, struct error *err)
{
    const struct cp_disk *disk = &volume->disk;
    struct layout layout = {0};
    find_free_pages(volume, &layout);
    lay_out(directory, &layout);
    bool ok = check_statement(volume, directory, err) && check_space(&layout, err) &&
              check_minidisks(volume, directory, log, err) && cp_disk_begin(disk, err) &&
              cp_disk_end(disk,
                          write_pages(disk, &layout, err) && cp_disk_barrier(disk, err) &&
                              switch_over(volume, &layout, err),
                          err);
    free(layout.free_pages);
    buffer_free(&layout.pages);
    return ok || fail_in(err, "%s", cp_disk_path(disk));
}
