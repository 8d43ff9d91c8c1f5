#include "core/base/map.h"
#include "core/service/vm/statement.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The parts of a user's entry, in the order that they must come in. */
enum stage { STAGE_USER, STAGE_MACHINE, STAGE_DEVICES };

struct parser {
    struct vm_directory *directory;
    struct statement statement;
    struct map profiles; /* each a vm_user */
    struct map user_names;
    struct vm_user *entry; /* the user or profile that statements now belong to */
    bool entry_is_profile;
    enum stage stage;
    size_t statements;
    size_t devices;
    bool address_taken[DEVICE_ADDRESSES];
};

struct keyword {
    const char *name;
    size_t shortest;
    bool (*frame)(struct parser *parser, struct error *err);
    bool (*machine)(struct statement *statement, struct vm_user *user, struct error *err);
    bool (*device)(struct statement *statement, struct vm_device *device, struct error *err);
};

static bool parse_directory(struct parser *parser, struct error *err)
{
    if (parser->statements)
        return fail(err, ERR_INVALID, "it must be the first statement, and the only such");
    return statement_directory(&parser->statement, parser->directory, err);
}

static void start_entry(struct parser *parser, struct vm_user *entry, bool is_profile)
{
    entry->line = parser->statement.line;
    parser->entry = entry;
    parser->entry_is_profile = is_profile;
    parser->stage = STAGE_USER;
    memset(parser->address_taken, 0, sizeof parser->address_taken);
}

static bool parse_user(struct parser *parser, struct error *err)
{
    struct vm_user *user = cp_directory_add_user(parser->directory);
    start_entry(parser, user, false);
    if (!statement_user(&parser->statement, user, err))
        return false;
    memcpy(user->account, user->name, WORD_SIZE);
    memcpy(user->distribution, user->name, WORD_SIZE);
    if (map_get(&parser->user_names, user->name, strlen(user->name)))
        return fail(err, ERR_INVALID, "%s is defined twice", user->name);
    map_put(&parser->user_names, user->name, strlen(user->name), parser);
    return true;
}

static void free_profile(void *value)
{
    struct vm_user *profile = value;
    if (profile)
        free(profile->devices);
    free(profile);
}

/* A faulty profile still takes the statements that follow it, so that they get checked. */
static bool parse_profile(struct parser *parser, struct error *err)
{
    struct vm_user *profile = memory_new(1, sizeof *profile);
    bool ok = statement_name(&parser->statement, "the profile's name", profile->name, err);
    struct vm_user *earlier = map_get(&parser->profiles, profile->name, WORD_SIZE);
    map_put(&parser->profiles, profile->name, WORD_SIZE, profile);
    start_entry(parser, profile, true);
    if (ok && earlier)
        ok = fail(err, ERR_INVALID, "%s is defined twice", profile->name);
    if (ok && parser->directory->user_count)
        ok = fail(err, ERR_INVALID, "it must come before the first USER statement");
    free_profile(earlier);
    return ok;
}

static bool add_device(struct parser *parser, const struct vm_device *device, struct error *err)
{
    if (parser->address_taken[device->address])
        return fail(err, ERR_INVALID, "%s already has a device %03X", parser->entry->name,
                    device->address);
    if (parser->devices == MAX_DIRECTORY_DEVICES)
        return fail(err, ERR_TOO_LARGE, "a directory holds at most %d devices",
                    MAX_DIRECTORY_DEVICES);
    parser->address_taken[device->address] = true;
    parser->devices++;
    user_add_device(parser->entry, device);
    return true;
}

static void inherit_word(char *word, const char *profile_word)
{
    if (*profile_word)
        memcpy(word, profile_word, WORD_SIZE);
}

static bool parse_include(struct parser *parser, struct error *err)
{
    char name[WORD_SIZE] = {0};
    if (!parser->entry || parser->entry_is_profile || parser->stage != STAGE_USER)
        return fail(err, ERR_INVALID, "it must directly follow a USER statement");
    parser->stage = STAGE_MACHINE;
    if (!statement_name(&parser->statement, "the profile's name", name, err))
        return false;
    const struct vm_user *profile = map_get(&parser->profiles, name, WORD_SIZE);
    if (!profile)
        return fail(err, ERR_INVALID, "there is no profile %s", name);
    struct vm_user *user = parser->entry;
    inherit_word(user->account, profile->account);
    inherit_word(user->distribution, profile->distribution);
    inherit_word(user->ipl, profile->ipl);
    user->classes = profile->classes ? profile->classes : user->classes;
    user->options = profile->options;
    user->cpu_id = profile->cpu_id;
    user->affinity = profile->affinity;
    for (size_t i = 0; i < profile->device_count; i++)
        if (!add_device(parser, &profile->devices[i], err))
            return false;
    return true;
}

