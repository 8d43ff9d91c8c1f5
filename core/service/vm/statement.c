#include "core/service/vm/statement.h"

#include "core/base/names.h"
#include "core/base/number.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
    STORAGE_UNIT = 4 * KIB,
    MIN_STORAGE = 8 * KIB,
    MAX_STORAGE = 16 * MIB,
    DEFAULT_STORAGE = 256 * KIB,
    CLASS_A = 0x80,
    CLASS_G = 0x02,
    VOLSER_LENGTH = 6,
    END_OF_FILE_MARK = 0x1A, /* left by some file transfers */
};

void statement_split(struct statement *statement, const char *line, size_t length)
{
    length = MIN_OF(length, STATEMENT_COLUMNS);
    statement->count = 0;
    statement->next = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned char character = (unsigned char)line[i];
        bool is_blank = !character || isspace(character) || character == END_OF_FILE_MARK;
        statement->text[i] = is_blank ? '\0' : (char)toupper(character);
        if (!is_blank && (i == 0 || !statement->text[i - 1]))
            statement->words[statement->count++] = &statement->text[i];
    }
    statement->text[length] = '\0';
}

bool word_abbreviates(const char *word, const char *name, size_t shortest)
{
    size_t length = strlen(word);
    return length >= shortest && strncmp(word, name, length) == 0;
}

static bool more(const struct statement *statement)
{
    return statement->next < statement->count;
}

static bool take(struct statement *statement, const char *what, const char **word,
                 struct error *err)
{
    if (!more(statement))
        return fail(err, ERR_INVALID, "%s is missing", what);
    *word = statement->words[statement->next++];
    return true;
}

static bool take_if(struct statement *statement, const char *word)
{
    bool matches = more(statement) && strcmp(statement->words[statement->next], word) == 0;
    statement->next += matches;
    return matches;
}

/* The word may be a password, so no message repeats it. */
static bool take_word(struct statement *statement, const char *what, size_t longest, char *field,
                      struct error *err)
{
    const char *word;
    if (!take(statement, what, &word, err))
        return false;
    for (const char *at = word; *at; at++)
        if (*at < '!' || *at > '~')
            return fail(err, ERR_INVALID, "%s has a character outside printable ASCII", what);
    if (strlen(word) > longest)
        return fail(err, ERR_INVALID, "%s is longer than %zu characters", what, longest);
    snprintf(field, WORD_SIZE, "%s", word);
    return true;
}

bool statement_name(struct statement *statement, const char *what, char *name, struct error *err)
{
    return take_word(statement, what, WORD_SIZE - 1, name, err);
}

static bool take_volser(struct statement *statement, char *volser, struct error *err)
{
    return take_word(statement, "the volume serial", VOLSER_LENGTH, volser, err);
}

static bool take_password(struct statement *statement, char *password, struct error *err)
{
    return statement_name(statement, "the password", password, err) &&
           (strcmp(password, HIDDEN_PASSWORD) != 0 ||
            fail(err, ERR_INVALID, "the password is hidden; list the directory with --passwords"));
}

static bool take_address(struct statement *statement, uint16_t *address, struct error *err)
{
    const char *word;
    return take(statement, "the device address", &word, err) &&
           device_address_parse(word, address, err);
}

static bool take_number(struct statement *statement, const char *what, uint32_t low, uint32_t high,
                        uint32_t *value, struct error *err)
{
    const char *word;
    return take(statement, what, &word, err) && number_parse(word, what, low, high, value, err);
}

static bool take_hexadecimal(struct statement *statement, const char *what, size_t digits,
                             uint32_t *value, struct error *err)
{
    const char *word;
    if (!take(statement, what, &word, err))
        return false;
    uint64_t number;
    if (!hex_parse(word, 1, digits, &number))
        return fail(err, ERR_INVALID, "%s must be up to %zu hexadecimal digits, not '%s'", what,
                    digits, word);
    *value = (uint32_t)number;
    return true;
}

static bool take_device_type(struct statement *statement, enum vm_device_kind kind,
                             struct vm_device *device, struct error *err)
{
    const char *name;
    if (!take(statement, "the device type", &name, err))
        return false;
    const char *variant = more(statement) ? statement->words[statement->next] : "";
    const char *wanted = NULL;
    for (const struct vm_device_type *type = VM_DEVICE_TYPES; type->name; type++) {
        if (type->kind != kind || strcmp(type->name, name) != 0)
            continue;
        if (!type->variant || word_abbreviates(variant, type->variant, 1)) {
            statement->next += type->variant != NULL;
            device->kind = kind;
            device->device_class = type->device_class;
            device->device_type = type->device_type;
            return true;
        }
        if (wanted)
            return fail(err, ERR_INVALID, "%s or %s must follow %s", wanted, type->variant, name);
        wanted = type->variant;
    }
    return fail(err, ERR_INVALID, "'%s' is no device type for this statement", name);
}

