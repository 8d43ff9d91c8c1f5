#include "core/protect/maintain.h"

#include "core/vtoc/audit.h"

#include <string.h>

enum { PROTECTION_BITS = DSIND_PASSWORD | DSIND_PASSWORD_WRITE_ONLY };

struct change {
    const struct protect_request *request;
    struct password_records records;
    struct password_record *control; /* NULL if the name has none */
    bool has_records;
};

#define refuse(request, err, kind, code, words) \
    fail_code(err, kind, "PROTECT", code, "%s: %s", dsname_text(&(request)->name).text, words)

static bool has_records(const struct password_records *records, const struct dsname *name)
{
    size_t cursor = 0;
    return records_next(records, name, &cursor) != NULL;
}

static bool read_records_of(struct change *change, struct error *err)
{
    const struct protect_request *request = change->request;
    struct volume_set *set = volume_owner(request->residence);
    if (!records_read(request->residence, &change->records, err))
        return false;
    for (size_t i = 0; !has_records(&change->records, &request->name) && i < volume_set_count(set);
         i++) {
        struct password_records other;
        if (!records_read(volume_set_at(set, i), &other, err)) {
            records_free(&other);
            return false;
        }
        if (has_records(&other, &request->name) || (other.exists && !change->records.exists)) {
            records_free(&change->records);
            change->records = other;
        } else {
            records_free(&other);
        }
    }
    struct password_record *record;
    for (size_t cursor = 0; (record = records_next(&change->records, &request->name, &cursor));) {
        change->has_records = true;
        if (record->is_control && !change->control)
            change->control = record;
    }
    return true;
}

static struct password_record *find_password(const struct change *change,
                                             const struct password *password)
{
    struct password_record *record;
    for (size_t cursor = 0;
         (record = records_next(&change->records, &change->request->name, &cursor));)
        if (password_equal(&record->password, password))
            break;
    return record;
}

static bool require_control(const struct change *change, struct error *err)
{
    const struct protect_request *request = change->request;
    if (keyring_overrides(request->keyring))
        return true;
    for (int tries = 0; change->control; tries++) {
        if (keyring_holds(request->keyring, &request->name, &change->control->password))
            return true;
        if (tries == PROMPT_TRIES ||
            !keyring_ask(request->keyring, &request->name, "Control password"))
            break;
    }
    return refuse(request, err, ERR_ACCESS, PROTECT_NO_CONTROL,
                  "its control password is needed; give it with -o passwords=FILE");
}

/* The record that a replace or delete is about, once the caller has shown the right to it. */
static bool find_current(const struct change *change, struct password_record **record,
                         struct error *err)
{
    const struct protect_request *request = change->request;
    if (!change->records.exists)
        return refuse(request, err, ERR_NOT_FOUND, PROTECT_NO_PASSWORD_DATA_SET,
                      "there is no PASSWORD data set");
    *record = request->current ? find_password(change, request->current) : change->control;
    if (!*record)
        return refuse(request, err, ERR_NOT_FOUND, PROTECT_NOT_FOUND,
                      request->current ? "it has no such password" : "it has no control password");
    return (request->current && (*record)->is_control) || require_control(change, err);
}

static bool find_any_dscb(const struct protect_request *request, struct dataset *dataset)
{
    for (size_t i = 0; i < request->volume_count; i++)
        if (vtoc_find(request->volumes[i], &request->name, dataset))
            return true;
    return false;
}

static bool is_free_to_read(const struct protect_request *request)
{
    struct dataset dataset;
    return find_any_dscb(request, &dataset) &&
           (dataset.indicators & PROTECTION_BITS) == PROTECTION_BITS;
}

static bool set_bits(const struct protect_request *request, uint8_t bits, struct error *err)
{
    for (size_t i = 0; i < request->volume_count; i++) {
        struct volume *volume = request->volumes[i];
        struct dataset dataset;
        if (!vtoc_find(volume, &request->name, &dataset) ||
            (dataset.indicators & PROTECTION_BITS) == bits)
            continue;
        dataset.indicators = (uint8_t)((dataset.indicators & ~PROTECTION_BITS) | bits);
        if (!volume_check_writable(volume, err) || !vtoc_update(volume, &dataset, err) ||
            !vtoc_flush(volume, err))
            return refuse(request, err, err->kind, PROTECT_DSCB_NOT_UPDATED, err->message);
    }
    return true;
}

