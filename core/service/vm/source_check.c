#include "core/base/map.h"
#include "core/service/vm/source.h"
#include "devgeom/device.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct minidisk {
    const struct vm_user *user;
    const struct vm_device *device;
};

void remarks_add(struct remarks *remarks, enum remark_kind kind, uint32_t line, const char *format,
                 ...)
{
    char message[ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *at = message; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    remarks->items = array_reserve(remarks->items, &remarks->capacity, remarks->count + 1,
                                   sizeof *remarks->items);
    remarks->items[remarks->count++] = (struct remark){kind, line, string_copy(message)};
    remarks->of_kind[kind]++;
}

void remarks_free(struct remarks *remarks)
{
    for (size_t i = 0; i < remarks->count; i++)
        free(remarks->items[i].message);
    free(remarks->items);
    *remarks = (struct remarks){0};
}

static int compare_numbers(uint32_t left, uint32_t right)
{
    return (left > right) - (left < right);
}

static int by_line(const void *left_item, const void *right_item)
{
    const struct remark *left = left_item;
    const struct remark *right = right_item;
    int order = compare_numbers(left->line, right->line);
    return order ? order : strcmp(left->message, right->message);
}

static int by_place(const void *left_item, const void *right_item)
{
    const struct vm_device *left = ((const struct minidisk *)left_item)->device;
    const struct vm_device *right = ((const struct minidisk *)right_item)->device;
    int order = strcmp(left->volser, right->volser);
    order = order ? order : compare_numbers(left->start, right->start);
    return order ? order : compare_numbers(left->line, right->line);
}

static uint32_t end_of(const struct vm_device *device)
{
    return device->start + device->count;
}

/* The smallest model of the minidisk's type; NULL for FB-512. */
static const struct device *smallest_model(const struct vm_device *minidisk)
{
    const struct vm_device_type *type = device_type_of(minidisk);
    return type ? device_find(type->name) : NULL;
}

static uint32_t most_cylinders(const struct device *model)
{
    uint32_t most = 0;
    const struct device *device;
    for (size_t i = 0; (device = device_at(i)); i++)
        if (device->type == model->type)
            most = MAX_OF(most, device->cylinders + device->alternate_cylinders);
    return most;
}

/* One that spans its volume is meant to overlap the rest, and one off its device is refused. */
static bool takes_space(const struct vm_device *device, struct remarks *remarks)
{
    const struct device *model = smallest_model(device);
    if (!model)
        return true;
    if (end_of(device) > most_cylinders(model)) {
        remarks_add(remarks, REMARK_ERROR, device->line,
                    "MDISK: cylinders %u to %u are off a %04X, which has at most %u", device->start,
                    end_of(device) - 1, model->type, most_cylinders(model));
        return false;
    }
    return device->start != 0 || device->count < model->cylinders;
}

static void compare_neighbours(const struct minidisk *before, const struct minidisk *minidisk,
                               struct remarks *remarks)
{
    const struct vm_device *device = minidisk->device;
    const char *units = device->device_class == CLASFBA ? "blocks" : "cylinders";
    uint32_t end = end_of(before->device);
    if (device->start < end)
        remarks_add(remarks, REMARK_OVERLAP, device->line,
                    "%s %03X overlaps %s %03X (line %u) in %s %u to %u of %s", minidisk->user->name,
                    device->address, before->user->name, before->device->address,
                    before->device->line, units, device->start, MIN_OF(end, end_of(device)) - 1,
                    device->volser);
    else if (device->start > end)
        remarks_add(remarks, REMARK_GAP, device->line, "%s %u to %u of %s are in no minidisk",
                    units, end, device->start - 1, device->volser);
}

static void check_space(struct minidisk *minidisks, size_t count, struct remarks *remarks)
{
    if (count)
        qsort(minidisks, count, sizeof *minidisks, by_place);
    const struct minidisk *furthest = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct vm_device *device = minidisks[i].device;
        if (furthest && strcmp(furthest->device->volser, device->volser) != 0)
            furthest = NULL;
        if (furthest)
            compare_neighbours(furthest, &minidisks[i], remarks);
        if (!furthest || end_of(device) > end_of(furthest->device))
            furthest = &minidisks[i];
    }
}

static void check_link(const struct map *users, const struct vm_device *link,
                       struct remarks *remarks)
{
    const struct vm_user *owner = map_get(users, link->owner, strlen(link->owner));
    if (!owner)
        remarks_add(remarks, REMARK_WARNING, link->line, "LINK: there is no user %s", link->owner);
    else if (!user_find_device(owner, link->other_address))
        remarks_add(remarks, REMARK_WARNING, link->line, "LINK: %s has no device %03X", link->owner,
                    link->other_address);
}

void cp_directory_check(const struct vm_directory *directory, struct remarks *remarks)
{
    struct map users = {0};
    for (size_t i = 0; i < directory->user_count; i++)
        map_put(&users, directory->users[i].name, strlen(directory->users[i].name),
                &directory->users[i]);
    struct minidisk *minidisks = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (size_t i = 0; i < directory->user_count; i++) {
        const struct vm_user *user = &directory->users[i];
        for (size_t j = 0; j < user->device_count; j++) {
            const struct vm_device *device = &user->devices[j];
            if (device->kind == VM_LINK)
                check_link(&users, device, remarks);
            if (device->kind != VM_MDISK || !takes_space(device, remarks))
                continue;
            minidisks = array_reserve(minidisks, &capacity, count + 1, sizeof *minidisks);
            minidisks[count++] = (struct minidisk){user, device};
        }
    }
    check_space(minidisks, count, remarks);
    free(minidisks);
    map_clear(&users, NULL);
    if (remarks->count)
        qsort(remarks->items, remarks->count, sizeof *remarks->items, by_line);
}
