/* Reads, repairs and changes a damaged SYSCTLG. Repair must leave nothing that it could mend. */
#include "core/catalog/catalog.h"
#include "core/catalog/check.h"
#include "tests/fuzz/patches.h"

static const struct catalog_path *path_of(const char *text)
{
    static struct catalog_path paths[2];
    static size_t used;
    struct catalog_path *path = &paths[used++ % 2];
    require(catalog_path_parse(text, path, &err));
    return path;
}

static bool add(struct catalog *catalog, const char *name, size_t volume_count)
{
    struct volume_list list = {0};
    while (list.count < volume_count)
        list.volumes[list.count++] = catalog_volume_of(data_set.volume);
    return catalog_add(catalog, path_of(name), &list, true, &err);
}

static void make_catalog(void)
{
    struct generation_rules rules = {.limit = 4, .scratch = true};
    struct catalog_volume far = {0x30C02008, {{0xC6, 0xC1, 0xD9, 0x40, 0x40, 0x40}}};
    begin_change();
    struct catalog *catalog = catalog_new(volumes, NULL);
    require(catalog_build_index(catalog, path_of("G"), &rules, &err));
    for (unsigned i = 1; i <= 40; i++) {
        char name[32];
        snprintf(name, sizeof name, i <= 4 ? "G.G%04uV00" : "A.N%u", i);
        require(add(catalog, name, 1 + i % 6));
    }
    require(add(catalog, "B.C.D", 45) && add(catalog, "TOP", 1) &&
            catalog_build_alias(catalog, path_of("A")->levels, path_of("X")->levels, &err) &&
            catalog_connect(catalog, path_of("FAR")->levels, &far, &err) &&
            volume_set_end(volumes, true, &err));
    catalog_free(catalog);
}

static bool count_entry(void *context, const struct catalog_path *path,
                        const struct catalog_entry *entry, struct error *error)
{
    (void)path;
    (void)error;
    *(size_t *)context += entry->kind == CATALOG_DATASET;
    return true;
}

static void pass_over(void *context, const struct error *cause)
{
    (void)context;
    require(cause->kind != ERR_NONE);
}

static size_t count_data_sets(void)
{
    size_t count = 0;
    struct catalog *catalog = catalog_new(volumes, NULL);
    catalog_walk(catalog, &(struct catalog_path){0},
                 &(struct catalog_walker){count_entry, pass_over, &count}, &err);
    catalog_free(catalog);
    return count;
}

static void note_level(void *context, const struct finding *finding)
{
    *(unsigned *)context |= 1U << finding->level;
}

static bool has_findings(enum finding_level level)
{
    unsigned levels = 0;
    require(catalog_check(data_set.volume, &(struct findings){note_level, &levels}, &err));
    return levels & 1U << level;
}

/* A change that fails would end its transaction, so the next starts with nothing cached. */
static void settle(struct catalog **catalog, bool ok, bool *all_ok)
{
    if (ok)
        return;
    *all_ok = false;
    catalog_free(*catalog);
    *catalog = catalog_new(volumes, NULL);
}

static bool change_everything(void)
{
    struct catalog *catalog = catalog_new(volumes, NULL);
    struct simple_name next;
    bool ok = true;
    settle(&catalog, catalog_resolve_generation(catalog, path_of("G"), 1, &next, &err), &ok);
    settle(&catalog, add(catalog, "X.N20A", 5), &ok);
    settle(&catalog, add(catalog, "G.G0009V00", 7), &ok);
    settle(&catalog, add(catalog, "NEW.SUB.NAME", 1), &ok);
    settle(&catalog, catalog_remove(catalog, path_of("A.N11"), PRUNE_NONE, &err), &ok);
    settle(&catalog, catalog_remove(catalog, path_of("B.C.D"), PRUNE_EMPTY, &err), &ok);
    settle(&catalog, catalog_move_index(catalog, path_of("A"), path_of("Z"), &err), &ok);
    settle(&catalog, catalog_delete_alias(catalog, path_of("X")->levels, &err), &ok);
    settle(&catalog, catalog_delete_index(catalog, path_of("B"), &err), &ok);
    catalog_free(catalog);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    if (!volumes)
        make_catalog();
    begin_change();
    apply_patches("SYSCTLG", input, size);
    bool is_sound = false;
    if (size % 2 == 0) {
        size_t before = count_data_sets();
        require(catalog_repair(data_set.volume, &err));
        require(!has_findings(FINDING_REPAIRABLE) && count_data_sets() >= before);
        is_sound = !has_findings(FINDING_FAULT);
    }
    if (change_everything() && is_sound)
        require(!has_findings(FINDING_REPAIRABLE) && !has_findings(FINDING_FAULT));
    undo_change();
    return 0;
}
