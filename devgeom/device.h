/* The table of CKD devices, and what fits on their tracks. No I/O. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct track_formula;

/* One model of one device. Entries are static and never freed. */
struct device {
    const char *name;   /* "3330-11", as Hercules spells it */
    uint16_t type;      /* 0x3330 */
    uint32_t ucb_type;  /* the device code that catalog entries hold */
    uint32_t cylinders; /* without alternates */
    uint32_t alternate_cylinders;
    uint32_t heads;
    uint32_t max_data_length; /* of the only record on a track, with no key */
    const struct track_formula *formula;
};

/* By name, ignoring case; a bare type gives its first model. NULL if unknown. */
const struct device *device_find(const char *name);

/* The model that best fits an image, whose header holds only the type's low byte. NULL if none. */
const struct device *device_match(uint8_t type_low_byte, uint32_t heads, uint32_t cylinders);

/* Walks the table; NULL past its end. */
const struct device *device_at(size_t index);

/* The balance of a track that holds only record zero, in the units of DS1TRBAL. */
uint32_t device_empty_balance(const struct device *device);

/* Takes one record out of *balance, as TRKCALC does. False, and no change, if it does not fit. */
bool device_add_record(const struct device *device, uint32_t *balance, uint32_t key_length,
                       uint32_t data_length);

/* Zero if the record is larger than a track. */
uint32_t device_records_per_track(const struct device *device, uint32_t key_length,
                                  uint32_t data_length);

/* How many more such records fit in `balance`. */
uint32_t device_records_in_balance(const struct device *device, uint32_t balance,
                                   uint32_t key_length, uint32_t data_length);

/* The most data that one more record could hold; zero if none fits. */
uint32_t device_largest_record(const struct device *device, uint32_t balance, uint32_t key_length);

/* The bytes that follow the track length in a format-4 DSCB, and in DEVTYPE's answer. */
struct device_constants {
    uint16_t keyed_overhead; /* two bytes, non-last then last, unless flag X'08' is on */
    uint8_t key_overhead;
    uint8_t flags;
    uint16_t tolerance;
};

/* As IBM's initialization programs write them. */
struct device_constants device_vtoc_constants(const struct device *device);

/* What the DEVTYPE macro returns. */
struct devtype {
    uint32_t max_block_size;
    uint32_t cylinders;
    struct device_constants constants;
    uint32_t sector_word; /* zero without rotational position sensing */
};

struct devtype device_devtype(const struct device *device);
