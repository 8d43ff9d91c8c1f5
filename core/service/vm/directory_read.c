#include "core/base/bytes.h"
#include "core/base/map.h"
#include "core/service/vm/blocks.h"
#include "core/service/vm/directory_disk.h"

#include <stdio.h>
#include <string.h>

struct walk {
    const struct cp_disk *disk;
    struct map visited; /* every block, so that no chain can loop or join another */
    uint32_t address;   /* of the page held; zero for none */
    uint8_t page[CP_PAGE_SIZE];
};

static bool check_fits(struct block_pointer pointer, size_t size, struct error *err)
{
    return pointer.displacement + size <= CP_PAGE_SIZE ||
           fail(err, ERR_DAMAGED, "the block at byte %u of page X'%08X' passes the page's end",
                pointer.displacement, pointer.page);
}

/* The block lasts until the next visit. */
static bool visit(struct walk *walk, struct block_pointer pointer, size_t size,
                  const uint8_t **block, struct error *err)
{
    uint8_t key[5];
    put_be24(key, pointer.page >> 8);
    put_be16(key + 3, pointer.displacement);
    if (map_get(&walk->visited, key, sizeof key))
        return fail(err, ERR_DAMAGED, "two pointers lead to byte %u of page X'%08X'",
                    pointer.displacement, pointer.page);
    if (walk->visited.count > 2 * MAX_DIRECTORY_DEVICES)
        return fail(err, ERR_DAMAGED, "its chains do not end");
    map_put(&walk->visited, key, sizeof key, walk);
    if (!pointer.page)
        return fail(err, ERR_DAMAGED, "a pointer is missing");
    if (!check_fits(pointer, size, err) ||
        (pointer.page != walk->address && !cp_page_read(walk->disk, pointer.page, walk->page, err)))
        return false;
    walk->address = pointer.page;
    *block = walk->page + pointer.displacement;
    return true;
}

static bool read_machine(struct walk *walk, struct block_pointer pointer, struct vm_user *user,
                         struct error *err)
{
    const uint8_t *block;
    if (!visit(walk, pointer, UMACBLOK_SIZE, &block, err))
        return false;
    umacblok_decode(block, user);
    while ((pointer = block_get_pointer(block)).page) {
        if (!visit(walk, pointer, UDEVBLOK_SHORT_SIZE, &block, err) ||
            !check_fits(pointer, udevblok_size_of(block), err))
            return false;
        struct vm_device device;
        udevblok_decode(block, &device);
        user_add_device(user, &device);
    }
    return true;
}

/* Its first block points to the next such page, and to this page's last block. */
static bool read_index_page(struct walk *walk, uint32_t *address, struct vm_directory *directory,
                            struct error *err)
{
    const uint8_t *start;
    uint8_t page[CP_PAGE_SIZE];
    if (!visit(walk, (struct block_pointer){*address}, CP_PAGE_SIZE, &start, err))
        return false;
    memcpy(page, start, CP_PAGE_SIZE);
    struct block_pointer header = block_get_pointer(page);
    if (!check_fits((struct block_pointer){*address, header.displacement}, UDIRBLOK_SIZE, err))
        return false;
    for (size_t at = UDIRBLOK_SIZE; at <= header.displacement; at += UDIRBLOK_SIZE) {
        struct vm_user *user = cp_directory_add_user(directory);
        udirblok_decode(page + at, user);
        if (!read_machine(walk, block_get_pointer(page + at), user, err))
            return fail_in(err, "user %s", user->name);
    }
    *address = header.page;
    return true;
}

bool cp_directory_read(const struct cp_volume *volume, struct vm_directory *directory,
                       struct error *err)
{
    const struct cp_disk *disk = &volume->disk;
    struct volser serial = cp_label_serial(&volume->label);
    *directory = (struct vm_directory){0};
    ebcdic_get_field(serial.bytes, sizeof serial.bytes, directory->volser);
    if (disk->image)
        snprintf(directory->device_name, WORD_SIZE, "%04X", image_device(disk->image)->type);
    else
        snprintf(directory->device_name, WORD_SIZE, "FB-512");

    uint32_t address = cp_label_directory(&volume->label);
    if (!address)
        return fail(err, ERR_NOT_FOUND, "%s has no directory", cp_disk_path(disk));
    struct walk walk = {.disk = disk};
    bool ok = true;
    while (ok && address)
        ok = read_index_page(&walk, &address, directory, err);
    map_clear(&walk.visited, NULL);
    return ok || fail_in(err, "the directory on %s", cp_disk_path(disk));
}
