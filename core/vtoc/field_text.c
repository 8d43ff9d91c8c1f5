/* DSCB fields and addresses as users read them. */
#include "core/base/memory.h"
#include "core/vtoc/dataset.h"

#include <stdio.h>

struct field_text dsorg_text(uint16_t dsorg)
{
    static const struct {
        uint16_t bit;
        const char *text;
    } NAMES[] = {
        {DSORG_VSAM, "VS"}, {DSORG_IS, "IS"}, {DSORG_PO, "PO"}, {DSORG_PS, "PS"}, {DSORG_DA, "DA"}};
    struct field_text result = {""};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        if (dsorg & NAMES[i].bit) {
            snprintf(result.text, sizeof result.text, "%s%s", NAMES[i].text,
                     dsorg & DSORG_UNMOVABLE ? "U" : "");
            return result;
        }
    }
    if (dsorg)
        snprintf(result.text, sizeof result.text, "%04X", dsorg);
    return result;
}

struct field_text recfm_text(uint8_t recfm)
{
    static const char *const KINDS[] = {"", "V", "F", "U"};
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%s%s%s%s%s%s", KINDS[recfm >> 6],
             recfm & RECFM_BLOCKED ? "B" : "", recfm & RECFM_SPANNED ? "S" : "",
             recfm & RECFM_OVERFLOW ? "T" : "", recfm & RECFM_ASA ? "A" : "",
             recfm & RECFM_MACHINE ? "M" : "");
    return result;
}

struct field_text cchhr_text(struct cchhr address)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%04X%04X%02X", address.cchh.cylinder,
             address.cchh.head, address.record);
    return result;
}

struct field_text ttr_text(struct ttr address)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%04X%02X", address.track, address.record);
    return result;
}
