/* The PASSWORD data set of one volume, as records. Changes run within a transaction. */
#pragma once

#include "core/protect/password.h"

enum { PASSWORD_NOTE_SIZE = 77, PASSWORD_MAX_RECORDS = 100000 };

enum protect_code {
    PROTECT_DUPLICATE = 4,
    PROTECT_NOT_FOUND = 8,
    PROTECT_NO_CONTROL = 12,
    PROTECT_BAD_REQUEST = 16,
    PROTECT_IO_ERROR = 20,
    PROTECT_FULL = 24,
    PROTECT_LOCATE_FAILED = 32,
    PROTECT_OBTAIN_FAILED = 36,
    PROTECT_DSCB_NOT_UPDATED = 40,
    PROTECT_NO_PASSWORD_DATA_SET = 44,
    PROTECT_TAPE = 48,
};

struct password_record {
    struct dsname name;
    struct password password;
    uint16_t use_count;
    bool is_control;
    bool may_write;
    uint8_t note[PASSWORD_NOTE_SIZE]; /* EBCDIC */
    bool is_deleted;
    struct ttr address;
};

struct password_records {
    struct volume *volume;
    bool exists;
    struct dataset dataset;
    struct password_record *items; /* deleted ones too */
    size_t count;
    size_t capacity;
};

/* A volume without the data set has no records. Free them after a failure too. */
bool records_read(struct volume *volume, struct password_records *records, struct error *err);
void records_free(struct password_records *records);
/* The next live record of a data set (NULL: of any), from *cursor on; NULL at the end. */
struct password_record *records_next(const struct password_records *records,
                                     const struct dsname *name, size_t *cursor);

/* Writes one of `items` back. */
bool records_update(const struct password_records *records, const struct password_record *record,
                    struct error *err);
/* In a deleted record's place, or at the end. Allocates the data set if need be. `items` moves. */
bool records_add(struct password_records *records, const struct password_record *record,
                 struct error *err);
