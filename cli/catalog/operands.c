#include "cli/catalog/operands.h"

#include "core/base/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { UCB_TYPE_2400 = 0x30008001, FARTHEST_GENERATION = 255, LAST_FILE_SEQUENCE = 9999 };

bool parse_ttr(const char *text, struct ttr *address, struct error *err)
{
    uint64_t value;
    if (!hex_parse(text, 6, 6, &value))
        return fail(err, ERR_INVALID, "%s: a TTR is six hexadecimal digits, such as 000001", text);
    *address = (struct ttr){(uint32_t)(value >> 8), (uint8_t)value};
    return true;
}

/* `text` is what follows the opening parenthesis. */
static bool parse_relative(char *text, int *relative, struct error *err)
{
    char *end = strchr(text, ')');
    bool is_signed = *text == '+' || *text == '-';
    uint32_t distance;
    if (end && !end[1]) {
        *end = '\0';
        if (number_parse(text + is_signed, "", 0, is_signed ? FARTHEST_GENERATION : 0, &distance,
                         err)) {
            *relative = *text == '-' ? -(int)distance : (int)distance;
            return true;
        }
    }
    return fail(err, ERR_INVALID, "a relative generation is (0), (+1) to (+255) or (-1) to (-255)");
}

bool parse_catalog_name(struct catalog *catalog, const char *text, struct catalog_path *path,
                        int *relative, struct error *err)
{
    char *copy = string_copy(text);
    char *generation = copy;
    *relative = 0;
    bool ok = catalog_path_parse(strsep(&generation, "("), path, err) &&
              (!generation || parse_relative(generation, relative, err));
    bool is_relative = generation != NULL;
    free(copy);
    if (!ok)
        return fail_code(err, err->kind, "LOCATE", 20, "%s is no catalog name: %s", text,
                         err->message);
    struct simple_name level;
    return !is_relative || (catalog_resolve_generation(catalog, path, *relative, &level, err) &&
                            catalog_path_append(path, &level, err));
}

static bool parse_device(const char *text, uint32_t *ucb_type, struct error *err)
{
    const struct device *device = device_find(text);
    uint64_t code;
    if (device)
        *ucb_type = device->ucb_type;
    else if (strcasecmp(text, "tape") == 0 || strcmp(text, "2400") == 0)
        *ucb_type = UCB_TYPE_2400;
    else if (hex_parse(text, 8, 8, &code))
        *ucb_type = (uint32_t)code;
    else
        return fail(err, ERR_INVALID,
                    "%s is no device: give a disk such as 3330, or tape, or a device code of "
                    "eight hexadecimal digits",
                    text);
    return true;
}

static bool parse_volume_fields(const struct volume_set *set, char *rest,
                                struct catalog_volume *listed, struct error *err)
{
    *listed = (struct catalog_volume){0};
    if (!volser_parse(strsep(&rest, ":"), &listed->volser, err))
        return false;
    struct volume *mounted = volume_set_find(set, &listed->volser);
    if (!mounted && !volser_check(&listed->volser, err))
        return false;
    if (!rest && !mounted) {
        struct name_text serial = volser_text(&listed->volser);
        return fail(err, ERR_INVALID, "%s is not mounted, so name its device: %s:3330 or %s:tape",
                    serial.text, serial.text, serial.text);
    }
    if (!rest) {
        *listed = catalog_volume_of(mounted);
        return true;
    }
    if (!parse_device(strsep(&rest, ":"), &listed->ucb_type, err))
        return false;
    if (!catalog_volume_is_tape(listed))
        return !rest || fail(err, ERR_INVALID, "only a tape has a file sequence number");
    uint32_t sequence = 1;
    if (rest &&
        !number_parse(rest, "a file sequence number", 0, LAST_FILE_SEQUENCE, &sequence, err))
        return false;
    listed->file_sequence = (uint16_t)sequence;
    return true;
}

bool parse_catalog_volume(const struct volume_set *set, const char *text,
                          struct catalog_volume *listed, struct error *err)
{
    char *copy = string_copy(text);
    bool ok = parse_volume_fields(set, copy, listed, err);
    free(copy);
    return ok;
}
