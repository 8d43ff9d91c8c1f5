#include "core/image/journal/group.h"

#include "core/base/bytes.h"
#include "core/image/compression.h"
#include "core/image/journal/journal.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const uint8_t MAGIC[8] = {'D', 'A', 'S', 'D', 'F', 'S', 'G', '\n'};

enum {
    JG_MAGIC = 0,
    JG_EPOCH = 8,
    JG_COMMITTED = 16,
    JG_DURABLE = 24,
    JG_CHECKSUM = 28,
    JG_MEMBERS = 32,
    MAX_MEMBERS_SIZE = 16 << 20,
};

static bool write_decision(struct group *group, struct error *err)
{
    uint8_t bytes[JG_MEMBERS];
    memcpy(bytes + JG_MAGIC, MAGIC, sizeof MAGIC);
    put_le64(bytes + JG_EPOCH, group->epoch);
    put_le64(bytes + JG_COMMITTED, group->committed);
    put_le32(bytes + JG_DURABLE, group->durable);
    put_le32(bytes + JG_CHECKSUM, checksum(0, bytes, JG_CHECKSUM));
    return host_file_write(&group->host, 0, bytes, sizeof bytes, err);
}

bool group_add_member(struct group *group, const struct host_file *file, struct error *err)
{
    return host_file_write(&group->host, group->host.size, file->path, strlen(file->path) + 1, err);
}

static char *group_path(const char *neighbour, uint64_t epoch)
{
    char *folder = path_folder(neighbour);
    char *path = string_format("%s/.dasdfs-group-%016" PRIx64, folder, epoch);
    free(folder);
    return path;
}

bool group_create(struct group *group, const struct host_file *beside, uint64_t epoch,
                  struct error *err)
{
    char *path = group_path(beside->path, epoch);
    group->epoch = epoch;
    bool ok = host_file_create(&group->host, path, beside, err) && write_decision(group, err);
    free(path);
    if (!ok)
        group_remove(group);
    return ok;
}

bool group_commit(struct group *group, uint64_t transaction, struct error *err)
{
    uint64_t before = group->committed;
    group->committed = transaction;
    if (write_decision(group, err))
        return true;
    group->committed = before;
    return false;
}

bool group_make_durable(struct group *group, struct error *err)
{
    /* The members first: a durable group that had lost them would be removed too soon. */
    if (!host_file_sync(&group->host, err))
        return false;
    group->durable = true;
    return write_decision(group, err) && host_file_sync(&group->host, err) &&
           host_file_sync_name(&group->host, err);
}

void group_remove(struct group *group)
{
    const struct host_io *io = group->host.io;
    if (group->host.name)
        (void)io->remove(io->context, group->host.path); /* one that stays does no harm */
    group_close(group);
}

void group_close(struct group *group)
{
    host_file_close(&group->host);
    buffer_free(&group->members);
    *group = (struct group){0};
}

static bool read_group(struct group *group, uint64_t epoch)
{
    struct error ignored;
    uint8_t bytes[JG_MEMBERS];
    if (group->host.size < sizeof bytes || group->host.size > MAX_MEMBERS_SIZE ||
        !host_file_read(&group->host, 0, bytes, sizeof bytes, NULL, &ignored) ||
        memcmp(bytes + JG_MAGIC, MAGIC, sizeof MAGIC) != 0 || get_le64(bytes + JG_EPOCH) != epoch ||
        get_le32(bytes + JG_CHECKSUM) != checksum(0, bytes, JG_CHECKSUM))
        return false;
    group->epoch = epoch;
    group->committed = get_le64(bytes + JG_COMMITTED);
    group->durable = get_le32(bytes + JG_DURABLE) != 0;
    size_t length = (size_t)group->host.size - JG_MEMBERS;
    uint8_t *members = buffer_reserve(&group->members, length + 1);
    members[length] = '\0';
    group->members.length = length;
    return host_file_read(&group->host, JG_MEMBERS, members, length, NULL, &ignored);
}

bool group_find(struct group *group, const struct host_file *journal, const char *path,
                uint64_t epoch, bool writable)
{
    /* First beside the journal, for the folder may have been moved or copied. */
    const char *neighbours[] = {journal->path, path};
    bool found = false;
    for (size_t i = 0; !found && i < COUNT_OF(neighbours); i++) {
        struct error ignored;
        char *candidate = group_path(neighbours[i], epoch);
        found = host_file_open(&group->host, journal->io, candidate,
                               (writable ? O_RDWR : O_RDONLY) | O_NOFOLLOW, &ignored) &&
                read_group(group, epoch);
        free(candidate);
        if (!found)
            group_close(group);
    }
    return found;
}

/* Opens a member's file with `suffix` added: where it was, or else beside the group's file. */
static bool open_member(const struct group *group, const char *member, const char *suffix,
                        struct host_file *file, bool moved)
{
    struct error ignored;
    char *folder = path_folder(moved ? group->host.path : member);
    char *path = string_format("%s/%s%s", folder, path_leaf(member), suffix);
    bool ok = host_file_open(file, group->host.io, path, O_RDONLY, &ignored);
    free(folder);
    free(path);
    return ok;
}

/* Calls `visit` on each such file that exists, until it returns false. */
static bool each_member(const struct group *group, const char *suffix,
                        bool (*visit)(const struct group *, const struct host_file *, void *),
                        void *context)
{
    bool going = true;
    for (size_t at = 0; going && at < group->members.length;) {
        const char *member = (const char *)group->members.bytes + at;
        struct host_file file = {0};
        if (open_member(group, member, suffix, &file, false) ||
            open_member(group, member, suffix, &file, true))
            going = visit(group, &file, context);
        host_file_close(&file);
        at += strlen(member) + 1;
    }
    return going;
}

static bool sync_member(const struct group *group, const struct host_file *file, void *err)
{
    (void)group;
    return host_file_sync(file, err);
}

bool group_settle(struct group *group, struct error *err)
{
    return each_member(group, "", sync_member, err) &&
           each_member(group, JOURNAL_SUFFIX, sync_member, err) && group_make_durable(group, err);
}

static bool has_left(const struct group *group, const struct host_file *journal, void *context)
{
    (void)context;
    struct error ignored;
    uint8_t bytes[JOURNAL_HEADER_SIZE];
    struct journal_header header;
    return host_file_read(journal, 0, bytes, sizeof bytes, NULL, &ignored) &&
           (journal_header_decode(bytes, &header) != HEADER_VALID || header.state == JOURNAL_IDLE ||
            header.epoch != group->epoch);
}

bool group_is_needed(const struct group *group)
{
    return !each_member(group, JOURNAL_SUFFIX, has_left, NULL);
}
