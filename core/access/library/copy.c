#include "core/access/library/fit.h"
#include "core/access/library/module.h"
#include "core/access/library/shipment.h"
#include "core/access/library/walk.h"

struct copying {
    struct shipment *shipment;
    const struct dcb *dcb; /* to check blocks against; NULL if it is the source's */
};

static bool ship_if_it_fits(void *context, const struct block *block, struct error *err)
{
    struct copying *copying = context;
    return (!copying->dcb || block_check_fit(block, copying->dcb, ERR_BAD_RECORD, err)) &&
           shipment_add_block(copying->shipment, block, err);
}

static bool begin_copy(const struct library *from, struct library *to, struct copying *copying,
                       struct error *err)
{
    const struct dcb *source = &from->part.dataset.dcb;
    const struct dcb *target = &to->part.dataset.dcb;
    *copying = (struct copying){shipment_new()};
    if (!target->recfm && source->recfm && !library_set_dcb(to, *source, err))
        return false;
    unsigned kind = source->recfm & RECFM_KIND;
    unsigned lacking = source->recfm & ~target->recfm & RECFM_BLOCKED;
    if (kind == RECFM_V)
        lacking |= source->recfm & ~target->recfm & RECFM_SPANNED;
    if (kind != (target->recfm & RECFM_KIND) || source->keylen != target->keylen ||
        (kind == RECFM_F && source->lrecl != target->lrecl) || (kind == RECFM_V && lacking))
        return fail(err, ERR_BAD_RECORD, "%s has RECFM %s and LRECL %u, but %s has %s and %u",
                    member_text(from, NULL).text, recfm_text(source->recfm).text, source->lrecl,
                    member_text(to, NULL).text, recfm_text(target->recfm).text, target->lrecl);
    if (source->blksize != target->blksize || source->lrecl != target->lrecl)
        copying->dcb = target;
    return true;
}

/* Without its blocks a copy would lose the member, so one that is not sound fails it. */
static bool ship_blocks(struct walk *walk, struct copying *copying, struct error *err)
{
    while (walk_peek(walk)) {
        const struct simple_name *name = &walk_peek(walk)->names[0]->name;
        struct stretch stretch;
        bool ok = walk_next(walk, &(struct block_visitor){ship_if_it_fits, copying}, &stretch, err);
        if (ok && stretch.state != STRETCH_SOUND)
            *err = stretch.why;
        if (!ok || stretch.state != STRETCH_SOUND)
            return fail_in(err, "%s", member_text(walk->library, name).text);
    }
    return shipment_seal(copying->shipment, err);
}

bool library_copy_member(struct library *from, const struct simple_name *name, struct library *to,
                         const struct simple_name *to_name, struct error *err)
{
    const struct member *original;
    if (!library_require(from, name, &original, err))
        return false;
    struct member entry = *original;
    entry.name = *to_name;
    module_make_main(&entry);

    struct copying copying;
    struct walk walk;
    walk_begin_at(&walk, from, original);
    bool ok = begin_copy(from, to, &copying, err);
    shipment_add_entry(copying.shipment, &entry);
    ok = ok && ship_blocks(&walk, &copying, err);
    walk_end(&walk);
    ok = ok && library_take_shipment(to, copying.shipment, err);
    shipment_free(copying.shipment);
    return ok;
}

bool library_copy_all(struct library *from, struct library *to, struct error *err)
{
    struct copying copying;
    struct walk walk;
    walk_begin(&walk, from);
    bool ok = begin_copy(from, to, &copying, err);
    for (size_t i = 0; i < library_count(from); i++)
        shipment_add_entry(copying.shipment, library_at(from, i));
    ok = ok && ship_blocks(&walk, &copying, err);
    walk_end(&walk);
    ok = ok && library_take_shipment(to, copying.shipment, err);
    shipment_free(copying.shipment);
    return ok;
}
