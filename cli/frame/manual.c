/* Manual pages in roff, from the command tables. */
#include "cli/frame/call.h"
#include "cli/frame/help.h"

#include <stdlib.h>
#include <string.h>

static void print_text(const char *text)
{
    bool is_display = false;
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (is_display != (*text == ' '))
            puts(is_display ? ".fi" : ".nf");
        is_display = *text == ' ';
        fputs(length ? "\\&" : ".sp", stdout);
        for (size_t i = 0; i < length; i++) {
            if (text[i] == '-' || text[i] == '\\')
                putchar('\\');
            putchar(text[i] == '\\' ? 'e' : text[i]);
        }
        putchar('\n');
        text += length + (text[length] != '\0');
    }
    if (is_display)
        puts(".fi");
}

/* Frees the label. */
static void print_item(char *label, const char *text)
{
    puts(".TP\n.B");
    print_text(label);
    print_text(text);
    free(label);
}

static void print_body(const struct command *command)
{
    if (command->details) {
        puts(".PP");
        print_text(command->details);
    }
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        print_item(flag_label(flag), flag->help);
}

static void print_command(const struct command *command, const struct command *verb)
{
    const struct command *shown = verb ? verb : command;
    char *usage = usage_line(command, verb);
    puts(".SS");
    print_text(usage);
    print_text(shown->summary);
    print_body(shown);
    free(usage);
}

static void print_options(void)
{
    puts(".SH OPTIONS\nThese follow \\-o, joined by commas. An attribute, such as recfm=vb or\n"
         "space=cyl:5:1, is a default for new data sets.");
    const struct option_help *option = NULL;
    for (size_t i = 0; (option = options_help_at(i)); i++)
        print_item(option->value ? string_format("%s=%s", option->name, option->value)
                                 : string_copy(option->name),
                   option->help);
}

static void print_main_page(void)
{
    puts(
        ".TH DASDFS 1 \"\" \"dasdfs " DASDFS_VERSION "\"\n.SH NAME\ndasdfs \\- " PROGRAM_SUMMARY
        "\n.SH SYNOPSIS\n.B dasdfs\nIMAGE... DIR [\\-f] [\\-o OPTIONS]\n.br\n.B dasdfs\n"
        "COMMAND ...\n.SH DESCRIPTION\nData sets are files, libraries are folders of members, and "
        "the catalog is a tree under catalog/.\nWhere a command takes IMAGE, several images joined "
        "by commas, or a Hercules configuration, serve too.\n.SH COMMANDS");
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++) {
        print_command(command, NULL);
        for (const struct command *verb = command->verbs; verb && verb->name; verb++)
            print_command(command, verb);
    }
    print_options();
    puts(".SH EXIT STATUS\n0 if all was done, 1 if not, and 2 for a wrong command line.\n"
         "fsck has the codes of\n.BR fsck (8).\n.SH SEE ALSO\n.BR mount.dasdfs (8),\n"
         ".BR mkfs.dasdfs (8),\n.BR fsck.dasdfs (8),\n.BR hercules (1)");
}

bool manual_print(const char *name, struct error *err)
{
    if (strcmp(name, "dasdfs") == 0) {
        print_main_page();
        return true;
    }
    const struct command *command = command_of_program(name);
    if (!command)
        return fail(err, ERR_USAGE, "there is no manual page '%s'", name);
    printf(".TH %s 8 \"\" \"dasdfs " DASDFS_VERSION
           "\"\n.SH NAME\n%s \\- %s\n.SH SYNOPSIS\n.B %s\n",
           name, name, command->summary, name);
    print_text(command->operands);
    printf(".SH DESCRIPTION\nThe same as\n.BR \"dasdfs %s\" .\n", command->name);
    print_body(command);
    if (command->takes_options)
        print_options();
    puts(".SH SEE ALSO\n.BR dasdfs (1)");
    return true;
}
