/* A command line, taken apart. For the frame, and for commands that open their images themselves.
 */
#pragma once

#include "cli/frame/command.h"
#include "core/tree/session.h"

struct given_flag {
    const char *name;
    char *value;
};

struct call_state {
    const struct command *command;
    const struct command *verb; /* or NULL */
    struct given_flag *flags;
    size_t flag_count;
    struct options options;
    struct session session;
};

extern const struct flag HELP_FLAG;
extern const struct flag VERSION_FLAG;
extern const struct flag OPTIONS_FLAG;

/* Walks all commands; NULL past the last. */
const struct command *command_at(size_t index);
const struct command *command_find(const char *name);
/* The command that a name such as mkfs.dasdfs stands for, or NULL. */
const struct command *command_of_program(const char *program);
const struct command *verb_find(const struct command *command, const char *name);

/* Sorts the words into flags, verb and operands. With --help, nothing else is required. */
bool call_parse(struct call *call, char **words, size_t count, struct error *err);
