/* One pass serves both calls, so that repair mends exactly what check calls repairable. */
#include "core/catalog/check.h"

#include "core/base/bytes.h"
#include "core/base/map.h"
#include "core/catalog/index.h"
#include "core/catalog/space.h"
#include "core/catalog/volumes.h"

#include <stdlib.h>

struct checker {
    struct store store;
    const struct findings *findings;
    bool repairs;
    bool has_faults;         /* then a block that seems lost may belong to the broken chain */
    struct map vcb_chains;   /* first blocks that an entry has pointed at */
    struct map alias_counts; /* by true name */
    struct error *err;
};

/* `index` NULL: SYSCTLG as a whole. */
static void report(struct checker *checker, enum finding_level level, const struct index *index,
                   struct ttr block, const struct error *words)
{
    checker->has_faults |= level == FINDING_FAULT;
    if (checker->findings)
        findings_add(checker->findings, level, index ? index_text(index).text : "SYSCTLG",
                     store_cchhr(&checker->store, block), "%s", words->message);
}

#define REPORT(checker, level, index, block, ...) \
    do { \
        struct error words; \
        error_set(&words, ERR_DAMAGED, __VA_ARGS__); \
        report(checker, level, index, block, &words); \
    } while (0)

static bool check_key(struct checker *checker, const struct index *index, struct slot *slot,
                      uint64_t key)
{
    /* The high key stops the search, which then follows the link: slower, but never wrong. */
    if (get_be64(slot->key) == key || get_be64(slot->key) == LINK_NAME)
        return true;
    REPORT(checker, FINDING_REPAIRABLE, index, slot->address,
           "block %s has a wrong key, which can hide names from the system",
           ttr_text(slot->address).text);
    if (!checker->repairs)
        return true;
    if (!store_touch(&checker->store, slot, checker->err))
        return false;
    put_be64(slot->key, key);
    return true;
}

static void check_address(struct checker *checker, const struct index *index, const char *what,
                          struct ttr *field, struct ttr right)
{
    if (ttr_compare(*field, right) != 0)
        REPORT(checker, FINDING_REPAIRABLE, index, index->first->address,
               "the control entry gives %s as %s, but it is %s", ttr_text(*field).text, what,
               ttr_text(right).text);
    *field = right;
}

static bool mend_control(struct checker *checker, const struct index *index,
                         const struct control *control)
{
    return !checker->repairs ||
           store_set_control(&checker->store, index->first, control, checker->err);
}

/* Whether reading a later chain took over some of this one's blocks, or it took another's. */
static bool is_entangled(const struct index *index)
{
    for (size_t i = 0; i < index->link_count; i++)
        if (index->links[i].slot->owner != index->first)
            return true;
    return index->shares_blocks;
}

static bool is_mendable(const struct index *index)
{
    return !index->damage && !is_entangled(index);
}

static bool check_chain(struct checker *checker, const struct index *index)
{
    if (index->damage)
        REPORT(checker, FINDING_FAULT, index, index->damage_at, "%s", index->damage);
    else if (is_entangled(index))
        REPORT(checker, FINDING_FAULT, index, index->first->address,
               "it shares blocks with another chain");
    for (size_t i = 0; i < index->link_count; i++) {
        struct slot *slot = index->links[i].slot;
        if (slot->owner == index->first &&
            !check_key(checker, index, slot, index_block_key(&checker->store, slot)))
            return false;
    }
    if (!is_mendable(index))
        return true;

    struct control control = index_control(index);
    check_address(checker, index, "the last block", &control.last_block,
                  index->links[index->link_count - 1].slot->address);
    if (index->parent)
        check_address(checker, index, "the first block", &control.first_block,
                      index->first->address);
    const size_t *counted = index->parent && !index->parent->parent
                                ? map_get(&checker->alias_counts, &index->name, sizeof index->name)
                                : NULL;
    uint8_t aliases = counted ? (uint8_t)MIN_OF(*counted, (size_t)UINT8_MAX) : 0;
    if (control.alias_count != aliases && !index_root(&checker->store)->damage) {
        REPORT(checker, FINDING_REPAIRABLE, index, index->first->address,
               "the alias count is %u, but it has %u", control.alias_count, aliases);
        control.alias_count = aliases;
    }
    return mend_control(checker, index, &control);
}

static struct ttr block_of(const struct index *index, const struct entry *entry)
{
    return index->links[index_link_of(index, name_order(&entry->name))].slot->address;
}

static struct name_text entry_text(const struct index *index, const struct entry *entry)
{
    struct simple_name name = index_convert_name(index, &entry->name);
    return simple_name_text(&name);
}

