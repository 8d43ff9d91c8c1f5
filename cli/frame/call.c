#include "cli/frame/call.h"

#include "cli/frame/groups.h"
#include "core/base/number.h"
#include "core/base/suggest.h"

#include <string.h>

const struct flag HELP_FLAG = {"help", 'h', NULL, "show this help"};
const struct flag VERSION_FLAG = {"version", 0, NULL, "show the version"};
const struct flag OPTIONS_FLAG = {"options", 'o', "OPTIONS",
                                  "as for a mount: see `dasdfs help options`"};

const struct command *command_at(size_t index)
{
    static const struct command *const GROUPS[] = {
        FILE_COMMANDS,  SPACE_COMMANDS, CATALOG_COMMANDS, LIBRARY_COMMANDS,
        CHECK_COMMANDS, DDR_COMMANDS,   VM_COMMANDS,      HELP_COMMANDS,
    };
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        for (const struct command *command = GROUPS[group]; command->name; command++) {
            if (index-- == 0)
                return command;
        }
    }
    return NULL;
}

const struct command *command_find(const char *name)
{
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)) && strcmp(command->name, name) != 0;)
        i++;
    return command;
}

const struct command *command_of_program(const char *program)
{
    const struct command *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++) {
        size_t length = strlen(command->name);
        if (strncmp(program, command->name, length) == 0 &&
            strcmp(program + length, ".dasdfs") == 0)
            break;
    }
    return command;
}

const struct command *verb_find(const struct command *command, const char *name)
{
    for (const struct command *verb = command->verbs; verb && verb->name; verb++) {
        if (strcmp(verb->name, name) == 0)
            return verb;
    }
    return NULL;
}

/* What is looked for: a long name or a letter. */
struct flag_search {
    char letter;
    struct suggestion name;
    const struct flag *found;
};

static void offer_flag(struct flag_search *search, const struct flag *flag)
{
    bool matches = search->letter ? flag->letter == search->letter
                                  : strcmp(flag->name, search->name.typed) == 0;
    if (matches && !search->found)
        search->found = flag;
    if (!search->letter)
        suggestion_offer(&search->name, flag->name);
}

static void offer_flags(struct flag_search *search, const struct command *command)
{
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        offer_flag(search, flag);
    if (command->takes_options)
        offer_flag(search, &OPTIONS_FLAG);
}

static bool find_flag(const struct call_state *state, struct flag_search *search, struct error *err)
{
    offer_flags(search, state->command);
    /* A flag may come before the verb that it belongs to. */
    for (const struct command *verb = state->command->verbs; verb && verb->name; verb++) {
        if (!state->verb || verb == state->verb)
            offer_flags(search, verb);
    }
    offer_flag(search, &HELP_FLAG);
    offer_flag(search, &VERSION_FLAG);
    if (search->found)
        return true;
    if (search->letter)
        return fail(err, ERR_USAGE, "unknown flag -%c", search->letter);
    error_set(err, ERR_USAGE, "unknown flag --%s", search->name.typed);
    return suggestion_append(&search->name, "--", err);
}

struct words {
    char **next;
    char **end;
};

static bool add_flag(struct call_state *state, const struct flag *flag, char *value,
                     struct words *rest, struct error *err)
{
    if (value && !flag->value)
        return fail(err, ERR_USAGE, "--%s takes no value", flag->name);
    if (flag->value && !value) {
        if (rest->next == rest->end)
            return fail(err, ERR_USAGE, "--%s needs a value: %s", flag->name, flag->value);
        value = *rest->next++;
    }
    state->flags = memory_resize(state->flags, state->flag_count + 1, sizeof *state->flags);
    state->flags[state->flag_count++] = (struct given_flag){flag->name, value};
    if (flag == &OPTIONS_FLAG && !options_parse(&state->options, value, err))
        return fail(err, ERR_USAGE, "%s", err->message);
    return true;
}

