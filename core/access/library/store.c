#include "core/access/library/audit.h"
#include "core/access/library/ispf.h"
#include "core/access/library/layout.h"

#include <stdlib.h>

static bool check_sizes(const struct library *library, const struct block_source *source,
                        struct error *err)
{
    uint16_t blksize = library->part.dataset.dcb.blksize;
    for (size_t i = 0; i < source->run_count; i++) {
        const struct block_run *run = &source->runs[i];
        if (run->count && (!run->data_length || (blksize && run->data_length > blksize)))
            return fail(err, ERR_BAD_RECORD, "a block has %u bytes, but BLKSIZE is %u",
                        run->data_length, blksize);
    }
    return true;
}

static bool put_noting_start(struct block_writer *writer, const struct block *block,
                             struct ttr *start, struct error *err)
{
    if (!block_writer_put(writer, block, err))
        return false;
    if (ttr_is_none(*start))
        *start = block_writer_position(writer).last;
    return true;
}

static bool put_blocks(struct block_writer *writer, const struct block_source *source,
                       struct ttr *start, struct error *err)
{
    for (size_t i = 0; i < source->run_count; i++) {
        for (uint32_t done = 0; done < source->runs[i].count; done++) {
            struct block block = {0};
            if (!source->next(source->context, &block, err) ||
                !put_noting_start(writer, &block, start, err))
                return false;
        }
    }
    return put_noting_start(writer, &(struct block){0}, start, err);
}

static bool append(struct library *library, const struct block_source *source, struct ttr *start,
                   struct error *err)
{
    struct block_writer *writer = NULL;
    bool ok = block_writer_open(&library->part, library->end.last, &writer, err) &&
              put_blocks(writer, source, start, err) && block_writer_finish(writer, err);
    if (ok)
        library->end = block_writer_position(writer);
    block_writer_free(writer);
    return ok;
}

/* User data that described the old blocks gives way to the new entry's; any other is kept. */
static struct member follow(const struct member *other, const struct member *stored)
{
    bool is_outdated = other->ttr_count || ispf_is_present(other) ||
                       (!other->user_data_length && ispf_is_present(stored));
    struct member result = is_outdated ? *stored : *other;
    result.name = other->name;
    result.is_alias = other->is_alias;
    result.start = stored->start;
    return result;
}

static bool replace(struct library *library, struct member entry, const struct block_source *source,
                    struct error *err)
{
    const struct member *old = library_find(library, &entry.name);
    const struct family *family = old ? roster_family(&library->roster, old->start) : NULL;
    /* Making room may move the family, or break it up. */
    size_t count = family ? family->count : 0;
    const struct member **names = memory_new(count, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i] = family->names[i];
    struct ttr doomed = old ? old->start : (struct ttr){0};
    entry.is_alias = old && old->is_alias;
    entry.start = (struct ttr){0};

    bool ok = library_make_room(library, &(struct cargo){.source = source}, doomed, err) &&
              append(library, source, &entry.start, err);
    for (size_t i = 0; ok && i < count; i++) {
        struct member follower = follow(names[i], &entry);
        roster_put(&library->roster, &follower);
    }
    free(names);
    if (ok)
        roster_put(&library->roster, &entry);
    return ok && library_stow(library, err);
}

static bool store(struct library *library, const struct member *entry,
                  const struct block_source *source, struct error *err)
{
    if (!library_check_name(library, &entry->name, err))
        return false;
    if (entry->ttr_count || entry->user_data_length > MEMBER_MAX_USER_DATA)
        return fail(err, ERR_INVALID, "a new member's user data holds at most %d bytes and no TTRs",
                    MEMBER_MAX_USER_DATA);
    library_audit(library, "member_store", &entry->name, NULL);
    return check_sizes(library, source, err) && replace(library, *entry, source, err);
}

bool library_store(struct library *library, const struct member *entry,
                   const struct block_source *source, struct error *err)
{
    struct member copy = *entry; /* it may be the library's own */
    return store(library, &copy, source, err) ||
           fail_in(err, "%s", member_text(library, &copy.name).text);
}

static bool take_shipment(struct library *library, struct shipment *shipment, struct error *err)
{
    for (size_t i = 0; i < shipment_count(shipment); i++) {
        struct member entry = shipment_entry(shipment, i);
        if (!library_check_name(library, &entry.name, err))
            return false;
        library_audit(library, "member_store", &entry.name, NULL);
        library_unlink(library, &entry.name);
    }
    if (library->roster.count + shipment_count(shipment) > LIBRARY_MAX_ENTRIES)
        return fail(err, ERR_TOO_LARGE, "a library holds at most %d names", LIBRARY_MAX_ENTRIES);
    return library_make_room(library, &(struct cargo){.shipment = shipment}, (struct ttr){0},
                             err) &&
           library_unload(library, shipment, err) && library_stow(library, err);
}

bool library_take_shipment(struct library *library, struct shipment *shipment, struct error *err)
{
    return take_shipment(library, shipment, err) ||
           fail_in(err, "%s", member_text(library, NULL).text);
}
