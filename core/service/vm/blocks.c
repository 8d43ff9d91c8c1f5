#include "core/service/vm/blocks.h"

#include "core/base/bytes.h"
#include "core/base/names.h"

#include <ctype.h>
#include <string.h>

enum {
    BLOCK_DISP = 0x02, /* UDIRDISP, UMACDISP, UDEVDISP */
    BLOCK_DASD = 0x04,

    UDIRUSER = 0x08,
    UDIRPASS = 0x10,

    UMACDVCT = 0x00,
    UMACCLEV = 0x08,
    UMACPRIR = 0x09,
    UMACOPT = 0x0A,
    UMACLEND = 0x0C,
    UMACCORE = 0x10,
    UMACMCOR = 0x14,
    UMACACCT = 0x18,
    UMACDIST = 0x20,
    UMACIPL = 0x28,
    UMACPUID = 0x30,
    UMACAFF = 0x33,

    UDEVADD = 0x00,
    UDEVSTAT = 0x08,
    UDEVMODE = 0x09,
    UDEVTYPC = 0x0A,
    UDEVTYPE = 0x0B,
    UDEVCLAS = 0x0D,
    UDEVLINK = 0x0E,
    UDEVNCYL = 0x0E,
    UDEVLKID = 0x10,
    UDEVRELN = 0x10,
    UDEVVSER = 0x12,
    UDEVPASR = 0x18, /* UDEVPASW and UDEVPASM follow */
};

enum {
    UDEVDED = 0x80, /* in UDEVSTAT */
    UDEVTDSK = 0x40,
    UDEVLONG = 0x20,
    UDEVLKDV = 0x10,
    UDEVSPOO = 0x08,
    UDEVLR = 0x80, /* in UDEVMODE; UDEVLW and UDEVLM follow */
    MODE_BITS = 0x1C,
    MODE_STEP = 4,
    AFFINITY_SET = 0x40, /* in UMACAFF */
    AFFINITY_PROCESSOR = 0x3F,
    FIELD_SIZE = 8,
    VOLSER_SIZE = 6,
    MASK = 0xAA, /* keeps names and passwords from showing in a dump */
};

struct block_pointer block_get_pointer(const uint8_t *block)
{
    return (struct block_pointer){get_be32(block + BLOCK_DASD), get_be16(block + BLOCK_DISP)};
}

void block_put_pointer(uint8_t *block, struct block_pointer pointer)
{
    put_be16(block + BLOCK_DISP, pointer.displacement);
    put_be32(block + BLOCK_DASD, pointer.page);
}

static void put_masked(uint8_t *field, const char *text)
{
    ebcdic_put_field(field, FIELD_SIZE, text);
    for (size_t i = 0; i < FIELD_SIZE; i++)
        field[i] ^= MASK;
}

static void get_field(const uint8_t *field, size_t size, char *text)
{
    *text = '\0';
    if (!bytes_all(field, size, 0))
        ebcdic_get_field(field, size, text);
}

static bool is_plain_name(const uint8_t *field)
{
    for (size_t i = 0; i < FIELD_SIZE; i++) {
        char character = ebcdic_to_latin1(field[i]);
        if (!(character >= 'A' && character <= 'Z') && !isdigit((unsigned char)character) &&
            character != ' ')
            return false;
    }
    return true;
}

/* Takes a field that was left unmasked too: no mask of a name is a name. */
static void get_masked(const uint8_t *field, char *text)
{
    uint8_t plain[FIELD_SIZE];
    uint8_t mask = bytes_all(field, FIELD_SIZE, 0) || is_plain_name(field) ? 0 : MASK;
    for (size_t i = 0; i < FIELD_SIZE; i++)
        plain[i] = field[i] ^ mask;
    get_field(plain, FIELD_SIZE, text);
}

void udirblok_encode(const struct vm_user *user, uint8_t *block)
{
    put_masked(block + UDIRUSER, user->name);
    put_masked(block + UDIRPASS, user->password);
}

void udirblok_decode(const uint8_t *block, struct vm_user *user)
{
    get_masked(block + UDIRUSER, user->name);
    get_masked(block + UDIRPASS, user->password);
}

void umacblok_encode(const struct vm_user *user, uint8_t *block)
{
    put_be16(block + UMACDVCT, (uint32_t)user->device_count);
    block[UMACCLEV] = user->classes;
    block[UMACPRIR] = user->priority;
    put_be16(block + UMACOPT, user->options & ~(uint32_t)OPTION_AFFINITY);
    memcpy(block + UMACLEND, user->edit_symbols, EDIT_SYMBOLS);
    put_be32(block + UMACCORE, user->storage);
    put_be32(block + UMACMCOR, user->max_storage);
    put_masked(block + UMACACCT, user->account);
    put_masked(block + UMACDIST, user->distribution);
    put_masked(block + UMACIPL, user->ipl);
    put_be24(block + UMACPUID, user->cpu_id);
    if (user->options & OPTION_AFFINITY)
        block[UMACAFF] = AFFINITY_SET | user->affinity;
}

