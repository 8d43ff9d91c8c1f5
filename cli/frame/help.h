/* The command tables, shown as help, as a manual page and as completions. */
#pragma once

#include "cli/frame/command.h"

#include <stdio.h>

#define PROGRAM_SUMMARY "mount and manage IBM mainframe disks kept as Hercules images"

/* "dasdfs catalog IMAGE list [INDEX]". The caller frees it. `verb` may be NULL. */
char *usage_line(const struct command *command, const struct command *verb);
/* "-o, --options OPTIONS". The caller frees it. */
char *flag_label(const struct flag *flag);

void help_print_overview(FILE *out);
void help_print_command(const struct command *command, const struct command *verb);

/* `name` is dasdfs, or one of its other names, such as mkfs.dasdfs. */
bool manual_print(const char *name, struct error *err);
/* The candidates for the last word; none where a file name belongs. */
void completions_print(char *const *words, size_t count);
