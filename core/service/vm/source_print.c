#include "core/service/vm/source.h"

#include <string.h>

enum { KIB = 1024, MIB = 1024 * KIB, CLASS_COUNT = 8, OPTIONS_PER_LINE = 4 };

const char *password_shown(const char *password, bool show_passwords)
{
    bool is_secret = *password && strcmp(password, "NOLOG") != 0 && strcmp(password, "ALL") != 0;
    return is_secret && !show_passwords ? HIDDEN_PASSWORD : password;
}

void classes_text(uint8_t classes, char *text)
{
    for (int i = 0; i < CLASS_COUNT; i++)
        if (classes & 0x80 >> i)
            *text++ = (char)('A' + i);
    *text = '\0';
}

static void print_storage(uint32_t bytes, struct buffer *text)
{
    if (bytes % MIB)
        buffer_printf(text, " %uK", bytes / KIB);
    else
        buffer_printf(text, " %uM", bytes / MIB);
}

static void print_user_statement(const struct vm_user *user, bool show_passwords,
                                 struct buffer *text)
{
    char classes[WORD_SIZE];
    classes_text(user->classes, classes);
    buffer_printf(text, "USER %s %s", user->name, password_shown(user->password, show_passwords));
    print_storage(user->storage, text);
    print_storage(user->max_storage, text);
    buffer_printf(text, " %s", *classes ? classes : "*");
    bool has_symbols = memcmp(user->edit_symbols, DEFAULT_EDIT_SYMBOLS, EDIT_SYMBOLS) != 0;
    if (has_symbols || user->priority != DEFAULT_PRIORITY)
        buffer_printf(text, " %u", user->priority);
    for (size_t i = 0; has_symbols && i < EDIT_SYMBOLS; i++) {
        uint8_t symbol = user->edit_symbols[i];
        if (symbol == DEFAULT_EDIT_SYMBOLS[i] || !symbol)
            buffer_printf(text, symbol ? " ON" : " OFF");
        else
            buffer_printf(text, " %02X", symbol);
    }
    buffer_printf(text, "\n");
}

static void print_options(const struct vm_user *user, struct buffer *text)
{
    size_t printed = 0;
    for (const struct vm_option *option = VM_OPTIONS; option->name; option++) {
        if (!(user->options & option->bit))
            continue;
        if (printed % OPTIONS_PER_LINE == 0)
            buffer_printf(text, printed ? "\n OPTION" : " OPTION");
        printed++;
        buffer_printf(text, " %s", option->name);
        if (option->bit == OPTION_CPUID)
            buffer_printf(text, " %06X", user->cpu_id);
        if (option->bit == OPTION_AFFINITY)
            buffer_printf(text, " %02u", user->affinity);
    }
    if (printed)
        buffer_printf(text, "\n");
}

static void print_start(const char *keyword, const struct vm_device *device, struct buffer *text)
{
    const struct vm_device_type *type = device_type_of(device);
    buffer_printf(text, " %s %03X ", keyword, device->address);
    if (!type)
        buffer_printf(text, "X'%02X%02X'", device->device_class, device->device_type);
    else if (type->variant)
        buffer_printf(text, "%s %s", type->name, type->variant);
    else
        buffer_printf(text, "%s", type->name);
}

static void print_device(const struct vm_device *device, bool show_passwords, struct buffer *text)
{
    switch (device->kind) {
    case VM_MDISK:
        print_start("MDISK", device, text);
        buffer_printf(text, " %03u %03u %s %s", device->start, device->count, device->volser,
                      LINK_MODES[device->mode]);
        for (size_t i = 0; i < MINIDISK_PASSWORDS && *device->passwords[i]; i++)
            buffer_printf(text, " %s", password_shown(device->passwords[i], show_passwords));
        break;
    case VM_TDISK:
        print_start("MDISK", device, text);
        buffer_printf(text, " T-DISK %03u", device->count);
        break;
    case VM_LINK:
        buffer_printf(text, " LINK %s %03X %03X %s", device->owner, device->other_address,
                      device->address, LINK_MODES[device->mode]);
        break;
    case VM_DEDICATE:
        if (*device->volser)
            buffer_printf(text, " DEDICATE %03X VOLID %s", device->address, device->volser);
        else
            buffer_printf(text, " DEDICATE %03X %03X", device->address, device->other_address);
        buffer_printf(text, "%s", device->mode == MODE_R ? " R/O" : "");
        break;
    case VM_SPOOL:
    case VM_CONSOLE:
        print_start(device->kind == VM_SPOOL ? "SPOOL" : "CONSOLE", device, text);
        if (device->spool_class)
            buffer_printf(text, " %c", device->spool_class);
        break;
    case VM_SPECIAL:
        print_start("SPECIAL", device, text);
        break;
    }
    buffer_printf(text, "\n");
}

void cp_directory_print(const struct vm_directory *directory, bool show_passwords,
                        struct buffer *text)
{
    buffer_printf(text, "DIRECTORY %03X %s %s\n", directory->address, directory->device_name,
                  directory->volser);
    for (size_t i = 0; i < directory->user_count; i++) {
        const struct vm_user *user = &directory->users[i];
        buffer_printf(text, "*\n");
        print_user_statement(user, show_passwords, text);
        if (*user->account &&
            (strcmp(user->account, user->name) != 0 || strcmp(user->distribution, user->name) != 0))
            buffer_printf(text, " ACCOUNT %s %s\n", user->account, user->distribution);
        print_options(user, text);
        if (*user->ipl)
            buffer_printf(text, " IPL %s\n", user->ipl);
        for (size_t j = 0; j < user->device_count; j++)
            print_device(&user->devices[j], show_passwords, text);
    }
}