static const struct keyword KEYWORDS[] = {
    {"DIRECTORY", 3, .frame = parse_directory},
    {"USER", 1, .frame = parse_user},
    {"PROFILE", 1, .frame = parse_profile},
    {"INCLUDE", 2, .frame = parse_include},
    {"ACCOUNT", 1, .machine = statement_account},
    {"CLASS", 2, .machine = statement_class},
    {"OPTION", 1, .machine = statement_option},
    {"IPL", 1, .machine = statement_ipl},
    {"ACIGROUP", 3, .machine = statement_not_stored},
    {"IUCV", 4, .machine = statement_not_stored},
    {"SCREEN", 3, .machine = statement_not_stored},
    {"MDISK", 1, .device = statement_mdisk},
    {"LINK", 1, .device = statement_link},
    {"DEDICATE", 3, .device = statement_dedicate},
    {"SPOOL", 1, .device = statement_spool},
    {"CONSOLE", 1, .device = statement_console},
    {"SPECIAL", 3, .device = statement_special},
};

static bool parse_statement(struct parser *parser, const struct keyword *keyword, struct error *err)
{
    if (keyword->frame)
        return keyword->frame(parser, err);
    if (!parser->entry)
        return fail(err, ERR_INVALID, "it must follow a USER or PROFILE statement");
    if (keyword->machine) {
        if (parser->stage == STAGE_DEVICES)
            return fail(err, ERR_INVALID, "it must come before the devices of %s",
                        parser->entry->name);
        parser->stage = STAGE_MACHINE;
        return keyword->machine(&parser->statement, parser->entry, err);
    }
    struct vm_device device = {.line = parser->statement.line};
    parser->stage = STAGE_DEVICES;
    return keyword->device(&parser->statement, &device, err) && add_device(parser, &device, err);
}

static void parse_line(struct parser *parser)
{
    struct statement *statement = &parser->statement;
    if (!statement->count || *statement->words[0] == '*')
        return;
    const char *word = statement->words[statement->next++];
    const struct keyword *keyword = NULL;
    for (size_t i = 0; !keyword && i < COUNT_OF(KEYWORDS); i++)
        if (word_abbreviates(word, KEYWORDS[i].name, KEYWORDS[i].shortest))
            keyword = &KEYWORDS[i];
    if (!keyword) {
        remarks_add(statement->remarks, REMARK_ERROR, statement->line,
                    "'%s' is no directory statement", word);
        return;
    }
    if (!parser->statements && keyword->frame != parse_directory)
        remarks_add(statement->remarks, REMARK_ERROR, statement->line,
                    "the DIRECTORY statement is missing: it must come first");
    struct error err;
    if (!parse_statement(parser, keyword, &err))
        remarks_add(statement->remarks, REMARK_ERROR, statement->line, "%s: %s", keyword->name,
                    err.message);
    parser->statements++;
}

void cp_directory_parse(const char *text, size_t length, struct vm_directory *directory,
                        struct remarks *remarks)
{
    static const char BYTE_ORDER_MARK[] = {'\xEF', '\xBB', '\xBF'};
    struct parser parser = {.directory = directory, .statement.remarks = remarks};
    size_t at = 0;
    if (length >= sizeof BYTE_ORDER_MARK && !memcmp(text, BYTE_ORDER_MARK, sizeof BYTE_ORDER_MARK))
        at = sizeof BYTE_ORDER_MARK;
    while (at < length) {
        const char *end = memchr(text + at, '\n', length - at);
        size_t line_length = end ? (size_t)(end - text) - at : length - at;
        parser.statement.line++;
        statement_split(&parser.statement, text + at, line_length);
        parse_line(&parser);
        at += line_length + 1;
    }
    if (!directory->user_count)
        remarks_add(remarks, REMARK_ERROR, MAX_OF(parser.statement.line, 1),
                    "there is no USER statement");
    map_clear(&parser.profiles, free_profile);
    map_clear(&parser.user_names, NULL);
}