/* An entry keeps its size here, so the chain stays as it is. */
static bool mend_entry(struct checker *checker, struct index *index, const struct entry *entry,
                       const char *what)
{
    bool can_mend = is_mendable(index);
    REPORT(checker, can_mend ? FINDING_REPAIRABLE : FINDING_FAULT, index, block_of(index, entry),
           "%s has a wrong %s", entry_text(index, entry).text, what);
    return !checker->repairs || !can_mend || index_put(index, entry, checker->err);
}

static bool check_alias(struct checker *checker, struct index *root, struct entry *alias)
{
    struct entry pointer;
    if (!index_find(root, &alias->alias_of, &pointer) || !entry_is_index(&pointer)) {
        REPORT(checker, FINDING_FAULT, root, block_of(root, alias),
               "alias %s stands for %s, which is no index", entry_text(root, alias).text,
               simple_name_text(&alias->alias_of).text);
        return true;
    }
    if (ttr_compare(alias->address, pointer.address) == 0)
        return true;
    alias->address = pointer.address;
    return mend_entry(checker, root, alias, "index address");
}

static bool check_vcb_chain(struct checker *checker, struct index *index, const struct entry *entry)
{
    struct vcb_chain chain;
    struct error cause;
    uint8_t key[3];
    put_ttr(key, entry->address);
    if (map_get(&checker->vcb_chains, key, sizeof key))
        REPORT(checker, FINDING_FAULT, index, block_of(index, entry),
               "%s shares its volume control blocks with another entry",
               entry_text(index, entry).text);
    map_put(&checker->vcb_chains, key, sizeof key, checker);
    if (!vcb_chain_read(&checker->store, entry->address, &chain, &cause)) {
        REPORT(checker, FINDING_FAULT, index, block_of(index, entry), "%s: %s",
               entry_text(index, entry).text, cause.message);
        return true;
    }
    for (size_t i = 0; i < chain.count; i++)
        if (!check_key(checker, index, chain.slots[i], LINK_NAME))
            return false;
    return true;
}

/* Only the first volume counts: the data need not have reached the later ones. */
static void check_dataset_is_there(struct checker *checker, const struct index *index,
                                   const struct entry *entry)
{
    struct volume *volume = checker->store.volume;
    struct catalog_path path = index_path(index);
    struct simple_name last = index_convert_name(index, &entry->name);
    struct volume_list volumes;
    struct dsname name;
    struct dataset dataset;
    struct error ignored;
    if (!volumes_read(&checker->store, entry, &volumes, &ignored) ||
        catalog_volume_find(volume_owner(volume), &volumes.volumes[0]) != volume)
        return;
    if (!catalog_path_append(&path, &last, &ignored) ||
        !catalog_path_to_dsname(&path, &name, &ignored) || !vtoc_find(volume, &name, &dataset))
        REPORT(checker, FINDING_NOTE, index, block_of(index, entry),
               "%s is cataloged on this volume, but is not in its VTOC",
               catalog_path_text(&path).text);
}

static bool check_leaf(struct checker *checker, struct index *index, struct entry *entry)
{
    struct simple_name true_form = index_convert_name(index, &entry->name);
    unsigned number;
    if (index->of_generations && !generation_number(&true_form, &number))
        REPORT(checker, FINDING_FAULT, index, block_of(index, entry), "%s is no generation name",
               entry_text(index, entry).text);
    if (entry_is_dataset(entry)) {
        check_dataset_is_there(checker, index, entry);
        return entry->type != ENTRY_VCB_POINTER || check_vcb_chain(checker, index, entry);
    }
    if (entry->type == ENTRY_UNKNOWN || index->parent) {
        REPORT(checker, FINDING_FAULT, index, block_of(index, entry),
               "the entry for %s is of no known form", entry_text(index, entry).text);
        return true;
    }
    return entry->type != ENTRY_ALIAS || check_alias(checker, index, entry);
}

/* index_open bounds the depth. NOLINTNEXTLINE(misc-no-recursion) */
static bool check_index(struct checker *checker, struct index *index)
{
    struct entry entry;
    bool ok = check_chain(checker, index);
    for (uint64_t cursor = 0; ok && index_next(index, &cursor, &entry);) {
        struct index *below;
        struct error cause;
        if (!entry_is_index(&entry)) {
            ok = check_leaf(checker, index, &entry);
        } else if (!index_open(index, &entry, &below, &cause)) {
            report(checker, FINDING_FAULT, index, block_of(index, &entry), &cause);
        } else {
            ok = check_index(checker, below);
            if (ok && entry.type == ENTRY_GDG && is_mendable(below) &&
                entry.generation_count != (uint16_t)below->entry_count) {
                entry.generation_count = (uint16_t)below->entry_count;
                ok = mend_entry(checker, index, &entry, "generation count");
            }
        }
    }
    return ok;
}

