/* catalog list and catalog locate. */
#include "cli/catalog/operands.h"
#include "cli/catalog/verbs.h"
#include "core/base/json.h"
#include "core/base/number.h"

static const char *const KIND_NAMES[] = {
    [CATALOG_INDEX] = "index", [CATALOG_GDG] = "gdg",   [CATALOG_DATASET] = "dataset",
    [CATALOG_ALIAS] = "alias", [CATALOG_CVOL] = "cvol",
};

enum { NAME_WIDTH = 44, KIND_WIDTH = 7, BYTES_PER_LINE = 16 };

struct listing {
    struct call *call;
    bool as_json;
    struct json json;
};

static struct field_text device_code_text(const struct catalog_volume *listed)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%08X", listed->ucb_type);
    return result;
}

static void put_entry_json(struct json *json, const char *name, const struct catalog_entry *entry)
{
    json_begin_object(json, NULL);
    json_string(json, "name", name);
    json_string(json, "type", KIND_NAMES[entry->kind]);
    json_string(json, "catalog", volser_text(volume_serial(entry->home)).text);
    if (!ttr_is_none(entry->block))
        json_string(json, "block", ttr_text(entry->block).text);
    if (entry->kind == CATALOG_ALIAS)
        json_string(json, "alias_of", simple_name_text(&entry->alias_of).text);
    if (entry->kind == CATALOG_GDG) {
        json_number(json, "generations", entry->generation_count);
        json_number(json, "limit", entry->rules.limit);
        json_bool(json, "empty", entry->rules.empty);
        json_bool(json, "delete", entry->rules.scratch);
    }
    if (entry->kind == CATALOG_DATASET || entry->kind == CATALOG_CVOL) {
        json_begin_array(json, "volumes");
        for (size_t i = 0; i < entry->volumes.count; i++) {
            const struct catalog_volume *listed = &entry->volumes.volumes[i];
            json_begin_object(json, NULL);
            json_string(json, "volser", volser_text(&listed->volser).text);
            json_string(json, "device_code", device_code_text(listed).text);
            json_number(json, "sequence", listed->file_sequence);
            json_end_object(json);
        }
        json_end_array(json);
    }
    json_end_object(json);
}

static void print_entry(const char *name, const struct catalog_entry *entry)
{
    printf("%-*s %s", NAME_WIDTH, name, KIND_NAMES[entry->kind]);
    if (entry->kind == CATALOG_ALIAS)
        printf("   of %s", simple_name_text(&entry->alias_of).text);
    if (entry->kind == CATALOG_GDG)
        printf("     %u of %u%s%s", entry->generation_count, entry->rules.limit,
               entry->rules.empty ? ", empty" : "", entry->rules.scratch ? ", delete" : "");
    if (entry->kind == CATALOG_CVOL)
        printf("   ");
    for (size_t i = 0; i < entry->volumes.count; i++) {
        const struct catalog_volume *listed = &entry->volumes.volumes[i];
        if (i > 0)
            printf("\n%*s", NAME_WIDTH + 1 + KIND_WIDTH, "");
        printf(" %-6s %s", volser_text(&listed->volser).text, device_code_text(listed).text);
        if (catalog_volume_is_tape(listed))
            printf(" tape file %u", listed->file_sequence);
    }
    printf("\n");
}

static bool show_entry(void *context, const struct catalog_path *path,
                       const struct catalog_entry *entry, struct error *err)
{
    struct listing *listing = context;
    (void)err;
    if (listing->as_json)
        put_entry_json(&listing->json, catalog_path_text(path).text, entry);
    else
        print_entry(catalog_path_text(path).text, entry);
    return true;
}

static void report_unreadable(void *context, const struct error *cause)
{
    struct listing *listing = context;
    log_note(listing->call->log, "%s", cause->message);
    listing->call->status = STATUS_FAILED;
}

static struct listing listing_for(struct call *call)
{
    return (struct listing){call, call_has(call, "json"), {.out = stdout}};
}

static bool parse_true_name(struct system *system, const char *text, struct catalog_path *path,
                            int *relative, struct error *err)
{
    return parse_catalog_name(system->catalog, text, path, relative, err) &&
           (path->count == 1 || catalog_true_path(system->catalog, path, path, err));
}

bool run_catalog_list(struct call *call, struct error *err)
{
    struct system *system;
    struct catalog_path path = {0};
    int relative;
    if (!call_open_system(call, call->operands[0], IMAGE_READ, &system, err) ||
        (call->operand_count > 1 &&
         !parse_true_name(system, call->operands[1], &path, &relative, err)))
        return false;
    struct listing listing = listing_for(call);
    struct catalog_walker walker = {show_entry, report_unreadable, &listing};
    if (listing.as_json)
        json_begin_array(&listing.json, NULL);
    bool ok = catalog_walk(system->catalog, &path, &walker, err);
    if (listing.as_json)
        json_end_array(&listing.json);
    return ok;
}

static bool locate_block(struct listing *listing, struct system *system, const char *text,
                         struct error *err)
{
    struct ttr address;
    uint8_t key[CATALOG_KEY_SIZE];
    uint8_t data[CATALOG_DATA_SIZE];
    char hex[2 * CATALOG_DATA_SIZE + 1];
    if (!parse_ttr(text, &address, err) ||
        !catalog_read_block(system->catalog, address, key, data, err))
        return false;
    if (listing->as_json) {
        json_begin_object(&listing->json, NULL);
        json_string(&listing->json, "block", ttr_text(address).text);
        json_string(&listing->json, "key", hex_format(key, sizeof key, hex));
        json_string(&listing->json, "data", hex_format(data, sizeof data, hex));
        json_end_object(&listing->json);
        return true;
    }
    printf("block %s, key %s\n", ttr_text(address).text, hex_format(key, sizeof key, hex));
    for (size_t at = 0; at < sizeof data; at += BYTES_PER_LINE) {
        char characters[BYTES_PER_LINE + 1];
        ebcdic_get_field(data + at, BYTES_PER_LINE, characters);
        printf("%02zX  %s  %s\n", at, hex_format(data + at, BYTES_PER_LINE, hex), characters);
    }
    return true;
}

bool run_catalog_locate(struct call *call, struct error *err)
{
    const char *block = call_value(call, "block");
    if ((block != NULL) == (call->operand_count > 1))
        return fail(err, ERR_USAGE, "give either a name or --block");
    struct system *system;
    if (!call_open_system(call, call->operands[0], IMAGE_READ, &system, err))
        return false;
    struct listing listing = listing_for(call);
    if (block)
        return locate_block(&listing, system, block, err);

    struct catalog_path path;
    int relative;
    if (!parse_true_name(system, call->operands[1], &path, &relative, err))
        return false;
    /* A generation yet to come has a name, and no volumes. */
    struct catalog_path known = path;
    struct catalog_entry entry;
    known.count -= relative > 0;
    if (!catalog_locate(system->catalog, &known, &entry, err))
        return false;
    if (relative > 0)
        entry = (struct catalog_entry){.kind = CATALOG_DATASET, .home = entry.home};
    return show_entry(&listing, &path, &entry, err);
}
