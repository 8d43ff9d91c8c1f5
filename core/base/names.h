/*
 * Names as the system keeps them: IBM-037, padded with blanks, whatever the data's code page.
 * Their text form is upper case, and gives each byte that is unfit for a path as %XX.
 */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { EBCDIC_BLANK = 0x40, EBCDIC_PERIOD = 0x4B };

struct dsname {
    uint8_t bytes[44];
};

/* A member name, or one qualifier of a data set name. */
struct simple_name {
    uint8_t bytes[8];
};

struct volser {
    uint8_t bytes[6];
};

/* Returned by value, so that `dsname_text(&name).text` serves as an argument. */
struct name_text {
    char text[3 * 44 + 1];
};

struct name_text dsname_text(const struct dsname *name);
struct name_text simple_name_text(const struct simple_name *name);
struct name_text volser_text(const struct volser *volser);

/* For names that may already exist: ignores case, undoes %XX, and applies only the length rule. */
bool dsname_parse(const char *text, struct dsname *name, struct error *err);
bool simple_name_parse(const char *text, struct simple_name *name, struct error *err);
bool volser_parse(const char *text, struct volser *volser, struct error *err);

/* For new names: the system's rules. ERR_INVALID or ERR_NAME_TOO_LONG, with the rule in words. */
bool dsname_check(const struct dsname *name, struct error *err);
bool member_name_check(const struct simple_name *name, struct error *err);
bool volser_check(const struct volser *volser, struct error *err);

bool dsname_equal(const struct dsname *left, const struct dsname *right);
bool simple_name_equal(const struct simple_name *left, const struct simple_name *right);
bool volser_equal(const struct volser *left, const struct volser *right);
/* Whether the name is the given literal, such as "SYSCTLG". */
bool dsname_is(const struct dsname *name, const char *literal);

/* IBM-037 holds exactly the characters of Latin-1. For labels and fields, not for user data. */
uint8_t ebcdic_from_latin1(char character);
char ebcdic_to_latin1(uint8_t byte);
/* Fills the field with the text, cut or padded with blanks. */
void ebcdic_put_field(uint8_t *field, size_t size, const char *text);
/* Writes the field as printable ASCII ('?' otherwise), less trailing blanks, in size + 1 bytes. */
void ebcdic_get_field(const uint8_t *field, size_t size, char *text);
/* Whether the field, which is at least as long, starts with the text. */
bool ebcdic_starts_with(const uint8_t *field, const char *text);
/* The field's length without its trailing blanks. */
size_t ebcdic_trimmed_length(const uint8_t *field, size_t size);