void umacblok_decode(const uint8_t *block, struct vm_user *user)
{
    user->classes = block[UMACCLEV];
    user->priority = block[UMACPRIR];
    user->options = get_be16(block + UMACOPT) & (uint16_t)~OPTION_AFFINITY;
    memcpy(user->edit_symbols, block + UMACLEND, EDIT_SYMBOLS);
    user->storage = get_be32(block + UMACCORE);
    user->max_storage = get_be32(block + UMACMCOR);
    get_masked(block + UMACACCT, user->account);
    get_masked(block + UMACDIST, user->distribution);
    get_masked(block + UMACIPL, user->ipl);
    user->cpu_id = get_be24(block + UMACPUID);
    user->affinity = block[UMACAFF] & AFFINITY_PROCESSOR;
    if (block[UMACAFF] & AFFINITY_SET)
        user->options |= OPTION_AFFINITY;
}

size_t udevblok_size_for(const struct vm_device *device)
{
    return device->kind == VM_MDISK ? UDEVBLOK_LONG_SIZE : UDEVBLOK_SHORT_SIZE;
}

size_t udevblok_size_of(const uint8_t *block)
{
    return block[UDEVSTAT] & UDEVLONG ? UDEVBLOK_LONG_SIZE : UDEVBLOK_SHORT_SIZE;
}

static void encode_minidisk(const struct vm_device *device, uint8_t *block)
{
    put_be16(block + UDEVNCYL, device->count);
    put_be16(block + UDEVRELN, device->start);
    ebcdic_put_field(block + UDEVVSER, VOLSER_SIZE, device->volser);
    for (size_t i = 0; i < MINIDISK_PASSWORDS; i++) {
        put_masked(block + UDEVPASR + i * FIELD_SIZE, device->passwords[i]);
        if (*device->passwords[i])
            block[UDEVMODE] |= (uint8_t)(UDEVLR >> i);
    }
}

void udevblok_encode(const struct vm_device *device, uint8_t *block)
{
    static const uint8_t STATUS[] = {
        [VM_MDISK] = UDEVLONG,   [VM_TDISK] = UDEVTDSK, [VM_LINK] = UDEVLKDV,
        [VM_DEDICATE] = UDEVDED, [VM_SPOOL] = UDEVSPOO, [VM_SPECIAL] = 0,
    };
    put_be16(block + UDEVADD, device->address);
    block[UDEVSTAT] = STATUS[device->kind];
    block[UDEVMODE] = (uint8_t)(device->mode * MODE_STEP);
    block[UDEVTYPC] = device->device_class;
    block[UDEVTYPE] = device->device_type;
    if (device->spool_class)
        block[UDEVCLAS] = ebcdic_from_latin1(device->spool_class);
    if (device->kind == VM_MDISK)
        encode_minidisk(device, block);
    else if (device->kind == VM_TDISK)
        put_be16(block + UDEVNCYL, device->count);
    else
        put_be16(block + UDEVLINK, device->other_address);
    if (device->kind == VM_LINK)
        ebcdic_put_field(block + UDEVLKID, FIELD_SIZE, device->owner);
    if (device->kind == VM_DEDICATE && *device->volser)
        ebcdic_put_field(block + UDEVVSER, VOLSER_SIZE, device->volser);
}

static enum vm_device_kind kind_of(const uint8_t *block)
{
    uint8_t status = block[UDEVSTAT];
    if (status & UDEVDED)
        return VM_DEDICATE;
    if (status & UDEVTDSK)
        return VM_TDISK;
    if (status & UDEVLONG)
        return VM_MDISK;
    if (status & UDEVLKDV)
        return VM_LINK;
    if (block[UDEVTYPC] == CLASTERM || block[UDEVTYPC] == CLASGRAF)
        return block[UDEVCLAS] || !block[UDEVTYPE] ? VM_CONSOLE : VM_SPECIAL;
    return status & UDEVSPOO ? VM_SPOOL : VM_SPECIAL;
}

void udevblok_decode(const uint8_t *block, struct vm_device *device)
{
    unsigned mode = (block[UDEVMODE] & MODE_BITS) / MODE_STEP;
    enum vm_device_kind kind = kind_of(block);
    *device = (struct vm_device){
        .kind = kind,
        .mode = mode < MODE_COUNT ? (enum link_mode)mode : MODE_R,
        .address = get_be16(block + UDEVADD),
        .device_class = block[UDEVTYPC],
        .device_type = block[UDEVTYPE],
    };
    char spool_class[2] = "";
    if (kind == VM_SPOOL || kind == VM_CONSOLE)
        get_field(block + UDEVCLAS, 1, spool_class);
    device->spool_class = *spool_class;
    if (kind == VM_MDISK || kind == VM_TDISK)
        device->count = get_be16(block + UDEVNCYL);
    if (kind == VM_LINK || kind == VM_DEDICATE)
        device->other_address = get_be16(block + UDEVLINK);
    if (kind == VM_MDISK || kind == VM_DEDICATE)
        get_field(block + UDEVVSER, VOLSER_SIZE, device->volser);
    if (kind == VM_LINK)
        get_field(block + UDEVLKID, FIELD_SIZE, device->owner);
    if (kind != VM_MDISK)
        return;
    device->start = get_be16(block + UDEVRELN);
    for (size_t i = 0; i < MINIDISK_PASSWORDS; i++)
        if (block[UDEVMODE] & UDEVLR >> i)
            get_masked(block + UDEVPASR + i * FIELD_SIZE, device->passwords[i]);
}
