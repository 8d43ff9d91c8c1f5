/* The verbs of `dasdfs protect`. No password is ever an argument. */
#include "cli/catalog/verbs.h"
#include "cli/frame/prompt.h"
#include "core/base/json.h"
#include "core/protect/maintain.h"

#include <string.h>

enum { ANSWER_SIZE = 64 };

static const char *const MODE_NAMES[] = {
    [PROTECTION_READ_WRITE] = "read-write",
    [PROTECTION_READ_ONLY] = "read-only",
    [PROTECTION_FREE_READ] = "free-read",
};

struct order {
    struct system *system;
    struct protect_request request;
    struct volume *volumes[CATALOG_MAX_VOLUMES];
    struct password current;
    struct password new_password;
};

static bool ask(const char *question, const char *flag, struct password *password,
                struct error *err)
{
    char answer[ANSWER_SIZE];
    if (!prompt_secret(question, answer, sizeof answer))
        return fail_code(err, ERR_INVALID, "PROTECT", PROTECT_BAD_REQUEST,
                         "a password is needed: type it at a terminal, or give --%s", flag);
    bool ok = password_parse(answer, password, err);
    explicit_bzero(answer, sizeof answer);
    return ok;
}

static bool take_new_password(const struct call *call, struct order *order, struct error *err)
{
    const char *file = call_value(call, "new-password-file");
    struct password again;
    order->request.new_password = &order->new_password;
    if (file)
        return password_read_file(file, &order->new_password, err);
    return ask("New password: ", "new-password-file", &order->new_password, err) &&
           ask("The same again: ", "new-password-file", &again, err) &&
           (password_equal(&again, &order->new_password) ||
            fail(err, ERR_INVALID, "the two passwords differ"));
}

static bool take_current(const struct call *call, struct order *order, struct error *err)
{
    const char *file = call_value(call, "password-file");
    if (!file && !call_has(call, "secondary"))
        return true;
    order->request.current = &order->current;
    return file ? password_read_file(file, &order->current, err)
                : ask("Secondary password: ", "password-file", &order->current, err);
}

static bool take_settings(const struct call *call, struct protect_request *request,
                          struct error *err)
{
    const char *mode = call_value(call, "mode");
    request->note = call_value(call, "note");
    for (size_t i = PROTECTION_READ_WRITE; mode && i < COUNT_OF(MODE_NAMES); i++)
        if (strcmp(mode, MODE_NAMES[i]) == 0)
            request->protection = (enum protection)i;
    return !mode || request->protection != PROTECTION_DEFAULT ||
           fail(err, ERR_USAGE, "--mode is read-write, read-only or free-read, not %s", mode);
}

/* Why a data set that is on no mounted volume cannot be given a password. */
static bool refuse_absent(const struct order *order, struct error *err)
{
    struct catalog_path path;
    struct catalog_entry entry;
    struct name_text name = dsname_text(&order->request.name);
    if (!catalog_path_of_dsname(&order->request.name, &path, err) ||
        !catalog_locate(order->system->catalog, &path, &entry, err) ||
        entry.kind != CATALOG_DATASET)
        return fail_code(err, ERR_NOT_FOUND, "PROTECT", PROTECT_LOCATE_FAILED,
                         "%s: no such data set", name.text);
    if (catalog_volume_is_tape(&entry.volumes.volumes[0]))
        return fail_code(err, ERR_UNSUPPORTED, "PROTECT", PROTECT_TAPE,
                         "%s is on tape, where its label cannot be changed", name.text);
    return fail_code(err, ERR_NOT_FOUND, "PROTECT", PROTECT_OBTAIN_FAILED,
                     "%s is cataloged on %s, but is on no mounted volume", name.text,
                     volser_text(&entry.volumes.volumes[0].volser).text);
}

static bool open_order(struct call *call, struct order *order, struct error *err)
{
    const char *name = call->operands[1];
    struct protect_request *request = &order->request;
    struct part part;
    if (!call_open_system(call, call->operands[0], IMAGE_WRITE, &order->system, err))
        return false;
    request->residence = catalog_master(order->system->catalog);
    request->keyring = order->system->keyring;
    request->volumes = order->volumes;
    /* Passwords outlive their data set, and can still be changed or deleted. */
    if (!call_find_dataset(call, name, &part, err))
        return err->kind == ERR_NOT_FOUND && !strchr(name, '/') &&
               dsname_parse(name, &request->name, err);
    request->name = part.dataset.name;
    return lifecycle_volumes(order->system, part.volume, &request->name, order->volumes,
                             &request->volume_count, err) ||
           fail_code(err, err->kind, "PROTECT", PROTECT_DSCB_NOT_UPDATED, "%s", err->message);
}

static bool carry_out(const struct order *order,
                      bool (*function)(const struct protect_request *request, struct error *err),
                      struct error *err)
{
    struct volume_set *set = order->system->volumes;
    return volume_set_begin(set, err) && volume_set_end(set, function(&order->request, err), err);
}

static bool run_add(struct call *call, struct error *err)
{
    struct order order = {0};
    return take_settings(call, &order.request, err) && open_order(call, &order, err) &&
           (order.request.volume_count || refuse_absent(&order, err)) &&
           take_new_password(call, &order, err) && carry_out(&order, protect_add, err);
}

