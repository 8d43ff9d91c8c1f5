#include "cli/frame/help.h"

#include "cli/frame/call.h"
#include "cli/frame/groups.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 79 };

char *usage_line(const struct command *command, const struct command *verb)
{
    const char *operands = verb ? verb->operands : command->operands;
    struct buffer line = {0};
    operands = operands ? operands : "";
    buffer_printf(&line, "dasdfs %s", command->name);
    for (size_t i = 0; verb && i < command->verb_position; i++) {
        size_t length = strcspn(operands, " ");
        buffer_printf(&line, " %.*s", (int)length, operands);
        operands += length + (operands[length] == ' ');
    }
    if (verb)
        buffer_printf(&line, " %s", verb->name);
    if (*operands)
        buffer_printf(&line, " %s", operands);
    return (char *)line.bytes;
}

char *flag_label(const struct flag *flag)
{
    char letter[] = {'-', flag->letter, ',', ' ', '\0'};
    return string_format("%s--%s%s%s", flag->letter ? letter : "", flag->name,
                         flag->value ? " " : "", flag->value ? flag->value : "");
}

/* Lines that are too long are folded at a blank. */
static void print_folded(const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        const char *blank = length > LINE_WIDTH ? memrchr(text, ' ', LINE_WIDTH + 1) : NULL;
        if (blank)
            length = (size_t)(blank - text);
        printf("%.*s\n", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_flag(const struct flag *flag)
{
    char *label = flag_label(flag);
    printf("  %-24s %s\n", label, flag->help);
    free(label);
}

static void print_flags(const struct command *command)
{
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        print_flag(flag);
}

void help_print_command(const struct command *command, const struct command *verb)
{
    const struct command *shown = verb ? verb : command;
    char *usage = usage_line(command, verb);
    printf("usage: %s\n\n%s\n", usage, shown->summary);
    free(usage);
    if (shown->details) {
        putchar('\n');
        print_folded(shown->details);
    }
    if (shown->verbs)
        puts("\nverbs:");
    for (const struct command *each = shown->verbs; each && each->name; each++)
        printf("  %-11s %s\n", each->name, each->summary);
    puts("\nflags:");
    if (verb)
        print_flags(verb);
    print_flags(command);
    if (command->takes_options || shown->takes_options)
        print_flag(&OPTIONS_FLAG);
    print_flag(&HELP_FLAG);
}

void help_print_overview(FILE *out)
{
    fputs("dasdfs: " PROGRAM_SUMMARY "\n\n"
          "usage: dasdfs IMAGE... DIR [-f] [-o OPTIONS]\n"
          "       dasdfs COMMAND ...\n\ncommands:\n",
          out);
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++)
        fprintf(out, "  %-9s %s\n", command->name, command->summary);
    fputs("\nSee `dasdfs COMMAND --help`, `dasdfs help options` and `dasdfs --version`.\n"
          "Exit codes: 0 done, 1 failed, 2 wrong command line; fsck has those of fsck(8).\n",
          out);
}

static void print_options(void)
{
    puts("Options follow -o, joined by commas:\n");
    const struct option_help *option = NULL;
    for (size_t i = 0; (option = options_help_at(i)); i++) {
        int used = printf("  %s%s%s", option->name, option->value ? "=" : "",
                          option->value ? option->value : "");
        printf("%*s%s\n", 20 - used, "", option->help);
    }
    puts("\nAn attribute, such as recfm=vb or space=cyl:5:1, is a default for new data sets.");
}

static bool run_help(struct call *call, struct error *err)
{
    const char *topic = call->operands[0];
    if (call_has(call, "complete")) {
        completions_print(call->operands, call->operand_count);
    } else if (call_has(call, "man")) {
        return manual_print(topic ? topic : "dasdfs", err);
    } else if (!topic) {
        help_print_overview(stdout);
    } else if (strcmp(topic, "options") == 0) {
        print_options();
    } else {
        const struct command *command = command_find(topic);
        if (!command)
            return fail(err, ERR_USAGE, "there is no command '%s'", topic);
        help_print_command(command,
                           call->operands[1] ? verb_find(command, call->operands[1]) : NULL);
    }
    return true;
}

static const struct flag FLAGS[] = {
    {"man", 0, NULL, "print the manual page of dasdfs, or of the name given"},
    {"complete", 0, NULL, "print what the last of the words that follow could be"},
    {0},
};

const struct command HELP_COMMANDS[] = {
    {.name = "help",
     .operands = "[COMMAND [VERB] | options]",
     .summary = "explain a command, or the -o options",
     .flags = FLAGS,
     .max_operands = ANY_NUMBER,
     .run = run_help},
    {0},
};
