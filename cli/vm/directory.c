#include "cli/vm/verbs.h"

#include "core/base/json.h"
#include "core/base/number.h"
#include "core/service/vm/directory_disk.h"
#include "core/service/vm/source.h"

#include <errno.h>
#include <string.h>

enum { READ_SIZE = 1 << 16, MAX_SOURCE_SIZE = 32 << 20 };

static const char *const REMARK_NAMES[REMARK_KINDS] = {"error", "overlap", "warning", "gap"};

static void json_address(struct json *json, const char *key, uint16_t address)
{
    char text[WORD_SIZE];
    snprintf(text, sizeof text, "%03X", address);
    json_string(json, key, text);
}

static void json_device(struct json *json, const struct vm_device *device, bool show_passwords)
{
    static const char *const KINDS[] = {"mdisk", "t-disk",  "link",   "dedicate",
                                        "spool", "console", "special"};
    static const char *const PASSWORDS[] = {"read_password", "write_password", "multiple_password"};
    const struct vm_device_type *type = device_type_of(device);
    json_begin_object(json, NULL);
    json_address(json, "address", device->address);
    json_string(json, "kind", KINDS[device->kind]);
    if (type)
        json_string(json, "type", type->name);
    if (type && type->variant)
        json_string(json, "variant", type->variant);
    if (*device->volser)
        json_string(json, "volser", device->volser);
    if (device->kind == VM_MDISK)
        json_number(json, "start", device->start);
    if (device->count)
        json_number(json, "cylinders", device->count);
    if (device->kind == VM_LINK)
        json_string(json, "owner", device->owner);
    if (device->kind == VM_LINK || (device->kind == VM_DEDICATE && !*device->volser))
        json_address(json, "to", device->other_address);
    if (device->kind <= VM_DEDICATE)
        json_string(json, "mode", LINK_MODES[device->mode]);
    if (device->spool_class)
        json_string(json, "class", (char[]){device->spool_class, '\0'});
    for (size_t i = 0; i < MINIDISK_PASSWORDS; i++)
        if (*device->passwords[i])
            json_string(json, PASSWORDS[i], password_shown(device->passwords[i], show_passwords));
    json_end_object(json);
}

static void json_user(struct json *json, const struct vm_user *user, bool show_passwords)
{
    char classes[WORD_SIZE];
    classes_text(user->classes, classes);
    json_begin_object(json, NULL);
    json_string(json, "name", user->name);
    json_string(json, "password", password_shown(user->password, show_passwords));
    json_number(json, "storage", user->storage);
    json_number(json, "max_storage", user->max_storage);
    json_string(json, "classes", classes);
    json_number(json, "priority", user->priority);
    json_string(json, "account", user->account);
    json_string(json, "distribution", user->distribution);
    json_string(json, "ipl", *user->ipl ? user->ipl : NULL);
    json_begin_array(json, "options");
    for (const struct vm_option *option = VM_OPTIONS; option->name; option++)
        if (user->options & option->bit)
            json_string(json, NULL, option->name);
    json_end_array(json);
    json_begin_array(json, "devices");
    for (size_t i = 0; i < user->device_count; i++)
        json_device(json, &user->devices[i], show_passwords);
    json_end_array(json);
    json_end_object(json);
}

static void print_directory(const struct call *call, const struct vm_directory *directory)
{
    bool show_passwords = call_has(call, "passwords");
    if (!call_has(call, "json")) {
        struct buffer text = {0};
        cp_directory_print(directory, show_passwords, &text);
        fwrite(text.bytes, 1, text.length, stdout);
        buffer_free(&text);
        return;
    }
    struct json json = {.out = stdout};
    json_begin_object(&json, NULL);
    json_string(&json, "volser", directory->volser);
    json_begin_array(&json, "users");
    for (size_t i = 0; i < directory->user_count; i++)
        json_user(&json, &directory->users[i], show_passwords);
    json_end_array(&json);
    json_end_object(&json);
}

static void print_remarks(const struct call *call, const char *path, const struct remarks *remarks)
{
    struct json json = {.out = stdout};
    bool as_json = call_has(call, "json");
    if (as_json)
        json_begin_array(&json, NULL);
    for (size_t i = 0; i < remarks->count; i++) {
        const struct remark *remark = &remarks->items[i];
        if (!as_json) {
            printf("%s: line %u: %s: %s\n", path, remark->line, REMARK_NAMES[remark->kind],
                   remark->message);
            continue;
        }
        json_begin_object(&json, NULL);
        json_number(&json, "line", remark->line);
        json_string(&json, "kind", REMARK_NAMES[remark->kind]);
        json_string(&json, "message", remark->message);
        json_end_object(&json);
    }
    if (as_json)
        json_end_array(&json);
    fflush(stdout);
}

static bool read_source(const char *path, struct buffer *text, struct error *err)
{
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!stream)
        return fail_errno(err, errno, "cannot open %s", path);
    while (!feof(stream) && !ferror(stream) && text->length <= MAX_SOURCE_SIZE)
        text->length += fread(buffer_reserve(text, READ_SIZE), 1, READ_SIZE, stream);
    bool ok = !ferror(stream) || fail_errno(err, errno, "cannot read %s", path);
    if (stream != stdin)
        fclose(stream);
    if (ok && text->length && memchr(text->bytes, '\0', text->length))
        return fail(err, ERR_INVALID, "%s is not a text file of directory statements", path);
    return ok &&
           (text->length <= MAX_SOURCE_SIZE ||
            fail(err, ERR_TOO_LARGE, "%s is larger than %d MiB", path, MAX_SOURCE_SIZE >> 20));
}

static bool check_source(const struct call *call, const char *path, struct vm_directory *directory,
                         struct error *err)
{
    struct buffer text = {0};
    struct remarks remarks = {0};
    bool ok = read_source(path, &text, err);
    if (ok) {
        cp_directory_parse((const char *)text.bytes, text.length, directory, &remarks);
        cp_directory_check(directory, &remarks);
        print_remarks(call, path, &remarks);
    }
    size_t errors = remarks.of_kind[REMARK_ERROR];
    if (errors)
        ok = fail(err, ERR_INVALID, "%s has %zu error%s", path, errors, plural(errors));
    else if (remarks.of_kind[REMARK_OVERLAP] && !call_has(call, "force"))
        ok = fail(err, ERR_INVALID, "%s has minidisks that overlap; --force allows that", path);
    remarks_free(&remarks);
    buffer_free(&text);
    return ok;
}

static bool use_volume(struct call *call, struct vm_directory *directory, struct error *err)
{
    bool writes = call->operand_count == 2;
    struct open_disk open;
    struct cp_volume volume = {0};
    bool ok = disk_open(call, writes ? IMAGE_WRITE : IMAGE_READ, &open, err) &&
              cp_volume_load(&open.disk, &volume, err) &&
              (writes ? cp_directory_write(&volume, directory, call->log, err)
                      : cp_directory_read(&volume, directory, err));
    if (ok && !writes)
        print_directory(call, directory);
    cp_volume_free(&volume);
    disk_close(&open);
    return ok;
}

bool run_vm_directory(struct call *call, struct error *err)
{
    const char *source = call->operands[call->operand_count - 1];
    bool only_check = call_has(call, "check");
    bool has_source = only_check || call->operand_count == 2;
    struct vm_directory directory = {0};
    bool ok = (!has_source || check_source(call, source, &directory, err)) &&
              (only_check || use_volume(call, &directory, err));
    cp_directory_free(&directory);
    return ok;
}
