/* scratch and rename of one member, which the user names as DSN(MEMBER). */
#pragma once

#include "cli/frame/command.h"

struct named_member {
    struct part library;
    struct simple_name name;
};

/* A relative generation, DSN(-1), is none. */
bool is_member_operand(const char *operand);
/* Finds the library. The member need not exist. */
bool member_operand_find(struct call *call, const char *operand, struct named_member *member,
                         struct error *err);
/* `operand` is MEMBER, or DSN(MEMBER) with the library of `old`. */
bool member_operand_new_name(struct call *call, const char *operand, const struct named_member *old,
                             struct simple_name *name, struct error *err);
/* Within a transaction. Without `new_name` the member is deleted. */
bool member_change(struct system *system, const struct named_member *member,
                   const struct simple_name *new_name, struct error *err);
