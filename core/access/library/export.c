#include "core/access/library/export.h"

#include "core/access/library/walk.h"

bool library_visit_directory(const struct library *library, const struct block_visitor *visitor,
                             struct error *err)
{
    const struct roster *roster = &library->roster;
    struct encoded_block encoded;
    for (struct packing packing = {0}; !packing.is_last;) {
        packing = entries_pack(roster->entries, roster->count, packing.first + packing.count);
        struct block block = entries_block(roster->entries, &packing, &encoded);
        if (!visitor->visit(visitor->context, &block, err))
            return false;
    }
    return true;
}

static struct pointer find_note_list(const struct family *family)
{
    for (size_t i = 0; i < family->count; i++) {
        for (size_t j = 0; j < entry_pointer_count(family->names[i]); j++) {
            struct pointer pointer = entry_pointer(family->names[i], j);
            if (pointer.notes && !ttr_is_none(pointer.target))
                return pointer;
        }
    }
    return (struct pointer){0};
}

/* Damage is left for the walk over the member to describe. */
static bool preview_notes(struct walk *walk, const struct block_visitor *visitor, struct error *err)
{
    struct pointer pointer = find_note_list(walk_peek(walk));
    struct block block;
    bool end = false;
    if (!pointer.notes)
        return true;
    block_reader_seek(walk->reader, pointer.target);
    if (!block_reader_next(walk->reader, &block, &end, err))
        return err->kind == ERR_DAMAGED;
    if (end)
        return true;
    block.data_length = MIN_OF(block.data_length, (uint32_t)pointer.notes * NOTE_SIZE);
    return visitor->preview_notes(visitor->context, &block, err);
}

static bool visit_stretch(struct walk *walk, const struct block_visitor *visitor, struct error *err)
{
    struct stretch stretch;
    if ((visitor->preview_notes && !preview_notes(walk, visitor, err)) ||
        !walk_next(walk, visitor, &stretch, err))
        return false;
    if (stretch.state != STRETCH_SOUND) {
        *err = stretch.why;
        return false;
    }
    struct block mark = {.address = {stretch.last.track + 1, 1}};
    return stretch.has_mark || visitor->visit(visitor->context, &mark, err);
}

bool library_visit_members(const struct library *library, const struct member *entry,
                           const struct block_visitor *visitor, struct error *err)
{
    struct walk walk;
    if (entry)
        walk_begin_at(&walk, library, entry);
    else
        walk_begin(&walk, library);
    bool ok = true;
    while (ok && walk_peek(&walk)) {
        const struct member *next = entry ? entry : walk_peek(&walk)->names[0];
        ok = visit_stretch(&walk, visitor, err) ||
             fail_in(err, "%s", member_text(library, &next->name).text);
    }
    walk_end(&walk);
    return ok;
}
