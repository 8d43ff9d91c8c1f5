/* Shell completion, from the command tables. */
#include "cli/frame/call.h"
#include "cli/frame/help.h"

#include <stdlib.h>
#include <string.h>

/* Frees the candidate. */
static void offer(const char *typed, char *candidate)
{
    if (strncmp(candidate, typed, strlen(typed)) == 0)
        puts(candidate);
    free(candidate);
}

static void offer_flags(const char *typed, const struct command *command)
{
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        offer(typed, string_format("--%s", flag->name));
}

static void offer_options(const char *typed)
{
    const char *comma = strrchr(typed, ',');
    int settled = comma ? (int)(comma - typed) + 1 : 0;
    const struct option_help *option = NULL;
    for (size_t i = 0; (option = options_help_at(i)); i++)
        offer(typed,
              string_format("%.*s%s%s", settled, typed, option->name, option->value ? "=" : ""));
}

static void offer_commands(const char *typed)
{
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++)
        offer(typed, string_copy(command->name));
}

void completions_print(char *const *words, size_t count)
{
    const char *typed = count ? words[count - 1] : "";
    if (count <= 1 || (count == 2 && strcmp(words[0], "help") == 0)) {
        offer_commands(typed);
        return;
    }
    if (strcmp(words[count - 2], "-o") == 0) {
        offer_options(typed);
        return;
    }
    const struct command *command = command_find(words[0]);
    if (!command)
        return;
    const struct command *verb = NULL;
    for (size_t i = 1; i + 1 < count && !verb; i++)
        verb = verb_find(command, words[i]);
    if (*typed == '-') {
        offer_flags(typed, command);
        if (verb)
            offer_flags(typed, verb);
        offer(typed, string_format("--%s", HELP_FLAG.name));
    } else if (!verb && count - 2 == command->verb_position) {
        for (verb = command->verbs; verb && verb->name; verb++)
            offer(typed, string_copy(verb->name));
    }
}