bool statement_directory(struct statement *statement, struct vm_directory *directory,
                         struct error *err)
{
    struct vm_device device = {0};
    if (!take_address(statement, &directory->address, err) ||
        !take_device_type(statement, VM_MDISK, &device, err))
        return false;
    snprintf(directory->device_name, WORD_SIZE, "%s", device_type_of(&device)->name);
    return take_volser(statement, directory->volser, err);
}

/* A password with a blank in it spills into this operand, so the message does not repeat it. */
static bool take_storage(struct statement *statement, const char *what, uint32_t *bytes,
                         struct error *err)
{
    if (!more(statement))
        return true;
    const char *word = statement->words[statement->next++];
    char *unit;
    unsigned long size = strtoul(word, &unit, 10);
    size = MIN_OF(size, MAX_STORAGE) * (strcmp(unit, "M") == 0 ? MIB : KIB);
    if (!isdigit((unsigned char)*word) || (strcmp(unit, "K") != 0 && strcmp(unit, "M") != 0) ||
        size < MIN_STORAGE || size > MAX_STORAGE)
        return fail(err, ERR_INVALID, "%s must be from 8K to 16M", what);
    *bytes = (uint32_t)(size + STORAGE_UNIT - 1) / STORAGE_UNIT * STORAGE_UNIT;
    return true;
}

static bool take_classes(struct statement *statement, uint8_t *classes, struct error *err)
{
    const char *word;
    if (!take(statement, "the privilege class", &word, err))
        return false;
    for (const char *at = word; *at; at++) {
        if (*at < 'A' || *at > 'H')
            return fail(err, ERR_INVALID, "privilege classes are A to H, not '%s'", word);
        uint8_t bit = CLASS_A >> (*at - 'A');
        if (*classes & bit)
            return fail(err, ERR_INVALID, "class %c is given twice", *at);
        *classes |= bit;
    }
    return true;
}

static bool take_edit_symbol(struct statement *statement, uint8_t *symbol, struct error *err)
{
    uint32_t code = 0;
    const char *word = statement->words[statement->next];
    if (take_if(statement, "ON"))
        return true;
    if (take_if(statement, "¢"))
        code = ebcdic_from_latin1('\xA2');
    else if (!word[1] && take_if(statement, word))
        code = ebcdic_from_latin1(*word);
    else if (!take_if(statement, "OFF") &&
             !take_hexadecimal(statement, "a line-editing symbol", 2, &code, err))
        return false;
    *symbol = (uint8_t)code;
    return true;
}

bool statement_user(struct statement *statement, struct vm_user *user, struct error *err)
{
    uint32_t priority = DEFAULT_PRIORITY;
    user->storage = DEFAULT_STORAGE;
    user->max_storage = MIB;
    memcpy(user->edit_symbols, DEFAULT_EDIT_SYMBOLS, EDIT_SYMBOLS);
    if (!statement_name(statement, "the user name", user->name, err) ||
        !take_password(statement, user->password, err) ||
        !take_storage(statement, "storage", &user->storage, err))
        return false;
    user->max_storage = MAX_OF(user->max_storage, user->storage);
    if (!take_storage(statement, "maximum storage", &user->max_storage, err))
        return false;
    if (user->storage > user->max_storage)
        return fail(err, ERR_INVALID, "storage is larger than maximum storage");
    if (!more(statement) || take_if(statement, "*"))
        user->classes = CLASS_G;
    else if (!take_classes(statement, &user->classes, err))
        return false;
    if (more(statement) && !take_number(statement, "priority", 0, 99, &priority, err))
        return false;
    user->priority = (uint8_t)priority;
    for (size_t i = 0; i < EDIT_SYMBOLS && more(statement); i++)
        if (!take_edit_symbol(statement, &user->edit_symbols[i], err))
            return false;
    return true;
}

bool statement_account(struct statement *statement, struct vm_user *user, struct error *err)
{
    return statement_name(statement, "the account number", user->account, err) &&
           (!more(statement) ||
            statement_name(statement, "the distribution code", user->distribution, err));
}

bool statement_class(struct statement *statement, struct vm_user *user, struct error *err)
{
    user->classes = 0;
    do {
        if (!take_classes(statement, &user->classes, err))
            return false;
    } while (more(statement));
    return true;
}

static void warn_not_stored(struct statement *statement, const char *what)
{
    remarks_add(statement->remarks, REMARK_WARNING, statement->line,
                "%s is not stored: a VM/370 directory has no place for it", what);
}

