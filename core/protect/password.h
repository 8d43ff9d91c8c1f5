/* A password as the PASSWORD data set keeps it. No message ever repeats one. */
#pragma once

#include "core/protect/protect.h"

/* As many as the system gives its operator. */
enum { PROMPT_TRIES = 2 };

struct password {
    uint8_t bytes[8];
};

/* One to eight letters, digits, @, # or $; case is ignored. */
bool password_parse(const char *text, struct password *password, struct error *err);
/* The file's first line; "-" is standard input. */
bool password_read_file(const char *path, struct password *password, struct error *err);
bool password_equal(const struct password *left, const struct password *right);

/* A NULL keyring is an empty one. */
bool keyring_overrides(const struct keyring *keyring);
bool keyring_holds(const struct keyring *keyring, const struct dsname *name,
                   const struct password *password);
void keyring_add(struct keyring *keyring, const struct dsname *name,
                 const struct password *password);
/* Prompts for `what` of the data set and keeps the answer. False if nobody answers. */
bool keyring_ask(struct keyring *keyring, const struct dsname *name, const char *what);
