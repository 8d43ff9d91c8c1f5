/* The PROTECT macro: keeping the PASSWORD data set, and the protection bits of DSCBs. */
#pragma once

#include "core/protect/records.h"

enum protection {
    PROTECTION_DEFAULT,    /* as it was; for a new password the control's, or else the next */
    PROTECTION_READ_WRITE, /* PWREAD/PWWRITE */
    PROTECTION_READ_ONLY,  /* PWREAD/NOWRITE */
    PROTECTION_FREE_READ,  /* NOPWREAD/PWWRITE */
};

/* Changes run within a transaction. The control password, where needed, comes from the keyring. */
struct protect_request {
    struct volume *residence; /* gets the records, unless another volume has this name's already */
    struct keyring *keyring;
    struct dsname name;
    struct volume *const
        *volumes; /* those of the data set, whose DSCBs follow the control password */
    size_t volume_count;
    const struct password *current;      /* the one to replace or delete; NULL: the control one */
    const struct password *new_password; /* NULL: replace keeps it */
    enum protection protection;
    const char *note; /* NULL: blank, or as it was */
    bool reset_count;
};

/* The first password of a data set is its control password. */
bool protect_add(const struct protect_request *request, struct error *err);
bool protect_replace(const struct protect_request *request, struct error *err);
/* With the control password all the others go, and the data set is open again. */
bool protect_delete(const struct protect_request *request, struct error *err);

/*
 * Visits the records of one data set (NULL: of all) on every volume. Whoever may read a PASSWORD
 * data set may list it.
 */
bool protect_list(struct volume_set *set, struct keyring *keyring, const struct dsname *name,
                  void (*visit)(void *context, struct volume *volume,
                                const struct password_record *record),
                  void *context, struct error *err);

/*
 * Call before a protected data set's DSCBs are renamed, and finish after. In between, both names
 * have the passwords. ERR_EXISTS if another protected data set goes by the new name.
 */
bool protect_begin_rename(struct volume_set *set, struct keyring *keyring,
                          const struct dsname *from, const struct dsname *to, struct error *err);
bool protect_finish_rename(struct volume_set *set, const struct dsname *from, struct error *err);