static uint8_t bits_of(enum protection protection)
{
    return protection == PROTECTION_FREE_READ ? PROTECTION_BITS : DSIND_PASSWORD;
}

static bool set_note(const struct protect_request *request, struct password_record *record,
                     struct error *err)
{
    if (!request->note)
        return true;
    bool fits = strlen(request->note) <= sizeof record->note;
    for (const char *at = request->note; *at; at++)
        fits = fits && *at >= ' ' && *at <= '~';
    if (!fits)
        return refuse(request, err, ERR_INVALID, PROTECT_BAD_REQUEST,
                      "a note is at most 77 characters of ASCII");
    ebcdic_put_field(record->note, sizeof record->note, request->note);
    return true;
}

static bool fill_record(const struct change *change, struct password_record *record,
                        struct error *err)
{
    const struct protect_request *request = change->request;
    if (request->new_password) {
        if (find_password(change, request->new_password))
            return refuse(request, err, ERR_EXISTS, PROTECT_DUPLICATE,
                          "it has that password already");
        record->password = *request->new_password;
    }
    if (request->protection != PROTECTION_DEFAULT)
        record->may_write = request->protection != PROTECTION_READ_ONLY;
    /* Where reading is free, a password that only reads would mean nothing. */
    if (!record->is_control && is_free_to_read(request))
        record->may_write = true;
    if (request->reset_count)
        record->use_count = 0;
    return set_note(request, record, err);
}

static bool check_protectable(const struct protect_request *request, struct error *err)
{
    struct dataset dataset;
    if (!find_any_dscb(request, &dataset))
        return refuse(request, err, ERR_NOT_FOUND, PROTECT_OBTAIN_FAILED,
                      "it is not on its volume");
    if (dataset.dcb.dsorg & DSORG_VSAM)
        return refuse(request, err, ERR_NOT_PERMITTED, PROTECT_BAD_REQUEST,
                      "VSAM keeps its passwords in its own catalog");
    return true;
}

static bool add(struct change *change, struct error *err)
{
    const struct protect_request *request = change->request;
    if (!request->new_password)
        return refuse(request, err, ERR_INVALID, PROTECT_BAD_REQUEST, "a new password is needed");
    if (change->has_records ? !require_control(change, err) : !check_protectable(request, err))
        return false;
    struct password_record record = {.name = request->name,
                                     .is_control = !change->control,
                                     .may_write = !change->control || change->control->may_write};
    memset(record.note, EBCDIC_BLANK, sizeof record.note);
    return fill_record(change, &record, err) && records_add(&change->records, &record, err) &&
           (!record.is_control ||
            (image_set_barrier(volume_set_images(volume_owner(request->residence)), err) &&
             set_bits(request, bits_of(request->protection), err)));
}

static bool let_all_write(const struct change *change, struct error *err)
{
    struct password_record *record;
    for (size_t cursor = 0;
         (record = records_next(&change->records, &change->request->name, &cursor));) {
        record->may_write = true;
        if (!records_update(&change->records, record, err))
            return false;
    }
    return true;
}

static bool replace(struct change *change, struct error *err)
{
    const struct protect_request *request = change->request;
    struct password_record *record;
    if (!find_current(change, &record, err) || !fill_record(change, record, err) ||
        !records_update(&change->records, record, err))
        return false;
    if (!record->is_control || request->protection == PROTECTION_DEFAULT)
        return true;
    return (request->protection != PROTECTION_FREE_READ || let_all_write(change, err)) &&
           set_bits(request, bits_of(request->protection), err);
}

static bool delete_all(const struct password_records *records, const struct dsname *name,
                       struct error *err)
{
    struct password_record *record;
    for (size_t cursor = 0; (record = records_next(records, name, &cursor));) {
        record->is_deleted = true;
        if (!records_update(records, record, err))
            return false;
    }
    return true;
}

static bool delete_current(struct change *change, struct error *err)
{
    const struct protect_request *request = change->request;
    struct password_record *record;
    /* The owner may also open a data set whose records are lost. */
    struct dataset dataset;
    if (!change->has_records && !request->current && keyring_overrides(request->keyring) &&
        find_any_dscb(request, &dataset) && (dataset.indicators & DSIND_PASSWORD))
        return set_bits(request, 0, err);
    if (!find_current(change, &record, err))
        return false;
    if (record->is_control)
        return set_bits(request, 0, err) && delete_all(&change->records, &request->name, err);
    record->is_deleted = true;
    return records_update(&change->records, record, err);
}

