/* The CP directory: the virtual machines of a VM system, and their devices. */
#pragma once

#include "core/base/memory.h"

enum {
    WORD_SIZE = 9, /* a name or password of up to eight characters, and its NUL */
    DEVICE_ADDRESSES = 0x1000,
    MAX_DIRECTORY_DEVICES = 500000,
    DEFAULT_PRIORITY = 64,
    EDIT_SYMBOLS = 4,
};

/* Listings print this for a password. No source may hold it, lest it become one. */
#define HIDDEN_PASSWORD "********"

enum vm_device_kind { VM_MDISK, VM_TDISK, VM_LINK, VM_DEDICATE, VM_SPOOL, VM_CONSOLE, VM_SPECIAL };

/* CP's device classes. */
enum {
    CLASTERM = 0x80,
    CLASGRAF = 0x40,
    CLASURI = 0x20,
    CLASURO = 0x10,
    CLASDASD = 0x04,
    CLASSPEC = 0x02,
    CLASFBA = 0x01,
};

/* UDEVMODE's values step by 4 in this order. */
enum link_mode { MODE_R, MODE_RR, MODE_W, MODE_WR, MODE_M, MODE_MR, MODE_MW, MODE_COUNT };
enum { PASSWORD_READ, PASSWORD_WRITE, PASSWORD_MULTIPLE, MINIDISK_PASSWORDS };

struct vm_device {
    enum vm_device_kind kind;
    enum link_mode mode;
    uint32_t line; /* zero if it came from a volume */
    uint16_t address;
    uint16_t other_address; /* the one linked to, or the real one dedicated */
    uint8_t device_class;
    uint8_t device_type;
    char spool_class;
    uint32_t start; /* in cylinders; in blocks on FB-512 */
    uint32_t count;
    char volser[WORD_SIZE];
    char owner[WORD_SIZE]; /* of the device linked to */
    char passwords[MINIDISK_PASSWORDS][WORD_SIZE];
};

struct vm_user {
    uint32_t line;
    char name[WORD_SIZE];
    char password[WORD_SIZE];
    char account[WORD_SIZE];
    char distribution[WORD_SIZE];
    char ipl[WORD_SIZE];
    uint32_t storage; /* in bytes */
    uint32_t max_storage;
    uint32_t cpu_id;
    uint16_t options; /* UMACOPT, then UMACOPT2 */
    uint8_t classes;  /* X'80' for A, down to X'01' for H */
    uint8_t priority;
    uint8_t affinity;
    uint8_t edit_symbols[EDIT_SYMBOLS]; /* in EBCDIC; zero for OFF */
    struct vm_device *devices;
    size_t device_count;
    size_t device_capacity;
};

/* A zeroed one is empty. */
struct vm_directory {
    uint16_t address; /* these three are the DIRECTORY statement's */
    char device_name[WORD_SIZE];
    char volser[WORD_SIZE];
    struct vm_user *users;
    size_t user_count;
    size_t user_capacity;
};

void cp_directory_free(struct vm_directory *directory);
/* Zeroed, and valid until the next one is added. */
struct vm_user *cp_directory_add_user(struct vm_directory *directory);
void user_add_device(struct vm_user *user, const struct vm_device *device);
/* NULL if absent. */
const struct vm_user *cp_directory_find_user(const struct vm_directory *directory,
                                             const char *name);
const struct vm_device *user_find_device(const struct vm_user *user, uint16_t address);

/* One to three hexadecimal digits. */
bool device_address_parse(const char *text, uint16_t *address, struct error *err);

/* The vocabulary of the statements. */

struct vm_device_type {
    enum vm_device_kind kind; /* VM_MDISK serves temporary disks too */
    const char *name;
    const char *variant; /* the word after the name, as in `2540 READER`; or NULL */
    uint8_t device_class;
    uint8_t device_type;
};

struct vm_option {
    const char *name;
    size_t shortest; /* abbreviation */
    uint16_t bit;    /* zero if a VM/370 directory has no place for it */
};

enum { OPTION_CPUID = 0x0080, OPTION_AFFINITY = 0x0040 };

extern const struct vm_device_type VM_DEVICE_TYPES[]; /* a NULL name ends each */
extern const struct vm_option VM_OPTIONS[];
extern const char *const LINK_MODES[MODE_COUNT];
extern const uint8_t DEFAULT_EDIT_SYMBOLS[EDIT_SYMBOLS];

/* NULL for a link or dedicated device, and for codes that are not known. */
const struct vm_device_type *device_type_of(const struct vm_device *device);
