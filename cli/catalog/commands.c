#include "cli/catalog/verbs.h"
#include "cli/frame/groups.h"

const struct command CATALOG_COMMANDS[] = {
    {
        .name = "catalog",
        .operands = "IMAGE VERB ...",
        .summary = "list, search and change the SYSCTLG catalog",
        .details = "IMAGE may be several images joined by commas. The catalog starts on the first "
                   "that has a SYSCTLG, or on the one that -o master=VOLSER names.",
        .takes_options = true,
        .verbs = CATALOG_VERBS,
        .verb_position = 1,
    },
    {
        .name = "protect",
        .operands = "IMAGE VERB ...",
        .summary = "add, replace, delete and list the passwords of data sets",
        .details = "Passwords come from a file or a prompt. A control password that is needed "
                   "comes from -o passwords=FILE or a prompt, and -o nopasswords does without it. "
                   "This is no encryption: whoever can read the image can read all of it.",
        .takes_options = true,
        .verbs = PROTECT_VERBS,
        .verb_position = 1,
    },
    {0},
};
