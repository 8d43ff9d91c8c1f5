#include "core/protect/password.h"

#include "core/base/map.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 256, MAX_LINES = 100000 };

static const char BLANKS[] = " \t\r\n";

struct keyring {
    struct map known;
    bool override;
    bool (*prompt)(const char *question, char *answer, size_t size);
};

struct known_key {
    struct dsname name;
    struct password password;
};

static bool add_line(struct keyring *keyring, char *line, struct error *err)
{
    char *rest;
    const char *name_text = strtok_r(line, BLANKS, &rest);
    if (!name_text)
        return true;
    const char *password_text = strtok_r(NULL, BLANKS, &rest);
    struct dsname name;
    struct password password;
    /* dsname_parse's own words would quote what may be a password. */
    if (!password_text || strtok_r(NULL, BLANKS, &rest) || !dsname_parse(name_text, &name, err))
        return fail(err, ERR_INVALID, "a line holds a data set name and then its password");
    if (!password_parse(password_text, &password, err))
        return false;
    keyring_add(keyring, &name, &password);
    return true;
}

static bool add_lines(struct keyring *keyring, FILE *file, struct error *err)
{
    char line[LINE_SIZE];
    bool ok = true;
    for (int number = 1; ok && fgets(line, sizeof line, file); number++) {
        if (number > MAX_LINES)
            ok = fail(err, ERR_TOO_LARGE, "it has more than %d lines", MAX_LINES);
        else if (!strchr(line, '\n') && !feof(file))
            ok = fail(err, ERR_INVALID, "line %d is too long, or is not text", number);
        else
            ok = add_line(keyring, line, err) || fail_in(err, "line %d", number);
    }
    explicit_bzero(line, sizeof line);
    return ok && (!ferror(file) || fail_errno(err, errno, "cannot read it"));
}

bool keyring_new(const char *path, bool override,
                 bool (*prompt)(const char *question, char *answer, size_t size),
                 struct keyring **keyring, struct error *err)
{
    struct keyring *made = memory_new(1, sizeof *made);
    *made = (struct keyring){.override = override, .prompt = prompt};
    if (path) {
        FILE *file = fopen(path, "re");
        bool ok = file ? add_lines(made, file, err) : fail_errno(err, errno, "cannot open it");
        if (file)
            fclose(file);
        if (!ok) {
            keyring_free(made);
            return fail_in(err, "password file %s", path);
        }
    }
    *keyring = made;
    return true;
}

void keyring_free(struct keyring *keyring)
{
    if (!keyring)
        return;
    map_clear(&keyring->known, NULL);
    free(keyring);
}

bool keyring_overrides(const struct keyring *keyring)
{
    return keyring && keyring->override;
}

bool keyring_holds(const struct keyring *keyring, const struct dsname *name,
                   const struct password *password)
{
    struct known_key key = {*name, *password};
    return keyring && map_get(&keyring->known, &key, sizeof key);
}

void keyring_add(struct keyring *keyring, const struct dsname *name,
                 const struct password *password)
{
    struct known_key key = {*name, *password};
    if (keyring)
        map_put(&keyring->known, &key, sizeof key, keyring);
}

bool keyring_ask(struct keyring *keyring, const struct dsname *name, const char *what)
{
    if (!keyring || !keyring->prompt)
        return false;
    char *question = string_format("%s for %s: ", what, dsname_text(name).text);
    char answer[LINE_SIZE] = "";
    struct password password;
    struct error just_wrong;
    bool answered = keyring->prompt(question, answer, sizeof answer);
    if (answered && password_parse(answer, &password, &just_wrong))
        keyring_add(keyring, name, &password);
    explicit_bzero(answer, sizeof answer);
    free(question);
    return answered;
}
