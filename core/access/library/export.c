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

static bool visit_stretch(struct walk *walk, const struct block_visitor *visitor, struct error *err)
{
    struct stretch stretch;
    if (!walk_next(walk, visitor, &stretch, err))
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
