#include "cli/frame/call.h"
#include "cli/frame/help.h"
#include "cli/frame/prompt.h"
#include "cli/frame/terminal.h"
#include "core/base/suggest.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char VERSION_LINE[] = "dasdfs " DASDFS_VERSION;

/* Spelling alone would mislead here: from rm to vm, from umount to mount. */
static const struct {
    const char *unix_name;
    const char *command;
} COUNTERPARTS[] = {
    {"cat", "get"},   {"cp", "put"},     {"df", "lspace"},      {"mkdir", "alloc"},
    {"mv", "rename"}, {"rm", "scratch"}, {"umount", "unmount"},
};

static bool fail_unknown(const char *word, struct error *err)
{
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; command_at(i); i++)
        suggestion_offer(&suggestion, command_at(i)->name);
    for (size_t i = 0; i < COUNT_OF(COUNTERPARTS); i++) {
        if (strcmp(word, COUNTERPARTS[i].unix_name) == 0)
            suggestion.best = COUNTERPARTS[i].command;
    }
    error_set(err, ERR_USAGE, "'%s' is no command and no file", word);
    return suggestion_append(&suggestion, "", err);
}

/* A first word that is no command starts a mount, unless it cannot be meant as an image. */
static bool choose_command(const char *word, const struct command **command, size_t *words_used,
                           struct error *err)
{
    *command = command_find(word);
    *words_used = *command != NULL;
    if (!*command && (*word == '-' || strpbrk(word, "./") || access(word, F_OK) == 0))
        *command = command_find("mount");
    return *command || fail_unknown(word, err);
}

static bool run_command(struct call *call, struct error *err)
{
    struct call_state *state = call->state;
    if (call_has(call, HELP_FLAG.name)) {
        help_print_command(state->command, state->verb);
        return true;
    }
    if (call_has(call, VERSION_FLAG.name)) {
        puts(VERSION_LINE);
        return true;
    }
    struct error later;
    bool ok = (state->verb ? state->verb : state->command)->run(call, err);
    ok = session_close(&state->session, ok ? err : &later) && ok;
    if (ok && (fflush(stdout) != 0 || ferror(stdout)))
        return fail_errno(err, errno, "cannot write the output");
    return ok;
}

static int report_failure(const struct call *call, const struct error *err)
{
    const struct command *command = call->state->command;
    log_note(call->log, "%s", err->message);
    if (err->kind != ERR_USAGE)
        return command && command->failure_status ? command->failure_status : STATUS_FAILED;
    if (!command) {
        fputs("See `dasdfs --help`.\n", stderr);
        return STATUS_USAGE;
    }
    char *usage = usage_line(command, call->state->verb);
    fprintf(stderr, "usage: %s\nSee `dasdfs %s --help`.\n", usage, command->name);
    free(usage);
    return command->usage_status ? command->usage_status : STATUS_USAGE;
}

static bool is_either(const char *word, const char *long_form, const char *short_form)
{
    return strcmp(word, long_form) == 0 || strcmp(word, short_form) == 0;
}

int main(int argc, char **argv)
{
    char **words = argv + 1;
    size_t count = argc > 0 ? (size_t)argc - 1 : 0;
    struct call_state state = {.command = command_of_program(program_invocation_short_name)};
    if (count && is_either(words[0], "--version", "-V")) {
        puts(VERSION_LINE);
        return STATUS_OK;
    }
    if (!state.command && (!count || is_either(words[0], "--help", "-h"))) {
        help_print_overview(count ? stdout : stderr);
        return count ? STATUS_OK : STATUS_USAGE;
    }
    /* The words to complete are not ours to parse. */
    if (count >= 2 && strcmp(words[0], "help") == 0 && strcmp(words[1], "--complete") == 0) {
        completions_print(words + 2, count - 2);
        return STATUS_OK;
    }

    struct terminal terminal;
    terminal_start(&terminal);
    state.session =
        (struct session){.options = &state.options, .log = &terminal.log, .prompt = prompt_secret};
    struct call call = {.log = &terminal.log, .progress = &terminal.progress, .state = &state};
    struct error err = {0};
    size_t used = 0;
    bool ok = (state.command || choose_command(words[0], &state.command, &used, &err)) &&
              call_parse(&call, words + used, count - used, &err) && run_command(&call, &err);
    terminal_clear_bar(&terminal);
    int status = ok ? call.status : report_failure(&call, &err);
    free(call.operands);
    free(state.flags);
    return status;
}
