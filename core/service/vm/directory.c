#include "core/service/vm/directory.h"

#include "core/base/number.h"

#include <stdlib.h>
#include <string.h>

/* Where two names share their codes, listings give the first. */
const struct vm_device_type VM_DEVICE_TYPES[] = {
    {VM_MDISK, "2305", NULL, CLASDASD, 0x02},     {VM_MDISK, "2311", NULL, CLASDASD, 0x80},
    {VM_MDISK, "2314", NULL, CLASDASD, 0x40},     {VM_MDISK, "2319", NULL, CLASDASD, 0x40},
    {VM_MDISK, "3330", NULL, CLASDASD, 0x10},     {VM_MDISK, "3340", NULL, CLASDASD, 0x01},
    {VM_MDISK, "3350", NULL, CLASDASD, 0x08},     {VM_MDISK, "3375", NULL, CLASDASD, 0x04},
    {VM_MDISK, "3380", NULL, CLASDASD, 0x20},     {VM_MDISK, "FB-512", NULL, CLASFBA, 0x00},
    {VM_MDISK, "3310", NULL, CLASFBA, 0x01},      {VM_MDISK, "3370", NULL, CLASFBA, 0x02},
    {VM_SPOOL, "2540", "READER", CLASURI, 0x82},  {VM_SPOOL, "2540", "PUNCH", CLASURO, 0x82},
    {VM_SPOOL, "2501", NULL, CLASURI, 0x81},      {VM_SPOOL, "3505", NULL, CLASURI, 0x84},
    {VM_SPOOL, "3525", NULL, CLASURO, 0x84},      {VM_SPOOL, "1403", NULL, CLASURO, 0x41},
    {VM_SPOOL, "3211", NULL, CLASURO, 0x42},      {VM_SPOOL, "3203", NULL, CLASURO, 0x43},
    {VM_SPOOL, "1443", NULL, CLASURO, 0x44},      {VM_SPOOL, "3800", NULL, CLASURO, 0x45},
    {VM_CONSOLE, "3215", NULL, CLASTERM, 0x00},   {VM_CONSOLE, "3210", NULL, CLASTERM, 0x00},
    {VM_CONSOLE, "1052", NULL, CLASTERM, 0x00},   {VM_CONSOLE, "3270", NULL, CLASGRAF, 0x04},
    {VM_SPECIAL, "3270", NULL, CLASGRAF, 0x04},   {VM_SPECIAL, "TIMER", NULL, CLASURI, 0x40},
    {VM_SPECIAL, "CTCA", NULL, CLASSPEC, 0x80},   {VM_SPECIAL, "2703", "IBM", CLASTERM, 0x10},
    {VM_SPECIAL, "2703", "TELE", CLASTERM, 0x20}, {VM_SPECIAL, "2702", "IBM", CLASTERM, 0x10},
    {VM_SPECIAL, "2702", "TELE", CLASTERM, 0x20}, {VM_SPECIAL, "2701", "IBM", CLASTERM, 0x10},
    {VM_SPECIAL, "2701", "TELE", CLASTERM, 0x20}, {0},
};

const struct vm_option VM_OPTIONS[] = {
    {"ISAM", 1, 0x8000},
    {"ECMODE", 1, 0x4000},
    {"REALTIMER", 1, 0x2000},
    {"VIRT=REAL", 1, 0x1000},
    {"ACCT", 1, 0x0800},
    {"SVCOFF", 1, 0x0200},
    {"BMX", 3, 0x0100},
    {"CPUID", 5, OPTION_CPUID},
    {"AFFINITY", 3, OPTION_AFFINITY},
    {"VMSAVE", 3, 0x0010},
    {"STFIRST", 3, 0},
    {"LNKNOPAS", 8, 0},
    {"370E", 4, 0},
    {"MIH", 3, 0},
    {0},
};

const char *const LINK_MODES[MODE_COUNT] = {"R", "RR", "W", "WR", "M", "MR", "MW"};

/* Line end, line delete, character delete and escape: # ¢ @ " */
const uint8_t DEFAULT_EDIT_SYMBOLS[EDIT_SYMBOLS] = {0x7B, 0x4A, 0x7C, 0x7F};

void cp_directory_free(struct vm_directory *directory)
{
    for (size_t i = 0; i < directory->user_count; i++)
        free(directory->users[i].devices);
    free(directory->users);
    *directory = (struct vm_directory){0};
}

struct vm_user *cp_directory_add_user(struct vm_directory *directory)
{
    directory->users = array_reserve(directory->users, &directory->user_capacity,
                                     directory->user_count + 1, sizeof *directory->users);
    struct vm_user *user = &directory->users[directory->user_count++];
    *user = (struct vm_user){0};
    return user;
}

void user_add_device(struct vm_user *user, const struct vm_device *device)
{
    user->devices = array_reserve(user->devices, &user->device_capacity, user->device_count + 1,
                                  sizeof *user->devices);
    user->devices[user->device_count++] = *device;
}

const struct vm_user *cp_directory_find_user(const struct vm_directory *directory, const char *name)
{
    for (size_t i = 0; i < directory->user_count; i++)
        if (strcasecmp(directory->users[i].name, name) == 0)
            return &directory->users[i];
    return NULL;
}

const struct vm_device *user_find_device(const struct vm_user *user, uint16_t address)
{
    for (size_t i = 0; i < user->device_count; i++)
        if (user->devices[i].address == address)
            return &user->devices[i];
    return NULL;
}

bool device_address_parse(const char *text, uint16_t *address, struct error *err)
{
    uint64_t value;
    if (!hex_parse(text, 1, 4, &value) || value >= DEVICE_ADDRESSES)
        return fail(err, ERR_INVALID, "'%s' is no device address: use 000 to FFF", text);
    *address = (uint16_t)value;
    return true;
}

const struct vm_device_type *device_type_of(const struct vm_device *device)
{
    enum vm_device_kind kind = device->kind == VM_TDISK ? VM_MDISK : device->kind;
    for (const struct vm_device_type *type = VM_DEVICE_TYPES; type->name; type++)
        if (type->kind == kind && type->device_class == device->device_class &&
            type->device_type == device->device_type)
            return type;
    return NULL;
}
