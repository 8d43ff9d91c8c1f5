#include "core/base/codepage.h"

#include "core/base/bytes.h"
#include "core/base/memory.h"
#include "core/base/names.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    BYTE_VALUES = 256,
    STAND_IN_BASE = 0xE000,
    BYTE_ORDER_MARK = 0xFEFF,
    SLOT_COUNT = 1024,
    NAME_SIZE = 48,
};

static const char DEFAULT_NAME[] = "IBM-037";

struct slot {
    bool used;
    uint8_t byte;
    uint32_t character;
};

struct utf8_form {
    uint8_t bytes[CODEPAGE_MAX_UTF8];
    uint8_t length;
};

struct codepage {
    char name[NAME_SIZE];
    struct utf8_form utf8[BYTE_VALUES];
    bool is_text[BYTE_VALUES];
    struct slot slots[SLOT_COUNT]; /* by character, probed in order */
    struct byte_map to_ascii;
    struct byte_map from_ascii;
    bool has_all_ascii;
};

static size_t slot_of(const struct codepage *page, uint32_t character)
{
    size_t slot = (character + (character >> 8) * 0x133) % SLOT_COUNT;
    while (page->slots[slot].used && page->slots[slot].character != character)
        slot = (slot + 1) % SLOT_COUNT;
    return slot;
}

bool codepage_encode(const struct codepage *codepage, uint32_t character, uint8_t *byte)
{
    const struct slot *slot = &codepage->slots[slot_of(codepage, character)];
    *byte = slot->byte;
    return slot->used;
}

static uint32_t stand_in(uint8_t byte, uint32_t character)
{
    if (character < ' ')
        return 0x2400 + character;
    if (character == 0x7F)
        return 0x2421;
    return character == 0x85 ? 0x2424 : STAND_IN_BASE + (uint32_t)byte;
}

static struct utf8_form utf8_form_of(uint32_t character)
{
    uint8_t last = (uint8_t)(0x80 | (character & 0x3F));
    if (character < 0x80)
        return (struct utf8_form){{(uint8_t)character}, 1};
    if (character < 0x800)
        return (struct utf8_form){{(uint8_t)(0xC0 | character >> 6), last}, 2};
    uint8_t middle = (uint8_t)(0x80 | (character >> 6 & 0x3F));
    return (struct utf8_form){{(uint8_t)(0xE0 | character >> 12), middle, last}, 3};
}

static void define(struct codepage *page, uint8_t byte, uint32_t character)
{
    /* A second byte for one character could not come back as itself. */
    bool is_defined = character < BYTE_ORDER_MARK && !page->slots[slot_of(page, character)].used;
    if (!is_defined)
        character = STAND_IN_BASE + (uint32_t)byte;
    page->is_text[byte] = is_defined && !character_is_stray(character);
    uint32_t shown = page->is_text[byte] ? character : stand_in(byte, character);
    page->slots[slot_of(page, character)] = (struct slot){true, byte, character};
    page->slots[slot_of(page, shown)] = (struct slot){true, byte, shown};
    page->utf8[byte] = utf8_form_of(shown);
    page->to_ascii.to[byte] =
        page->is_text[byte] && character < NOT_ASCII ? (uint8_t)character : NOT_ASCII;
}

static struct codepage *build(const char *name, const uint32_t characters[BYTE_VALUES])
{
    struct codepage *page = memory_new(1, sizeof *page);
    (void)snprintf(page->name, sizeof page->name, "%s", name);
    /* From the blank on, so that a graphic wins over a duplicate among the controls. */
    for (size_t i = 0; i < BYTE_VALUES; i++) {
        uint8_t byte = (uint8_t)(EBCDIC_BLANK + i);
        define(page, byte, characters[byte]);
    }
    page->has_all_ascii = codepage_encode(page, '\t', &page->from_ascii.to['\t']);
    for (uint32_t character = ' '; character <= '~'; character++)
        if (!codepage_encode(page, character, &page->from_ascii.to[character]))
            page->has_all_ascii = false;
    byte_map_prepare(&page->to_ascii);
    byte_map_prepare(&page->from_ascii);
    return page;
}