static bool run(const struct protect_request *request, const char *event,
                bool (*function)(struct change *change, struct error *err), struct error *err)
{
    struct change change = {.request = request};
    bool ok = read_records_of(&change, err) && function(&change, err);
    if (ok && audit_begin(change.records.volume, event, &request->name))
        audit_end(change.records.volume);
    records_free(&change.records);
    return ok;
}

bool protect_add(const struct protect_request *request, struct error *err)
{
    return run(request, "protect_add", add, err);
}

bool protect_replace(const struct protect_request *request, struct error *err)
{
    return run(request, "protect_replace", replace, err);
}

bool protect_delete(const struct protect_request *request, struct error *err)
{
    return run(request, "protect_delete", delete_current, err);
}

bool protect_list(struct volume_set *set, struct keyring *keyring, const struct dsname *name,
                  void (*visit)(void *context, struct volume *volume,
                                const struct password_record *record),
                  void *context, struct error *err)
{
    bool exists = false;
    bool found = false;
    bool ok = true;
    for (size_t i = 0; ok && i < volume_set_count(set); i++) {
        struct password_records records;
        struct password_record *record;
        ok = records_read(volume_set_at(set, i), &records, err) &&
             (!records.exists ||
              protect_check(records.volume, keyring, &records.dataset, INTENT_READ, err));
        exists |= records.exists;
        for (size_t cursor = 0; ok && (record = records_next(&records, name, &cursor));) {
            found = true;
            visit(context, records.volume, record);
        }
        records_free(&records);
    }
    if (ok && !exists)
        return fail_code(err, ERR_NOT_FOUND, "PROTECT", PROTECT_NO_PASSWORD_DATA_SET,
                         "there is no PASSWORD data set");
    if (ok && name && !found)
        return fail_code(err, ERR_NOT_FOUND, "PROTECT", PROTECT_NOT_FOUND, "%s has no password",
                         dsname_text(name).text);
    return ok;
}

/* Records go by name alone, so copies on other volumes share them. */
static bool is_name_protected(const struct volume_set *set, const struct dsname *name)
{
    struct dataset dataset;
    for (size_t i = 0; i < volume_set_count(set); i++)
        if (vtoc_find(volume_set_at(set, i), name, &dataset) &&
            (dataset.indicators & DSIND_PASSWORD))
            return true;
    return false;
}

static bool copy_all(struct password_records *records, struct keyring *keyring,
                     const struct dsname *from, const struct dsname *to, struct error *err)
{
    struct password_record *record;
    for (size_t cursor = 0; (record = records_next(records, from, &cursor));) {
        struct password_record copy = *record;
        copy.name = *to;
        if (keyring_holds(keyring, from, &copy.password))
            keyring_add(keyring, to, &copy.password);
        if (!records_add(records, &copy, err))
            return false;
    }
    return true;
}

bool protect_begin_rename(struct volume_set *set, struct keyring *keyring,
                          const struct dsname *from, const struct dsname *to, struct error *err)
{
    if (is_name_protected(set, to))
        return fail_code(err, ERR_EXISTS, "PROTECT", PROTECT_DUPLICATE,
                         "another data set named %s has passwords of its own",
                         dsname_text(to).text);
    bool ok = true;
    for (size_t i = 0; ok && i < volume_set_count(set); i++) {
        struct password_records records;
        ok = records_read(volume_set_at(set, i), &records, err) && delete_all(&records, to, err) &&
             copy_all(&records, keyring, from, to, err);
        records_free(&records);
    }
    return ok && image_set_barrier(volume_set_images(set), err);
}

bool protect_finish_rename(struct volume_set *set, const struct dsname *from, struct error *err)
{
    bool ok = true;
    if (is_name_protected(set, from))
        return true;
    for (size_t i = 0; ok && i < volume_set_count(set); i++) {
        struct password_records records;
        ok = records_read(volume_set_at(set, i), &records, err) && delete_all(&records, from, err);
        records_free(&records);
    }
    return ok;
}
