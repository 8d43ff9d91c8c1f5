/* A directory as statements in a text file: reading, checking and printing. */
#pragma once

#include "core/service/vm/directory.h"

enum remark_kind {
    REMARK_ERROR,   /* the directory cannot be written */
    REMARK_OVERLAP, /* two minidisks share space */
    REMARK_WARNING,
    REMARK_GAP, /* space between minidisks */
    REMARK_KINDS,
};

struct remark {
    enum remark_kind kind;
    uint32_t line;
    char *message; /* never holds a password */
};

/* A zeroed one is empty. */
struct remarks {
    struct remark *items;
    size_t count;
    size_t capacity;
    size_t of_kind[REMARK_KINDS];
};

void remarks_add(struct remarks *remarks, enum remark_kind kind, uint32_t line, const char *format,
                 ...) PRINTF_LIKE(4);
void remarks_free(struct remarks *remarks);

/* Goes on past a bad statement, so that one run finds them all. Profiles are expanded. */
void cp_directory_parse(const char *text, size_t length, struct vm_directory *directory,
                        struct remarks *remarks);
/* Adds overlaps, gaps, minidisks off their device and links to nothing; sorts all by line. */
void cp_directory_check(const struct vm_directory *directory, struct remarks *remarks);

/* Appends statements that cp_directory_parse takes back, if they show the passwords. */
void cp_directory_print(const struct vm_directory *directory, bool show_passwords,
                        struct buffer *text);
/* HIDDEN_PASSWORD, unless it is to be shown or is no secret (NOLOG, ALL). */
const char *password_shown(const char *password, bool show_passwords);
/* As "ABG", in WORD_SIZE bytes. */
void classes_text(uint8_t classes, char *text);