/* False if a byte is a shift or a part of a longer character. */
static bool read_characters(iconv_t converter, uint32_t characters[BYTE_VALUES])
{
    for (size_t value = 0; value < BYTE_VALUES; value++) {
        uint8_t byte = (uint8_t)value;
        uint8_t wide[sizeof(uint32_t)];
        char *in = (char *)&byte;
        char *out = (char *)wide;
        size_t in_left = 1;
        size_t out_left = sizeof wide;
        bool failed = iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1;
        if (failed ? errno != EILSEQ : out_left != 0)
            return false;
        characters[value] = failed ? UINT32_MAX : get_be32(wide);
    }
    return characters[EBCDIC_BLANK] == ' ' && characters[0xF0] == '0';
}

/* The page's number, if the name is one: "37", "cp037", "IBM-037". */
static bool parse_number(const char *name, unsigned long *number)
{
    if (strncasecmp(name, "ibm", 3) == 0)
        name += 3;
    else if (strncasecmp(name, "cp", 2) == 0)
        name += 2;
    name += *name == '-' || *name == '_';
    size_t digits = strspn(name, "0123456789");
    *number = strtoul(name, NULL, 10);
    return digits && digits <= 5 && !name[digits];
}

bool codepage_open(const char *name, struct codepage **codepage, struct error *err)
{
    uint32_t characters[BYTE_VALUES];
    unsigned long number = 37;
    bool is_number = !name || parse_number(name, &number);
    if (is_number && number == 37) {
        /* Built in, which spares most runs the loading of an iconv module. */
        for (size_t byte = 0; byte < BYTE_VALUES; byte++)
            characters[byte] = (uint8_t)ebcdic_to_latin1((uint8_t)byte);
        *codepage = build(DEFAULT_NAME, characters);
        return true;
    }
    char iconv_name[NAME_SIZE];
    char shown_name[NAME_SIZE];
    (void)snprintf(iconv_name, sizeof iconv_name, "IBM%03lu", number);
    (void)snprintf(shown_name, sizeof shown_name, "IBM-%03lu", number);
    iconv_t converter = iconv_open("UTF-32BE", is_number ? iconv_name : name);
    if ((intptr_t)converter == -1)
        return fail(err, ERR_INVALID,
                    "unknown code page '%s'; try 037, 1047, 500, 273 or 1140, or see iconv -l",
                    name);
    bool is_ebcdic = read_characters(converter, characters);
    iconv_close(converter);
    if (!is_ebcdic)
        return fail(err, ERR_INVALID, "code page '%s' is not single-byte EBCDIC", name);
    *codepage = build(is_number ? shown_name : name, characters);
    return true;
}

void codepage_free(struct codepage *codepage)
{
    free(codepage);
}

const char *codepage_name(const struct codepage *codepage)
{
    return codepage->name;
}

size_t codepage_decode(const struct codepage *codepage, const uint8_t *bytes, size_t length,
                       uint8_t *utf8)
{
    uint8_t *end = utf8;
    for (size_t i = 0; i < length; i++) {
        const struct utf8_form *form = &codepage->utf8[bytes[i]];
        memcpy(end, form->bytes, sizeof form->bytes);
        end += form->length;
    }
    return (size_t)(end - utf8);
}

size_t codepage_count_odd(const struct codepage *codepage, const uint8_t *bytes, size_t length)
{
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        count += !codepage->is_text[bytes[i]];
    return count;
}

const struct byte_map *codepage_to_ascii(const struct codepage *codepage)
{
    return &codepage->to_ascii;
}

const struct byte_map *codepage_from_ascii(const struct codepage *codepage)
{
    return codepage->has_all_ascii ? &codepage->from_ascii : NULL;
}
