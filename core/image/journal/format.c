#include "core/image/journal/format.h"

#include "core/base/bytes.h"
#include "core/image/compression.h"

#include <string.h>

static const uint8_t MAGIC[8] = {'D', 'A', 'S', 'D', 'F', 'S', 'J', '\n'};

enum { VERSION = 1, SECTOR_SIZE = 512 };
enum {
    JH_MAGIC = 0,
    JH_VERSION = 8,
    JH_STATE = 12,
    JH_EPOCH = 16,
    JH_BOOT_ID = 24,
    JH_LEASE = 32,
    JH_KEEP_THROUGH = 40,
    JH_CHECKSUM = 48,
};
enum {
    JR_CHECKSUM = 0,
    JR_KIND = 4,
    JR_FILE = 5,
    JR_OFFSET = 8,
    JR_LENGTH = 16,
    JR_HASH = 24,
    JR_PAYLOAD_LENGTH = 28,
};
enum { JF_INODE = 0, JF_MODIFIED = 8, JF_SIZE = 16 };

void journal_header_encode(const struct journal_header *header, uint8_t *bytes)
{
    memset(bytes, 0, JOURNAL_HEADER_SIZE);
    memcpy(bytes + JH_MAGIC, MAGIC, sizeof MAGIC);
    put_le32(bytes + JH_VERSION, VERSION);
    put_le32(bytes + JH_STATE, header->state);
    put_le64(bytes + JH_EPOCH, header->epoch);
    put_le64(bytes + JH_BOOT_ID, header->boot_id);
    put_le64(bytes + JH_LEASE, (uint64_t)header->lease);
    put_le64(bytes + JH_KEEP_THROUGH, header->keep_through);
    put_le32(bytes + JH_CHECKSUM, checksum(0, bytes, JH_CHECKSUM));
}

enum header_verdict journal_header_decode(const uint8_t *bytes, struct journal_header *header)
{
    if (bytes_all(bytes, JOURNAL_HEADER_SIZE, 0))
        return HEADER_BLANK;
    if (memcmp(bytes + JH_MAGIC, MAGIC, sizeof MAGIC) != 0)
        return HEADER_DAMAGED;
    if (get_le32(bytes + JH_VERSION) != VERSION)
        return HEADER_OTHER_VERSION;
    if (get_le32(bytes + JH_CHECKSUM) != checksum(0, bytes, JH_CHECKSUM) ||
        get_le32(bytes + JH_STATE) > JOURNAL_REVERT)
        return HEADER_DAMAGED;
    *header = (struct journal_header){
        .state = (enum journal_state)get_le32(bytes + JH_STATE),
        .epoch = get_le64(bytes + JH_EPOCH),
        .boot_id = get_le64(bytes + JH_BOOT_ID),
        .lease = (int64_t)get_le64(bytes + JH_LEASE),
        .keep_through = get_le64(bytes + JH_KEEP_THROUGH),
    };
    return HEADER_VALID;
}

struct record_chain record_chain_start(const struct journal_header *header)
{
    uint8_t epoch[sizeof header->epoch];
    put_le64(epoch, header->epoch);
    return (struct record_chain){JOURNAL_HEADER_SIZE, checksum(0, epoch, sizeof epoch)};
}

static struct record_chain chain_after(const struct record_chain *chain, const uint8_t *record,
                                       size_t size)
{
    return (struct record_chain){chain->end + size,
                                 checksum(chain->checksum, record + JR_KIND, size - JR_KIND)};
}

void record_append(struct record_chain *chain, struct buffer *out,
                   const struct journal_record *record, const void *payload)
{
    size_t size = RECORD_HEAD_SIZE + (size_t)record->payload_length;
    uint8_t *bytes = memset(buffer_reserve(out, size), 0, RECORD_HEAD_SIZE);
    bytes[JR_KIND] = record->kind;
    bytes[JR_FILE] = record->file;
    put_le64(bytes + JR_OFFSET, record->offset);
    put_le64(bytes + JR_LENGTH, record->length);
    put_le32(bytes + JR_HASH, record->hash);
    put_le32(bytes + JR_PAYLOAD_LENGTH, record->payload_length);
    if (record->payload_length)
        memcpy(bytes + RECORD_HEAD_SIZE, payload, record->payload_length);
    *chain = chain_after(chain, bytes, size);
    put_le32(bytes + JR_CHECKSUM, chain->checksum);
    out->length += size;
}

bool record_take(struct record_chain *chain, const uint8_t *bytes, size_t length,
                 struct journal_record *record)
{
    if (length < RECORD_HEAD_SIZE)
        return false;
    *record = (struct journal_record){
        .kind = bytes[JR_KIND],
        .file = bytes[JR_FILE],
        .offset = get_le64(bytes + JR_OFFSET),
        .length = get_le64(bytes + JR_LENGTH),
        .hash = get_le32(bytes + JR_HASH),
        .payload_length = get_le32(bytes + JR_PAYLOAD_LENGTH),
    };
    size_t size = RECORD_HEAD_SIZE + (size_t)record->payload_length;
    if (!record->kind || record->payload_length > MAX_RECORD_PAYLOAD || size > length)
        return false;
    struct record_chain next = chain_after(chain, bytes, size);
    if (next.checksum != get_le32(bytes + JR_CHECKSUM))
        return false;
    *chain = next;
    return true;
}

bool file_identity_of(const struct host_file *file, struct file_identity *identity,
                      struct error *err)
{
    uint8_t sector[SECTOR_SIZE];
    if (!host_file_read(file, 0, sector, sizeof sector, NULL, err))
        return false;
    *identity =
        (struct file_identity){file->size, file->seen.st_ino, nanoseconds_of(file->seen.st_mtim),
                               checksum(0, sector, sizeof sector)};
    return true;
}

void file_identity_append(struct record_chain *chain, struct buffer *out, size_t file,
                          const struct file_identity *identity)
{
    uint8_t payload[JF_SIZE];
    put_le64(payload + JF_INODE, identity->inode);
    put_le64(payload + JF_MODIFIED, (uint64_t)identity->modified);
    struct journal_record record = {.kind = RECORD_FILE,
                                    .file = (uint8_t)file,
                                    .offset = identity->size,
                                    .hash = identity->first_sector_hash,
                                    .payload_length = sizeof payload};
    record_append(chain, out, &record, payload);
}

bool file_identity_decode(const struct journal_record *record, const uint8_t *payload,
                          struct file_identity *identity)
{
    if (record->payload_length != JF_SIZE)
        return false;
    *identity = (struct file_identity){record->offset, get_le64(payload + JF_INODE),
                                       (int64_t)get_le64(payload + JF_MODIFIED), record->hash};
    return true;
}
