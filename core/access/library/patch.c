#include "core/access/library/patch.h"

#include "core/access/library/shipment.h"
#include "core/access/library/walk.h"

struct patching {
    const struct member *entry;
    const struct block_source *source;
    size_t run;
    uint32_t taken; /* of that run */
    struct shipment *shipment;
};

static const struct block_run *next_run(struct patching *patching)
{
    const struct block_source *source = patching->source;
    while (patching->run < source->run_count &&
           patching->taken == source->runs[patching->run].count) {
        patching->run++;
        patching->taken = 0;
    }
    return patching->run < source->run_count ? &source->runs[patching->run] : NULL;
}

static bool compare_size(void *context, const struct block *block, struct error *err)
{
    struct patching *patching = context;
    const struct block_run *run = next_run(patching);
    patching->taken++;
    bool is_same = run ? run->key_length == block->key_length &&
                             run->data_length == block->data_length && block->data_length
                       : !block->data_length;
    return is_same || fail(err, ERR_DAMAGED, "the blocks have other sizes");
}

static bool is_note_list(const struct member *entry, struct ttr address)
{
    for (size_t i = 0; i < entry_pointer_count(entry); i++) {
        struct pointer pointer = entry_pointer(entry, i);
        if (pointer.notes && ttr_compare(pointer.target, address) == 0)
            return true;
    }
    return false;
}

/* The old note list is kept: the module may have moved since the new bytes were read. */
static bool ship_new_block(void *context, const struct block *old, struct error *err)
{
    struct patching *patching = context;
    struct block block = {0};
    if (old->data_length && !patching->source->next(patching->source->context, &block, err))
        return false;
    block.address = old->address;
    return shipment_add_block(patching->shipment,
                              is_note_list(patching->entry, old->address) ? old : &block, err);
}

static bool visit_module(struct library *library, const struct block_visitor *visitor,
                         const struct member *entry, bool *is_whole, struct error *err)
{
    struct walk walk;
    struct stretch stretch;
    walk_begin_at(&walk, library, entry);
    bool ok = walk_next(&walk, visitor, &stretch, err);
    walk_end(&walk);
    *is_whole = ok && stretch.state == STRETCH_SOUND && stretch.has_mark;
    if (ok && stretch.state != STRETCH_SOUND)
        *err = stretch.why;
    return ok;
}

bool library_try_patch(struct library *library, const struct simple_name *name,
                       const struct block_source *source, bool *is_patched, struct error *err)
{
    struct patching patching = {library_find(library, name), source};
    const struct member *entry = patching.entry;
    *is_patched = false;
    if (!entry || !entry->ttr_count || ttr_is_none(entry->start))
        return true;
    if (!visit_module(library, &(struct block_visitor){compare_size, &patching}, entry, is_patched,
                      err))
        return false;
    if (!*is_patched)
        return true;

    patching.shipment = shipment_new();
    const struct family *family = roster_family(&library->roster, entry->start);
    for (size_t i = 0; i < family->count; i++)
        shipment_add_entry(patching.shipment, family->names[i]);
    bool ok = visit_module(library, &(struct block_visitor){ship_new_block, &patching}, entry,
                           is_patched, err) &&
              *is_patched && shipment_seal(patching.shipment, err) &&
              library_take_shipment(library, patching.shipment, err);
    shipment_free(patching.shipment);
    return ok;
}