static bool take_flags(struct call_state *state, char *word, struct words *rest, struct error *err)
{
    if (word[1] == '-') {
        char *value = word + 2;
        struct flag_search search = {.name.typed = strsep(&value, "=")};
        return find_flag(state, &search, err) && add_flag(state, search.found, value, rest, err);
    }
    for (char *letter = word + 1; *letter; letter++) {
        struct flag_search search = {.letter = *letter};
        if (!find_flag(state, &search, err))
            return false;
        if (search.found->value)
            return add_flag(state, search.found, letter[1] ? letter + 1 : NULL, rest, err);
        if (!add_flag(state, search.found, NULL, rest, err))
            return false;
    }
    return true;
}

static bool take_operand(struct call *call, char *word, struct error *err)
{
    struct call_state *state = call->state;
    const struct command *command = state->command;
    if (!command->verbs || state->verb || call->operand_count != command->verb_position) {
        call->operands[call->operand_count++] = word;
        return true;
    }
    state->verb = verb_find(command, word);
    if (state->verb)
        return true;
    struct suggestion suggestion = {.typed = word};
    for (const struct command *verb = command->verbs; verb->name; verb++)
        suggestion_offer(&suggestion, verb->name);
    error_set(err, ERR_USAGE, "%s has no verb '%s'", command->name, word);
    return suggestion_append(&suggestion, "", err);
}

static bool check_operands(const struct call *call, struct error *err)
{
    const struct call_state *state = call->state;
    const struct command *command = state->verb ? state->verb : state->command;
    if (command->verbs)
        return fail(err, ERR_USAGE, "%s needs a verb", command->name);
    if (call->operand_count < command->min_operands)
        return fail(err, ERR_USAGE, "an operand is missing");
    if (call->operand_count > command->max_operands)
        return fail(err, ERR_USAGE, "unexpected operand '%s'",
                    call->operands[command->max_operands]);
    for (size_t i = 0; i < state->flag_count; i++) {
        struct flag_search search = {.name.typed = state->flags[i].name};
        if (!find_flag(state, &search, err))
            return false;
    }
    return true;
}

bool call_parse(struct call *call, char **words, size_t count, struct error *err)
{
    struct words rest = {words, words + count};
    bool flags_ended = false;
    call->operands = memory_new(count + 1, sizeof *call->operands);
    while (rest.next < rest.end) {
        char *word = *rest.next++;
        /* "-" is a standard stream, and "-1" a generation. */
        bool is_flag = !flags_ended && word[0] == '-' && word[1 + strspn(word + 1, "0123456789")];
        if (is_flag && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!(is_flag ? take_flags(call->state, word, &rest, err)
                           : take_operand(call, word, err)))
            return false;
    }
    return call_has(call, HELP_FLAG.name) || call_has(call, VERSION_FLAG.name) ||
           check_operands(call, err);
}

bool call_has(const struct call *call, const char *flag)
{
    for (size_t i = 0; i < call->state->flag_count; i++) {
        if (strcmp(call->state->flags[i].name, flag) == 0)
            return true;
    }
    return false;
}

const char *call_value_at(const struct call *call, const char *flag, size_t index)
{
    for (size_t i = 0; i < call->state->flag_count; i++) {
        if (strcmp(call->state->flags[i].name, flag) == 0 && index-- == 0)
            return call->state->flags[i].value;
    }
    return NULL;
}

const char *call_value(const struct call *call, const char *flag)
{
    size_t last = 0;
    while (call_value_at(call, flag, last + 1))
        last++;
    return call_value_at(call, flag, last);
}

bool call_number(const struct call *call, const char *flag, uint32_t low, uint32_t high,
                 uint32_t *value, struct error *err)
{
    const char *text = call_value(call, flag);
    return !text || number_parse(text, flag, low, high, value, err) ||
           fail(err, ERR_USAGE, "--%s", err->message);
}
