#include "core/protect/password.h"

#include "core/protect/records.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { LINE_SIZE = 256 };

bool password_parse(const char *text, struct password *password, struct error *err)
{
    size_t length = strlen(text);
    bool is_valid = length > 0 && length <= sizeof password->bytes;
    memset(password->bytes, EBCDIC_BLANK, sizeof password->bytes);
    for (size_t i = 0; is_valid && i < length; i++) {
        unsigned char character = (unsigned char)text[i];
        is_valid = character < 0x80 && (isalnum(character) || strchr("@#$", character));
        password->bytes[i] = ebcdic_from_latin1((char)toupper(character));
    }
    return is_valid || fail_code(err, ERR_INVALID, "PROTECT", PROTECT_BAD_REQUEST,
                                 "a password is 1 to 8 letters, digits, @, # or $");
}

bool password_equal(const struct password *left, const struct password *right)
{
    return memcmp(left->bytes, right->bytes, sizeof left->bytes) == 0;
}

bool password_read_file(const char *path, struct password *password, struct error *err)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (!file)
        return fail_errno(err, errno, "%s", path);
    char line[LINE_SIZE] = "";
    bool ok =
        fgets(line, sizeof line, file) || !ferror(file) || fail_errno(err, errno, "cannot read it");
    line[strcspn(line, "\r\n")] = '\0';
    ok = ok && password_parse(line, password, err);
    explicit_bzero(line, sizeof line);
    if (file != stdin)
        fclose(file);
    return ok || fail_in(err, "%s", path);
}
