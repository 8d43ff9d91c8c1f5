#include "cli/space/member.h"

#include "core/access/library/library.h"
#include "core/tree/spelling.h"

#include <stdlib.h>
#include <string.h>

/* What stands between the parentheses that end the operand, or NULL. The caller frees it. */
static char *parenthesized(const char *operand)
{
    const char *opening = strchr(operand, '(');
    size_t length = opening ? strlen(opening) : 0;
    if (length < 2 || opening[length - 1] != ')')
        return NULL;
    return string_format("%.*s", (int)(length - 2), opening + 1);
}

bool is_member_operand(const char *operand)
{
    char *inner = parenthesized(operand);
    int relative;
    bool is_member = inner && !spelling_is_generation(inner, &relative);
    free(inner);
    return is_member;
}

bool member_operand_find(struct call *call, const char *operand, struct named_member *member,
                         struct error *err)
{
    char *library = string_format("%.*s", (int)strcspn(operand, "("), operand);
    char *name = parenthesized(operand);
    bool ok = simple_name_parse(name, &member->name, err) &&
              call_find_dataset(call, library, &member->library, err);
    free(name);
    free(library);
    return ok;
}

bool member_operand_new_name(struct call *call, const char *operand, const struct named_member *old,
                             struct simple_name *name, struct error *err)
{
    struct named_member new;
    if (!is_member_operand(operand))
        return simple_name_parse(operand, name, err) && member_name_check(name, err);
    if (!member_operand_find(call, operand, &new, err))
        return false;
    if (new.library.volume != old->library.volume ||
        !dsname_equal(&new.library.dataset.name, &old->library.dataset.name))
        return fail(err, ERR_INVALID, "%s is in another library; a member is renamed in its own",
                    operand);
    *name = new.name;
    return member_name_check(name, err);
}

bool member_change(struct system *system, const struct named_member *member,
                   const struct simple_name *new_name, struct error *err)
{
    struct library *library = NULL;
    bool ok = library_open(member->library.volume, &member->library.dataset.name, &library, err) &&
              lifecycle_check_writable(system, &member->library, err) &&
              (new_name ? library_rename(library, &member->name, new_name, err)
                        : library_delete(library, &member->name, err));
    library_free(library);
    return ok;
}
