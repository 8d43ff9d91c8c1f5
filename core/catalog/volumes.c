#include "core/catalog/volumes.h"

#include "core/base/bytes.h"
#include "core/catalog/space.h"

#include <string.h>

enum { UCB_CLASS_TAPE = 0x8000 };

struct catalog_volume catalog_volume_of(const struct volume *volume)
{
    return (struct catalog_volume){.ucb_type = volume_device(volume)->ucb_type,
                                   .volser = *volume_serial(volume)};
}

bool catalog_volume_is_tape(const struct catalog_volume *listed)
{
    return listed->ucb_type & UCB_CLASS_TAPE;
}

struct volume *catalog_volume_find(const struct volume_set *set,
                                   const struct catalog_volume *listed)
{
    return catalog_volume_is_tape(listed) ? NULL : volume_set_find(set, &listed->volser);
}

/* Returns what is wrong with the block, or NULL. `expected` is zero for the first. */
static const char *vcb_fault(const struct slot *slot, const struct slot *first, size_t expected,
                             struct vcb *vcb)
{
    if (!slot)
        return "lies outside SYSCTLG";
    vcb_decode(slot->data, vcb);
    if (slot->index || (slot->owner && slot->owner != first) || !index_block_fault(slot->data))
        return "belongs to another chain";
    if (vcb->remaining == 0 || vcb->remaining > CATALOG_MAX_VOLUMES ||
        (expected && vcb->remaining != expected))
        return "has a wrong volume count";
    if (ttr_is_none(vcb->next) != (vcb->remaining <= VCB_MAX_VOLUMES))
        return "has a wrong chain address";
    return NULL;
}

bool vcb_chain_read(struct store *store, struct ttr address, struct vcb_chain *chain,
                    struct error *err)
{
    chain->count = 0;
    for (size_t expected = 0;;) {
        struct slot *slot;
        struct vcb vcb;
        if (!store_get(store, address, &slot, err))
            return false;
        chain->slots[chain->count] = slot;
        const char *fault = vcb_fault(slot, chain->slots[0], expected, &vcb);
        if (fault)
            return fail(err, ERR_DAMAGED, "volume control block %s %s", ttr_text(address).text,
                        fault);
        slot->owner = chain->slots[0];
        chain->count++;
        if (ttr_is_none(vcb.next))
            return true;
        address = vcb.next;
        expected = vcb.remaining - VCB_MAX_VOLUMES;
    }
}

bool volumes_read(struct store *store, const struct entry *entry, struct volume_list *volumes,
                  struct error *err)
{
    volumes->count = entry->volume_count;
    memcpy(volumes->volumes, entry->volumes, sizeof entry->volumes);
    if (entry->type != ENTRY_VCB_POINTER)
        return true;
    struct vcb_chain chain;
    if (!vcb_chain_read(store, entry->address, &chain, err))
        return false;
    for (size_t i = 0; i < chain.count; i++) {
        struct vcb vcb;
        vcb_decode(chain.slots[i]->data, &vcb);
        size_t count = MIN_OF(vcb.remaining, (size_t)VCB_MAX_VOLUMES);
        memcpy(volumes->volumes + volumes->count, vcb.volumes, count * sizeof *vcb.volumes);
        volumes->count += count;
    }
    return true;
}

/* From the last block to the first, so that each is there before the link to it. */
static bool write_chain(struct store *store, const struct volume_list *volumes, struct ttr *address,
                        struct error *err)
{
    struct vcb_chain chain = {.count = (volumes->count + VCB_MAX_VOLUMES - 1) / VCB_MAX_VOLUMES};
    for (size_t i = chain.count; i-- > 0;) {
        struct vcb vcb = {.remaining = volumes->count - i * VCB_MAX_VOLUMES, .next = *address};
        memcpy(vcb.volumes, volumes->volumes + i * VCB_MAX_VOLUMES,
               MIN_OF(vcb.remaining, (size_t)VCB_MAX_VOLUMES) * sizeof *vcb.volumes);
        if (!space_take(store, NULL, &chain.slots[i], err) ||
            !store_touch(store, chain.slots[i], err))
            return false;
        vcb_encode(&vcb, chain.slots[i]->data);
        put_be64(chain.slots[i]->key, LINK_NAME);
        *address = chain.slots[i]->address;
    }
    for (size_t i = 0; i < chain.count; i++)
        chain.slots[i]->owner = chain.slots[0];
    return true;
}

bool volumes_write(struct store *store, const struct volume_list *volumes, struct entry *entry,
                   struct error *err)
{
    if (volumes->count > ENTRY_MAX_VOLUMES) {
        *entry = (struct entry){.type = ENTRY_VCB_POINTER};
        return write_chain(store, volumes, &entry->address, err);
    }
    *entry = (struct entry){.type = ENTRY_DATASET, .volume_count = volumes->count};
    memcpy(entry->volumes, volumes->volumes, volumes->count * sizeof *entry->volumes);
    return true;
}

bool volumes_release(struct store *store, const struct entry *entry, struct error *err)
{
    struct vcb_chain chain;
    struct error damage;
    if (entry->type != ENTRY_VCB_POINTER || !vcb_chain_read(store, entry->address, &chain, &damage))
        return true;
    for (size_t i = 0; i < chain.count; i++)
        if (!store_release(store, chain.slots[i], err))
            return false;
    return true;
}