static void count_aliases(struct checker *checker, const struct index *root)
{
    struct entry entry;
    for (uint64_t cursor = 0; index_next(root, &cursor, &entry);) {
        if (entry.type != ENTRY_ALIAS)
            continue;
        size_t *count = map_get(&checker->alias_counts, &entry.alias_of, sizeof entry.alias_of);
        if (!count) {
            count = memory_new(1, sizeof *count);
            map_put(&checker->alias_counts, &entry.alias_of, sizeof entry.alias_of, count);
        }
        ++*count;
    }
}

static bool holds_nothing(const struct slot *slot)
{
    if (bytes_all(slot->data, CATALOG_DATA_SIZE, 0))
        return true;
    if (index_block_fault(slot->data))
        return false;
    struct index_block block = index_block_decode(slot->data);
    return index_block_last_name(&block, CONTROL_NAME) == CONTROL_NAME;
}

/* What the blocks themselves say the volume index's control entry should hold. */
struct census {
    struct ttr last;
    struct ttr first_free;
    bool chains_are_whole;
};

static bool check_block(struct checker *checker, struct census *census, struct slot *slot)
{
    if (!slot->owner && !slot->index && !slot_is_free(slot)) {
        bool can_free = census->chains_are_whole && holds_nothing(slot);
        REPORT(checker, can_free ? FINDING_REPAIRABLE : FINDING_FAULT, NULL, slot->address,
               "block %s is in use, but no index leads to it", ttr_text(slot->address).text);
        if (can_free && checker->repairs && !store_release(&checker->store, slot, checker->err))
            return false;
    }
    census->last = slot->address;
    if (slot_is_free(slot) && ttr_compare(slot->address, census->first_free) < 0)
        census->first_free = slot->address;
    return true;
}

static bool check_track(struct checker *checker, struct census *census, uint32_t track, bool *ends)
{
    struct store *store = &checker->store;
    bool is_formatted = track <= store_control(store).upper_limit.track;
    struct ttr address = {track, 1};
    struct slot *slot;
    struct error cause;
    if (!store_get(store, address, &slot, &cause) || !slot) {
        /* An extension that was never formatted is lawful, and is formatted when it is needed. */
        *ends = !is_formatted;
        if (is_formatted) {
            REPORT(checker, FINDING_FAULT, NULL, address, "relative track %u holds no blocks",
                   track);
            census->last = (struct ttr){track, (uint8_t)store->blocks_per_track};
        }
        return true;
    }
    while (slot) {
        if (!check_block(checker, census, slot))
            return false;
        address.record++;
        store_get(store, address, &slot, &cause);
    }
    return true;
}

static bool check_space(struct checker *checker, const struct index *root)
{
    struct census census = {.first_free = CATALOG_FULL, .chains_are_whole = !checker->has_faults};
    bool ends = false;
    for (uint32_t track = 0; !ends && track < checker->store.track_count; track++)
        if (!check_track(checker, &census, track, &ends))
            return false;
    struct control control = store_control(&checker->store);
    check_address(checker, root, "the upper limit", &control.upper_limit, census.last);
    bool both_full = ttr_compare(census.first_free, CATALOG_FULL) == 0 &&
                     control.first_free.track >> 8 == CATALOG_FULL.track >> 8;
    if (!both_full)
        check_address(checker, root, "the first free block", &control.first_free,
                      census.first_free);
    return mend_control(checker, root, &control);
}

static bool check_store(struct checker *checker)
{
    struct store *store = &checker->store;
    if (!space_is_marked(&store->dataset)) {
        REPORT(checker, FINDING_REPAIRABLE, NULL, store->first->address,
               "its DSCB lacks the format switch, so the system would format it anew");
        if (checker->repairs && !space_mark(store->volume, &store->dataset, checker->err))
            return false;
    }
    struct index *root = index_root(store);
    index_survey(store);
    count_aliases(checker, root);
    return check_index(checker, root) && check_space(checker, root) &&
           store_flush(store, checker->err);
}

static bool run(struct checker *checker)
{
    struct error cause;
    bool ok = true;
    if (store_reopen(&checker->store, &cause))
        ok = !checker->store.first || check_store(checker);
    else if (checker->findings)
        findings_add(checker->findings, FINDING_FAULT, "SYSCTLG", (struct cchhr){0}, "%s",
                     cause.message);
    index_drop_all(&checker->store);
    store_drop(&checker->store);
    map_clear(&checker->vcb_chains, NULL);
    map_clear(&checker->alias_counts, free);
    return ok;
}

bool catalog_check(struct volume *volume, const struct findings *findings, struct error *err)
{
    return run(&(struct checker){.store = {.volume = volume}, .findings = findings, .err = err});
}

bool catalog_repair(struct volume *volume, struct error *err)
{
    return volume_check_writable(volume, err) &&
           run(&(struct checker){.store = {.volume = volume}, .repairs = true, .err = err});
}
