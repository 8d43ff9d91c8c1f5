#include "core/access/library/export.h"
#include "core/access/library/fit.h"
#include "core/access/library/internal.h"
#include "core/access/library/module.h"
#include "core/access/library/shipment.h"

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

static bool match_formats(const struct library *from, struct library *to, struct copying *copying,
                          struct error *err)
{
    const struct dcb *source = &from->part.dataset.dcb;
    const struct dcb *target = &to->part.dataset.dcb;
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

/* Adds the blocks of `entry`, or of all members, to a shipment that has the entries. Frees it. */
static bool deliver(struct shipment *shipment, const struct library *from,
                    const struct member *entry, struct library *to, struct error *err)
{
    struct copying copying = {shipment};
    bool ok = match_formats(from, to, &copying, err) &&
              library_visit_members(from, entry, &(struct block_visitor){ship_if_it_fits, &copying},
                                    err) &&
              shipment_seal(shipment, err) && library_take_shipment(to, shipment, err);
    shipment_free(shipment);
    return ok;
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
    struct shipment *shipment = shipment_new();
    shipment_add_entry(shipment, &entry);
    return deliver(shipment, from, original, to, err);
}

bool library_copy_all(struct library *from, struct library *to, struct error *err)
{
    struct shipment *shipment = shipment_new();
    for (size_t i = 0; i < library_count(from); i++)
        shipment_add_entry(shipment, library_at(from, i));
    return deliver(shipment, from, NULL, to, err);
}
