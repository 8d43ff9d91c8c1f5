#include "core/tree/spelling.h"

#include "core/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LOWER_CASE "abcdefghijklmnopqrstuvwxyz"

static bool is_number(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static bool ends_with(const char *name, const char *ending)
{
    size_t length = strlen(name);
    return length > strlen(ending) && strcmp(name + length - strlen(ending), ending) == 0;
}

/* A fixed start and random letters, as from mkstemp. */
static bool is_made_up(const char *name, const char *start, size_t random_length)
{
    size_t fixed = strlen(start);
    if (strncmp(name, start, fixed) != 0 || strlen(name) != fixed + random_length)
        return false;
    for (name += fixed; isalnum((unsigned char)*name) || *name == '_';)
        name++;
    return !*name;
}

/* Where the made-up name could be a real one too, it must look like no word. */
static bool is_jumbled(const char *name, const char *start, size_t random_length)
{
    if (!is_made_up(name, start, random_length))
        return false;
    const char *random = name + strlen(start);
    return strpbrk(name, LOWER_CASE) && strpbrk(random, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
}

static bool is_made_up_by_a_tool(const char *name)
{
    const char *dot = strrchr(name, '.');
    return is_made_up(name, "sed", 6) || is_made_up(name, "tmp", 8) || /* Python */
           is_made_up(name, "tmp.", 10) ||                             /* mktemp */
           is_made_up(name, "d2utmp", 6) ||                            /* dos2unix */
           is_jumbled(name, "XX", 6) ||                                /* perl -i */
           (dot && is_jumbled(dot, ".o", 6));                          /* patch */
}

/* vim tests a folder with the name 4913, and goes on in steps of 123. */
static bool is_vim_probe(const char *name)
{
    long number = is_number(name) && strlen(name) < 6 ? strtol(name, NULL, 10) : 0;
    return number >= 4913 && (number - 4913) % 123 == 0;
}

bool spelling_is_temporary(const char *name, bool in_library)
{
    /* In a library these would otherwise name the member itself. On a volume they are fine names.
     */
    static const char *const BACKUP_ENDINGS[] = {".bak", ".old", ".orig", ".rej", ".new",
                                                 ".tmp", ".swp", ".part", ".save"};
    if (name[0] == '.' || ends_with(name, "~") ||
        (name[0] == '#' && ends_with(name, "#") && strpbrk(name, "." LOWER_CASE)))
        return true;
    if (is_vim_probe(name) || is_made_up_by_a_tool(name) || ends_with(name, "___jb_tmp___") ||
        ends_with(name, "___jb_old___"))
        return true;
    for (size_t i = 0; in_library && i < COUNT_OF(BACKUP_ENDINGS); i++) {
        if (ends_with(name, BACKUP_ENDINGS[i]))
            return true;
    }
    return false;
}

bool spelling_is_generation(const char *name, int *relative)
{
    bool has_sign = *name == '+' || *name == '-';
    if (strcmp(name, "0") != 0 && !(has_sign && is_number(name + 1) && strlen(name) <= 4))
        return false;
    *relative = (int)strtol(name, NULL, 10);
    return true;
}
