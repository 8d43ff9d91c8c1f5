/* The bytes of a journal: a header, then records. See docs/journal.md. */
#pragma once

#include "core/base/memory.h"
#include "core/image/host_file.h"

#define JOURNAL_SUFFIX ".dasdfs-journal"
#define KEEP_ALL UINT64_MAX

enum {
    JOURNAL_HEADER_SIZE = 512,
    RECORD_HEAD_SIZE = 32,
    MAX_RECORD_PAYLOAD = HOST_PAGE_SIZE,
    MAX_FRESH_LENGTH = 1 << 16,
};

enum journal_state {
    JOURNAL_IDLE,   /* the image is synced, and the records are stale */
    JOURNAL_ACTIVE, /* an epoch is under way */
    JOURNAL_REVERT, /* the whole epoch is to be undone */
};

struct journal_header {
    enum journal_state state;
    uint64_t epoch; /* random; shared by the journals of a group */
    uint64_t boot_id;
    int64_t lease;         /* until when we may write the image */
    uint64_t keep_through; /* later transactions are being undone, even if they have a commit */
};

enum header_verdict { HEADER_VALID, HEADER_BLANK, HEADER_DAMAGED, HEADER_OTHER_VERSION };

enum record_kind {
    RECORD_FILE = 1, /* a file at the epoch's start: offset = size, hash = of its first sector */
    RECORD_GROUP,    /* payload = the path of the file that decides for several journals */
    RECORD_CHANGE,   /* payload = the old bytes, or none for zeros; hash = of the new bytes */
    RECORD_FRESH,    /* a write to free space; hash = of the new bytes */
    RECORD_ZONE,     /* tracks that may be torn, because they are written with no saved copy */
    RECORD_SIZE,     /* offset = the file's new size */
    RECORD_COMMIT,   /* offset = the transaction's number */
};

struct journal_record {
    uint64_t offset;
    uint64_t length;
    uint32_t hash;
    uint32_t payload_length;
    uint8_t kind;
    uint8_t file;
};

/* What RECORD_FILE says of a file. */
struct file_identity {
    uint64_t size;
    uint64_t inode;
    int64_t modified;
    uint32_t first_sector_hash;
};

/* The end of the records so far. Each checksum goes on from the last, so stale ones never fit. */
struct record_chain {
    uint64_t end;
    uint32_t checksum;
};

void journal_header_encode(const struct journal_header *header, uint8_t *bytes);
enum header_verdict journal_header_decode(const uint8_t *bytes, struct journal_header *header);

struct record_chain record_chain_start(const struct journal_header *header);
void record_append(struct record_chain *chain, struct buffer *out,
                   const struct journal_record *record, const void *payload);
/* False, with the chain unchanged, unless the `length` bytes begin with the chain's next record. */
bool record_take(struct record_chain *chain, const uint8_t *bytes, size_t length,
                 struct journal_record *record);

bool file_identity_of(const struct host_file *file, struct file_identity *identity,
                      struct error *err);
void file_identity_append(struct record_chain *chain, struct buffer *out, size_t file,
                          const struct file_identity *identity);
bool file_identity_decode(const struct journal_record *record, const uint8_t *payload,
                          struct file_identity *identity);
