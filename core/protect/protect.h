/* Password protection: who may open a data set whose DSCB asks for a password. */
#pragma once

#include "core/vtoc/volume.h"

enum intent { INTENT_READ, INTENT_WRITE };

/* The passwords that the user has given. */
struct keyring;

/*
 * `path` may be NULL; its lines are "DSNAME PASSWORD". `override` lets the image's owner past
 * every password. `prompt` may be NULL; it asks for one more password, and false means none.
 */
bool keyring_new(const char *path, bool override,
                 bool (*prompt)(const char *question, char *answer, size_t size),
                 struct keyring **keyring, struct error *err);
void keyring_free(struct keyring *keyring);

/* Whether the DSCB asks for a password for this use. */
bool protect_applies(const struct dataset *dataset, enum intent intent);
/* ERR_ACCESS unless the keyring opens it, by the PASSWORD data set of any volume. Writes nothing.
 */
bool protect_check(struct volume *volume, struct keyring *keyring, const struct dataset *dataset,
                   enum intent intent, struct error *err);
/* As protect_check, within a transaction, and adds one to the password's use counter. */
bool protect_use(struct volume *volume, struct keyring *keyring, const struct dataset *dataset,
                 enum intent intent, struct error *err);

/*
 * For Scratch, Rename and overwriting: ERR_NOT_PERMITTED if the DSCB has the RACF mark, unless the
 * keyring overrides. A library's members are not guarded, for some systems mark every library.
 */
bool protect_check_racf(const struct keyring *keyring, const struct dataset *dataset,
                        struct error *err);
