#include "core/service/vm/minidisk.h"

#include "core/base/number.h"
#include "core/service/vm/directory_disk.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LINKS = 50 };

struct extent {
    uint32_t start;
    uint32_t count;
};

static bool find_device(const struct vm_directory *directory, const char *name, uint16_t address,
                        const struct vm_device **device, struct error *err)
{
    for (int links = 0; links < MAX_LINKS; links++) {
        const struct vm_user *user = cp_directory_find_user(directory, name);
        if (!user)
            return fail(err, ERR_NOT_FOUND, "the directory has no user %s", name);
        *device = user_find_device(user, address);
        if (!*device)
            return fail(err, ERR_NOT_FOUND, "%s has no device %03X", user->name, address);
        if ((*device)->kind != VM_LINK)
            return true;
        name = (*device)->owner;
        address = (*device)->other_address;
    }
    return fail(err, ERR_INVALID, "its links go round in a circle");
}

static bool check_is_here(const struct vm_directory *directory, const struct vm_device *device,
                          struct error *err)
{
    if (device->kind != VM_MDISK)
        return fail(err, ERR_INVALID, "the device is not a permanent minidisk");
    if (strcmp(device->volser, directory->volser) != 0)
        return fail(err, ERR_NOT_MOUNTED,
                    "it lies on volume %s, not %s; open that volume with -o minidisk=%u:%u",
                    device->volser, directory->volser, device->start, device->count);
    const struct vm_device_type *type = device_type_of(device);
    return (type && strcmp(type->name, directory->device_name) == 0) ||
           fail(err, ERR_INVALID, "the directory calls it a %s, but the volume is a %s",
                type ? type->name : "device of unknown type", directory->device_name);
}

static bool look_up(struct image *image, const char *user, const char *address_text,
                    struct extent *extent, struct error *err)
{
    struct cp_volume volume = {0};
    struct vm_directory directory = {0};
    const struct vm_device *device = NULL;
    uint16_t address;
    bool ok = device_address_parse(address_text, &address, err) &&
              cp_volume_load(&(struct cp_disk){.image = image}, &volume, err) &&
              cp_directory_read(&volume, &directory, err) &&
              find_device(&directory, user, address, &device, err) &&
              check_is_here(&directory, device, err);
    if (ok)
        *extent = (struct extent){device->start, device->count};
    cp_directory_free(&directory);
    cp_volume_free(&volume);
    return ok;
}

static bool resolve(struct image *image, char *spec, struct extent *extent, struct error *err)
{
    char *period = strrchr(spec, '.');
    char *colon = strchr(spec, ':');
    if (period) {
        *period = '\0';
        return look_up(image, spec, period + 1, extent, err);
    }
    if (!colon)
        return fail(err, ERR_INVALID, "give START:COUNT in cylinders, or USER.ADDR");
    *colon = '\0';
    return number_parse(spec, "the first cylinder", 0, UINT16_MAX, &extent->start, err) &&
           number_parse(colon + 1, "the number of cylinders", 1, UINT16_MAX, &extent->count, err);
}

static bool check_on_disk(const struct image *image, struct extent extent, struct error *err)
{
    return (extent.count && extent.start + extent.count <= image_cylinders(image)) ||
           fail(err, ERR_INVALID, "cylinders %u to %u are off %s, which has %u", extent.start,
                extent.start + extent.count - 1, image_path(image), image_cylinders(image));
}

bool minidisk_select(struct image *image, const char *spec, struct error *err)
{
    char *copy = string_copy(spec);
    struct extent extent;
    bool ok = resolve(image, copy, &extent, err) && check_on_disk(image, extent, err) &&
              image_restrict(image, (struct cylinder){extent.start}, extent.count, err);
    free(copy);
    return ok || fail_in(err, "minidisk %s", spec);
}
