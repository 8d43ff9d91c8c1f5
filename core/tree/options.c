#include "core/tree/options.h"

#include "core/base/suggest.h"

#include <stddef.h>
#include <string.h>

enum option_type { SWITCH, TEXT, MODE, SHADOW };

struct option_rule {
    struct option_help help;
    enum option_type type;
    size_t field;
};

#define FIELD(name) offsetof(struct options, name)

static const struct option_rule RULES[] = {
    {{"ro", NULL, "never write to the images"}, SWITCH, FIELD(read_only)},
    {{"mode", "MODE", "what a file holds: auto, text, binary or rdw"}, MODE, 0},
    {{"codepage", "PAGE", "the EBCDIC code page of text (IBM-037)"}, TEXT, FIELD(codepage)},
    {{"nonum", NULL, "read text without its sequence numbers"},
     SWITCH,
     FIELD(drop_sequence_numbers)},
    {{"lower", NULL, "list names in lower case"}, SWITCH, FIELD(lower_case)},
    {{"extensions", NULL, "list members with their library's last qualifier"},
     SWITCH,
     FIELD(extensions)},
    {{"volumes", NULL, "a folder for each volume, even if there is one"},
     SWITCH,
     FIELD(volume_folders)},
    {{"master", "VOLSER", "the volume on which the catalog starts"}, TEXT, FIELD(master)},
    {{"nocatalog", NULL, "do not catalog new data sets"}, SWITCH, FIELD(no_catalog)},
    {{"nostats", NULL, "start no ISPF statistics"}, SWITCH, FIELD(no_statistics)},
    {{"ispfuser", "ID", "the user in ISPF statistics (your login name)"}, TEXT, FIELD(ispf_user)},
    {{"shadow", "TEMPLATE", "shadow files, as Hercules' sf=; once for each image"}, SHADOW, 0},
    {{"noshadow", NULL, "write the base image, though shadows lie beside it"},
     SWITCH,
     FIELD(ignore_shadows)},
    {{"minidisk", "DISK", "use a VM minidisk: START:COUNT or USER.ADDR"}, TEXT, FIELD(minidisk)},
    {{"audit", "FILE", "add a JSON line for each change"}, TEXT, FIELD(audit)},
    {{"passwords", "FILE", "data set passwords: lines of DSNAME PASSWORD"}, TEXT, FIELD(passwords)},
    {{"nopasswords", NULL, "as the image's owner, pass passwords and RACF marks"},
     SWITCH,
     FIELD(no_passwords)},
    {{"purge", NULL, "scratch and overwrite data sets that have not expired"},
     SWITCH,
     FIELD(scratch.purge)},
    {{"erase", NULL, "overwrite the tracks of what is scratched"}, SWITCH, FIELD(scratch.erase)},
    {{"log", "FILE", "mount: log to this file, not to syslog"}, TEXT, FIELD(log)},
    {{"allow_other", NULL, "mount: let other users in, and enforce permissions"},
     SWITCH,
     FIELD(allow_other)},
    {{"uid", "N", "mount: the owner of all files"}, TEXT, FIELD(uid)},
    {{"gid", "N", "mount: the group of all files"}, TEXT, FIELD(gid)},
    {{"umask", "OCTAL", "mount: permissions to withhold (022)"}, TEXT, FIELD(umask)},
    {{"noexec", NULL, "mount: run no program from it"}, SWITCH, FIELD(no_exec)},
    {{"debug", NULL, "mount: stay in the foreground and trace each request"}, SWITCH, FIELD(debug)},
};

/* What mount(8) passes on from fstab, and what is always so. nosuid and nodev always hold. */
static const char *const WITHOUT_EFFECT[] = {
    "rw",      "defaults",    "auto",
    "noauto",  "user",        "users",
    "nouser",  "owner",       "group",
    "nofail",  "_netdev",     "nosuid",
    "nodev",   "exec",        "atime",
    "noatime", "relatime",    "nodiratime",
    "async",   "comment",     "sync",
    "dirsync", "strictatime", "lazytime",
    "suid",    "dev",         "default_permissions",
};

const struct option_help *options_help_at(size_t index)
{
    return index < COUNT_OF(RULES) ? &RULES[index].help : NULL;
}

static bool apply_rule(struct options *options, const struct option_rule *rule, const char *value,
                       struct error *err)
{
    void *field = (char *)options + rule->field;
    if (rule->type == SWITCH) {
        *(bool *)field = true;
        return !value || fail(err, ERR_USAGE, "option %s takes no value", rule->help.name);
    }
    if (!value || !*value)
        return fail(err, ERR_USAGE, "option %s needs a value: %s=%s", rule->help.name,
                    rule->help.name, rule->help.value);
    if (rule->type == MODE)
        return content_mode_parse(value, &options->mode, err);
    if (rule->type == TEXT) {
        *(const char **)field = value;
        return true;
    }
    if (options->shadow_count == OPTIONS_MAX_SHADOWS)
        return fail(
            err, ERR_USAGE,
            "at most %d shadow= options are taken; mount the Hercules configuration instead",
            OPTIONS_MAX_SHADOWS);
    options->shadows[options->shadow_count++] = value;
    return true;
}

static bool apply_option(struct options *options, const char *name, const char *value,
                         struct error *err)
{
    static const char *const COMMON_ATTRIBUTES[] = {"recfm", "lrecl",   "blksize", "dsorg",
                                                    "space", "expires", "volume"};
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(RULES); i++) {
        if (strcmp(name, RULES[i].help.name) == 0)
            return apply_rule(options, &RULES[i], value, err);
        suggestion_offer(&suggestion, RULES[i].help.name);
    }
    if (attributes_is_key(name))
        return attributes_set(&options->defaults, name, value, err);
    for (size_t i = 0; i < COUNT_OF(WITHOUT_EFFECT); i++) {
        if (strcmp(name, WITHOUT_EFFECT[i]) == 0)
            return true;
    }
    if (!*name || strncmp(name, "x-", 2) == 0)
        return true;
    for (size_t i = 0; i < COUNT_OF(COMMON_ATTRIBUTES); i++)
        suggestion_offer(&suggestion, COMMON_ATTRIBUTES[i]);
    error_set(err, ERR_USAGE, "unknown option '%s'", name);
    return suggestion_append(&suggestion, "", err);
}

bool options_parse(struct options *options, char *list, struct error *err)
{
    while (list) {
        char *value = strsep(&list, ",");
        const char *name = strsep(&value, "=");
        if (!apply_option(options, name, value, err))
            return false;
    }
    return true;
}