static bool take_option(struct statement *statement, struct vm_user *user, struct error *err)
{
    const char *word;
    if (!take(statement, "the option", &word, err))
        return false;
    const struct vm_option *option = VM_OPTIONS;
    while (option->name && !word_abbreviates(word, option->name, option->shortest))
        option++;
    if (!option->name)
        return fail(err, ERR_INVALID, "'%s' is no option", word);
    if (!option->bit)
        warn_not_stored(statement, option->name);
    user->options |= option->bit;
    if (option->bit == OPTION_CPUID)
        return take_hexadecimal(statement, "the processor's serial", 6, &user->cpu_id, err);
    uint32_t processor = user->affinity;
    bool ok = option->bit != OPTION_AFFINITY ||
              take_number(statement, "the processor's address", 0, 63, &processor, err);
    user->affinity = (uint8_t)processor;
    return ok;
}

bool statement_option(struct statement *statement, struct vm_user *user, struct error *err)
{
    do {
        if (!take_option(statement, user, err))
            return false;
    } while (more(statement));
    return true;
}

bool statement_ipl(struct statement *statement, struct vm_user *user, struct error *err)
{
    if (!statement_name(statement, "the system or device to load", user->ipl, err))
        return false;
    if (take_if(statement, "PARM"))
        warn_not_stored(statement, "PARM");
    return true;
}

bool statement_not_stored(struct statement *statement, struct vm_user *user, struct error *err)
{
    (void)user;
    const char *operand;
    warn_not_stored(statement, statement->words[0]);
    return take(statement, "the operand", &operand, err);
}

/* A password stands here if the mode was forgotten, so the message does not repeat the word. */
static bool take_mode(struct statement *statement, struct vm_device *device, struct error *err)
{
    if (!more(statement))
        return true;
    for (enum link_mode mode = MODE_R; mode < MODE_COUNT; mode++) {
        device->mode = mode;
        if (take_if(statement, LINK_MODES[mode]))
            return true;
    }
    return fail(err, ERR_INVALID, "the access mode must be R, RR, W, WR, M, MR or MW");
}

bool statement_mdisk(struct statement *statement, struct vm_device *device, struct error *err)
{
    if (!take_address(statement, &device->address, err) ||
        !take_device_type(statement, VM_MDISK, device, err))
        return false;
    uint32_t most = device->device_class == CLASFBA ? INT32_MAX : INT16_MAX;
    device->mode = MODE_W;
    if (take_if(statement, "T-DISK")) {
        device->kind = VM_TDISK;
        return take_number(statement, "the size", 1, most, &device->count, err);
    }
    if (!take_number(statement, "the start", 0, most, &device->start, err) ||
        !take_number(statement, "the size", 1, most, &device->count, err) ||
        !take_volser(statement, device->volser, err) || !take_mode(statement, device, err))
        return false;
    for (size_t i = 0; i < MINIDISK_PASSWORDS && more(statement); i++)
        if (!take_password(statement, device->passwords[i], err))
            return false;
    return true;
}

bool statement_link(struct statement *statement, struct vm_device *device, struct error *err)
{
    device->kind = VM_LINK;
    if (!statement_name(statement, "the owner's name", device->owner, err) ||
        !take_address(statement, &device->other_address, err))
        return false;
    device->address = device->other_address;
    return !more(statement) ||
           (take_address(statement, &device->address, err) && take_mode(statement, device, err));
}

bool statement_dedicate(struct statement *statement, struct vm_device *device, struct error *err)
{
    device->kind = VM_DEDICATE;
    if (!take_address(statement, &device->address, err))
        return false;
    bool by_volume = take_if(statement, "VOLID") ||
                     (more(statement) && strlen(statement->words[statement->next]) > 3);
    if (!(by_volume ? take_volser(statement, device->volser, err)
                    : take_address(statement, &device->other_address, err)))
        return false;
    device->mode = take_if(statement, "R/O") ? MODE_R : MODE_W;
    return true;
}

static bool take_spool_class(struct statement *statement, char usual, struct vm_device *device,
                             struct error *err)
{
    device->spool_class = usual;
    if (!more(statement))
        return true;
    const char *word = statement->words[statement->next++];
    device->spool_class = *word;
    return (!word[1] && (isalnum((unsigned char)*word) || (*word == '*' && usual == '*'))) ||
           fail(err, ERR_INVALID, "'%s' is no spool class: use one letter or digit", word);
}

bool statement_spool(struct statement *statement, struct vm_device *device, struct error *err)
{
    return take_address(statement, &device->address, err) &&
           take_device_type(statement, VM_SPOOL, device, err) &&
           take_spool_class(statement, device->device_class == CLASURI ? '*' : 'A', device, err);
}

bool statement_console(struct statement *statement, struct vm_device *device, struct error *err)
{
    return take_address(statement, &device->address, err) &&
           take_device_type(statement, VM_CONSOLE, device, err) &&
           take_spool_class(statement, 'T', device, err);
}

bool statement_special(struct statement *statement, struct vm_device *device, struct error *err)
{
    return take_address(statement, &device->address, err) &&
           take_device_type(statement, VM_SPECIAL, device, err);
}