static bool run_replace(struct call *call, struct error *err)
{
    struct order order = {.request.reset_count = call_has(call, "reset-count")};
    if (!take_settings(call, &order.request, err) || !open_order(call, &order, err) ||
        !take_current(call, &order, err))
        return false;
    bool keeps_password =
        !call_has(call, "new-password-file") &&
        (order.request.reset_count || order.request.note || order.request.protection);
    return (keeps_password || take_new_password(call, &order, err)) &&
           carry_out(&order, protect_replace, err);
}

static bool run_delete(struct call *call, struct error *err)
{
    struct order order = {0};
    return open_order(call, &order, err) && take_current(call, &order, err) &&
           carry_out(&order, protect_delete, err);
}

struct listing {
    struct volume_set *set;
    struct json *json; /* NULL for text */
};

/* Whether reading is free is a fact of the DSCB, not of the record. */
static enum protection protection_of(const struct volume_set *set,
                                     const struct password_record *record)
{
    struct dataset dataset;
    if (!record->may_write)
        return PROTECTION_READ_ONLY;
    for (size_t i = 0; i < volume_set_count(set); i++)
        if (vtoc_find(volume_set_at(set, i), &record->name, &dataset) &&
            protect_applies(&dataset, INTENT_WRITE) && !protect_applies(&dataset, INTENT_READ))
            return PROTECTION_FREE_READ;
    return PROTECTION_READ_WRITE;
}

static void show_record(void *context, struct volume *volume, const struct password_record *record)
{
    const struct listing *listing = context;
    const char *role = record->is_control ? "control" : "secondary";
    const char *mode = MODE_NAMES[protection_of(listing->set, record)];
    char note[PASSWORD_NOTE_SIZE + 1];
    ebcdic_get_field(record->note, sizeof record->note, note);
    if (!listing->json) {
        printf("%-44s %-9s %-10s %5u%s%s\n", dsname_text(&record->name).text, role, mode,
               record->use_count, *note ? " " : "", note);
        return;
    }
    json_begin_object(listing->json, NULL);
    json_string(listing->json, "name", dsname_text(&record->name).text);
    json_string(listing->json, "role", role);
    json_string(listing->json, "mode", mode);
    json_number(listing->json, "uses", record->use_count);
    json_string(listing->json, "note", note);
    json_string(listing->json, "kept_on", volser_text(volume_serial(volume)).text);
    json_end_object(listing->json);
}

static bool run_list(struct call *call, struct error *err)
{
    struct system *system;
    struct dsname name;
    bool is_named = call->operand_count > 1;
    if ((is_named && !dsname_parse(call->operands[1], &name, err)) ||
        !call_open_system(call, call->operands[0], IMAGE_READ, &system, err))
        return false;
    struct json json = {.out = stdout};
    struct listing listing = {system->volumes, call_has(call, "json") ? &json : NULL};
    if (listing.json)
        json_begin_array(&json, NULL);
    bool ok = protect_list(system->volumes, system->keyring, is_named ? &name : NULL, show_record,
                           &listing, err);
    if (listing.json)
        json_end_array(&json);
    return ok;
}

static const char NEW_PASSWORD_HELP[] = "read the new password from this file, or - for stdin";
static const char PASSWORD_HELP[] = "the password in this file is the one meant";
static const char SECONDARY_HELP[] = "a secondary password is meant: ask which";
static const char MODE_HELP[] = "read-write, read-only, or free-read (only writing is guarded)";
static const char NOTE_HELP[] = "up to 77 characters to keep beside the password";

static const struct flag ADD_FLAGS[] = {
    {"new-password-file", 0, "FILE", NEW_PASSWORD_HELP},
    {"mode", 0, "MODE", MODE_HELP},
    {"note", 0, "TEXT", NOTE_HELP},
    {0},
};

static const struct flag REPLACE_FLAGS[] = {
    {"password-file", 0, "FILE", PASSWORD_HELP},
    {"secondary", 0, NULL, SECONDARY_HELP},
    {"new-password-file", 0, "FILE", NEW_PASSWORD_HELP},
    {"mode", 0, "MODE", MODE_HELP},
    {"note", 0, "TEXT", NOTE_HELP},
    {"reset-count", 0, NULL, "set the use counter to zero"},
    {0},
};

static const struct flag DELETE_FLAGS[] = {
    {"password-file", 0, "FILE", PASSWORD_HELP},
    {"secondary", 0, NULL, SECONDARY_HELP},
    {0},
};

static const struct flag LIST_FLAGS[] = {JSON_FLAG, {0}};

const struct command PROTECT_VERBS[] = {
    {"add", "IMAGE DSN", "give a data set a password",
     "The first is its control password. Later ones are secondary, and adding them takes the "
     "control password.",
     ADD_FLAGS, 2, 2, true, run_add},
    {"replace", "IMAGE DSN", "change a password, its mode, its note or its counter",
     "The control password is meant unless another is named. With no change named, it asks for a "
     "new password.",
     REPLACE_FLAGS, 2, 2, true, run_replace},
    {"delete", "IMAGE DSN", "delete a password",
     "The control password is meant unless another is named. With it all the others go, and the "
     "data set is no longer protected.",
     DELETE_FLAGS, 2, 2, true, run_delete},
    {"list", "IMAGE [DSN]", "print each password's role, mode, use count and note", NULL,
     LIST_FLAGS, 1, 2, true, run_list},
    {0},
};
