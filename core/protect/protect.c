#include "core/protect/protect.h"

#include "core/protect/records.h"

struct verdict {
    bool has_records;
    bool is_known; /* some password was right, though maybe not for this use */
    bool is_granted;
    struct error damage; /* of a PASSWORD data set that could not be read */
};

bool protect_applies(const struct dataset *dataset, enum intent intent)
{
    return (dataset->indicators & DSIND_PASSWORD) &&
           (intent == INTENT_WRITE || !(dataset->indicators & DSIND_PASSWORD_WRITE_ONLY));
}

static struct password_record *find_grant(const struct password_records *records,
                                          const struct keyring *keyring, const struct dsname *name,
                                          enum intent intent, struct verdict *verdict)
{
    struct password_record *record;
    for (size_t cursor = 0; (record = records_next(records, name, &cursor));) {
        verdict->has_records = true;
        if (!keyring_holds(keyring, name, &record->password))
            continue;
        verdict->is_known = true;
        if (intent == INTENT_READ || record->may_write)
            return record;
    }
    return NULL;
}

static bool judge(struct volume_set *set, const struct keyring *keyring, const struct dsname *name,
                  enum intent intent, bool counts, struct verdict *verdict, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; !verdict->is_granted && i < volume_set_count(set); i++) {
        struct password_records records;
        struct error read_only;
        /* The records before any damage still count. */
        records_read(volume_set_at(set, i), &records, &verdict->damage);
        struct password_record *grant = find_grant(&records, keyring, name, intent, verdict);
        verdict->is_granted = grant != NULL;
        if (grant && counts && volume_check_writable(records.volume, &read_only)) {
            grant->use_count++;
            ok = records_update(&records, grant, err);
        }
        records_free(&records);
    }
    return ok;
}

static bool refuse_access(const struct dsname *name, enum intent intent,
                          const struct verdict *verdict, struct error *err)
{
    error_set(err, ERR_ACCESS, "%s needs a password for %s", dsname_text(name).text,
              intent == INTENT_READ ? "reading" : "writing");
    if (verdict->is_known)
        error_append(err, ", and the one given allows only reading");
    else if (verdict->has_records)
        error_append(err, "; give the right one with -o passwords=FILE");
    else if (verdict->damage.kind != ERR_NONE)
        error_append(err, ", but %s", verdict->damage.message);
    else
        error_append(err, ", but no mounted PASSWORD data set has one for it");
    error_append(err, "; the image's owner can use -o nopasswords");
    return false;
}

static bool authorize(struct volume *volume, struct keyring *keyring, const struct dataset *dataset,
                      enum intent intent, bool counts, struct error *err)
{
    if (!protect_applies(dataset, intent) || keyring_overrides(keyring))
        return true;
    for (int tries = 0;; tries++) {
        struct verdict verdict = {0};
        if (!judge(volume_owner(volume), keyring, &dataset->name, intent, counts, &verdict, err))
            return false;
        if (verdict.is_granted)
            return true;
        if (!verdict.has_records || tries == PROMPT_TRIES ||
            !keyring_ask(keyring, &dataset->name,
                         intent == INTENT_READ ? "Password" : "Write password"))
            return refuse_access(&dataset->name, intent, &verdict, err);
    }
}

bool protect_check(struct volume *volume, struct keyring *keyring, const struct dataset *dataset,
                   enum intent intent, struct error *err)
{
    return authorize(volume, keyring, dataset, intent, false, err);
}

bool protect_use(struct volume *volume, struct keyring *keyring, const struct dataset *dataset,
                 enum intent intent, struct error *err)
{
    return authorize(volume, keyring, dataset, intent, true, err);
}

bool protect_check_racf(const struct keyring *keyring, const struct dataset *dataset,
                        struct error *err)
{
    return !(dataset->indicators & DSIND_RACF) || keyring_overrides(keyring) ||
           fail(err, ERR_NOT_PERMITTED,
                "%s is defined to RACF, which dasdfs cannot consult; the image's owner can use "
                "-o nopasswords",
                dsname_text(&dataset->name).text);
}
