/* The operands of each directory statement. For source_parse.c, which minds their order. */
#pragma once

#include "core/service/vm/source.h"

enum { STATEMENT_COLUMNS = 71, MAX_WORDS = STATEMENT_COLUMNS / 2 + 1 };

/* One line in upper case, cut into words. */
struct statement {
    char text[STATEMENT_COLUMNS + 1];
    const char *words[MAX_WORDS];
    size_t count;
    size_t next;
    uint32_t line;
    struct remarks *remarks; /* for warnings */
};

void statement_split(struct statement *statement, const char *line, size_t length);
/* Whether `word` is `name`, or a start of it no shorter than `shortest`. */
bool word_abbreviates(const char *word, const char *name, size_t shortest);

bool statement_name(struct statement *statement, const char *what, char *name, struct error *err);
bool statement_directory(struct statement *statement, struct vm_directory *directory,
                         struct error *err);

bool statement_user(struct statement *statement, struct vm_user *user, struct error *err);
bool statement_account(struct statement *statement, struct vm_user *user, struct error *err);
bool statement_class(struct statement *statement, struct vm_user *user, struct error *err);
bool statement_option(struct statement *statement, struct vm_user *user, struct error *err);
bool statement_ipl(struct statement *statement, struct vm_user *user, struct error *err);
/* One of VM/SP's that a VM/370 directory has no place for. */
bool statement_not_stored(struct statement *statement, struct vm_user *user, struct error *err);

bool statement_mdisk(struct statement *statement, struct vm_device *device, struct error *err);
bool statement_link(struct statement *statement, struct vm_device *device, struct error *err);
bool statement_dedicate(struct statement *statement, struct vm_device *device, struct error *err);
bool statement_spool(struct statement *statement, struct vm_device *device, struct error *err);
bool statement_console(struct statement *statement, struct vm_device *device, struct error *err);
bool statement_special(struct statement *statement, struct vm_device *device, struct error *err);
