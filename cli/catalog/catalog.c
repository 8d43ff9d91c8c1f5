/* The verbs of `dasdfs catalog`; those that only read are in listing.c. */
#include "cli/catalog/operands.h"
#include "cli/catalog/verbs.h"

struct request {
    struct call *call;
    struct system *system;
    struct catalog *catalog;
    struct catalog_path path; /* the first operand after the verb */
};

typedef bool change_function(struct request *request, struct error *err);

static bool run_change(struct call *call, change_function *change, struct error *err)
{
    struct request request = {.call = call};
    int relative;
    if (!call_open_system(call, call->operands[0], IMAGE_WRITE, &request.system, err))
        return false;
    request.catalog = request.system->catalog;
    catalog_set_erase(request.catalog, request.system->scratch.erase);
    if (call->operand_count > 1 &&
        !parse_catalog_name(request.catalog, call->operands[1], &request.path, &relative, err))
        return false;
    struct volume_set *set = request.system->volumes;
    return volume_set_begin(set, err) && volume_set_end(set, change(&request, err), err);
}

/* Defines run_NAME, which runs the change that follows as one transaction. */
#define CHANGE(name) \
    static change_function name; \
    static bool run_##name(struct call *call, struct error *err) \
    { \
        return run_change(call, name, err); \
    } \
    static bool name(struct request *request, struct error *err)

static bool check_high_level(const struct catalog_path *path, struct error *err)
{
    return path->count == 1 ||
           fail_code(err, ERR_INVALID, "INDEX", 8, "%s: this takes a name of one level",
                     catalog_path_text(path).text);
}

CHANGE(format)
{
    return catalog_format(catalog_master(request->catalog), err);
}

CHANGE(bldx)
{
    return catalog_build_index(request->catalog, &request->path, NULL, err);
}

static bool allocate_model(const struct request *request, const char *list, struct error *err)
{
    struct attributes attributes = {0};
    struct catalog_path path;
    struct catalog_entry group;
    struct dsname name;
    struct dataset model;
    if (!attributes_parse(&attributes, list, err))
        return false;
    attributes.space = (struct space_request){.unit = SPACE_TRACKS};
    return catalog_true_path(request->catalog, &request->path, &path, err) &&
           catalog_locate(request->catalog, &path, &group, err) &&
           catalog_path_to_dsname(&path, &name, err) &&
           dadsm_allocate(group.home, &name, &attributes, &model, err);
}

CHANGE(bldg)
{
    uint32_t limit = 0;
    const char *model = call_value(request->call, "model");
    if (!call_has(request->call, "limit"))
        return fail(err, ERR_USAGE, "say how many generations to keep, with --limit");
    if (!call_number(request->call, "limit", 1, UINT8_MAX, &limit, err))
        return false;
    struct generation_rules rules = {(uint8_t)limit, call_has(request->call, "empty"),
                                     call_has(request->call, "delete")};
    return catalog_build_index(request->catalog, &request->path, &rules, err) &&
           (!model || allocate_model(request, model, err));
}

CHANGE(dltx)
{
    return catalog_delete_index(request->catalog, &request->path, err);
}

CHANGE(rename_index)
{
    struct catalog_path to;
    return catalog_path_parse(request->call->operands[2], &to, err) &&
           lifecycle_rename_index(request->system, &request->path, &to, err);
}

CHANGE(blda)
{
    struct catalog_path alias;
    return check_high_level(&request->path, err) &&
           catalog_path_parse(request->call->operands[2], &alias, err) &&
           check_high_level(&alias, err) &&
           catalog_build_alias(request->catalog, request->path.levels, alias.levels, err);
}

CHANGE(dlta)
{
    return check_high_level(&request->path, err) &&
           catalog_delete_alias(request->catalog, request->path.levels, err);
}

CHANGE(lnkx)
{
    struct catalog_volume cvol;
    return check_high_level(&request->path, err) &&
           parse_catalog_volume(request->system->volumes, request->call->operands[2], &cvol, err) &&
           catalog_connect(request->catalog, request->path.levels, &cvol, err);
}

CHANGE(drpx)
{
    return check_high_level(&request->path, err) &&
           catalog_disconnect(request->catalog, request->path.levels, err);
}

static bool find_only_volume(const struct request *request, struct volume_list *volumes,
                             struct error *err)
{
    const struct volume_set *set = request->system->volumes;
    struct catalog_path path;
    struct dsname name;
    struct dataset dataset;
    if (!catalog_true_path(request->catalog, &request->path, &path, err) ||
        !catalog_path_to_dsname(&path, &name, err))
        return false;
    size_t found = 0;
    for (size_t i = 0; i < volume_set_count(set); i++) {
        if (vtoc_find(volume_set_at(set, i), &name, &dataset)) {
            volumes->volumes[0] = catalog_volume_of(volume_set_at(set, i));
            found++;
        }
    }
    volumes->count = 1;
    return found == 1 ||
           fail(err, found ? ERR_INVALID : ERR_NOT_FOUND, "%s is on %s, so name its volumes",
                dsname_text(&name).text, found ? "several volumes" : "no mounted volume");
}

static bool take_volumes(const struct request *request, struct volume_list *volumes,
                         struct error *err)
{
    volumes->count = request->call->operand_count - 2;
    if (volumes->count == 0)
        return find_only_volume(request, volumes, err);
    for (size_t i = 0; i < volumes->count; i++)
        if (!parse_catalog_volume(request->system->volumes, request->call->operands[i + 2],
                                  &volumes->volumes[i], err))
            return false;
    return true;
}

CHANGE(cat)
{
    struct volume_list volumes;
    return take_volumes(request, &volumes, err) &&
           catalog_add(request->catalog, &request->path, &volumes, false, err);
}

CHANGE(catbx)
{
    struct volume_list volumes;
    return take_volumes(request, &volumes, err) &&
           catalog_add(request->catalog, &request->path, &volumes, true, err);
}

CHANGE(recat)
{
    struct volume_list volumes;
    return take_volumes(request, &volumes, err) &&
           catalog_replace(request->catalog, &request->path, &volumes, err);
}

CHANGE(uncat)
{
    return catalog_remove(request->catalog, &request->path, PRUNE_NONE, err);
}

CHANGE(ucatdx)
{
    return catalog_remove(request->catalog, &request->path, PRUNE_EMPTY, err);
}

static const struct flag LIST_FLAGS[] = {JSON_FLAG, {0}};

static const struct flag LOCATE_FLAGS[] = {
    {"block", 0, "TTR", "read this block of SYSCTLG, given as six hexadecimal digits"},
    JSON_FLAG,
    {0},
};

static const struct flag BLDG_FLAGS[] = {
    {"limit", 0, "N", "keep this many generations, 1 to 255"},
    {"empty", 0, NULL, "past the limit, drop all generations and not just the oldest"},
    {"delete", 0, NULL, "scratch the generations that are dropped"},
    {"model", 0, "ATTRIBUTES", "allocate a model DSCB, such as recfm=vb,lrecl=255"},
    {0},
};

static const char VOLUME_DETAILS[] =
    "A VOLUME is VOLSER[:DEVICE[:SEQUENCE]]. One that is not mounted needs its DEVICE: a disk such "
    "as 3330, or tape, or a device code of eight hexadecimal digits. SEQUENCE is the file's number "
    "on a tape. Without a VOLUME, the mounted one that holds the data set is taken.";

enum { WITH_VOLUMES = 2 + CATALOG_MAX_VOLUMES };

const struct command CATALOG_VERBS[] = {
    {"list", "IMAGE [INDEX]", "print the whole catalog, or all below an index", NULL, LIST_FLAGS, 1,
     2, true, run_catalog_list},
    {"locate", "IMAGE [NAME]", "print one entry, or one block",
     "NAME may start with an alias, and may be a relative generation such as 'A.PAY(-1)'.",
     LOCATE_FLAGS, 1, 2, true, run_catalog_locate},
    {"catalog", "IMAGE NAME [VOLUME...]", "catalog a data set in an index that exists",
     VOLUME_DETAILS, NULL, 2, WITH_VOLUMES, true, run_cat},
    {"catbx", "IMAGE NAME [VOLUME...]", "catalog a data set, and build the indexes that it needs",
     VOLUME_DETAILS, NULL, 2, WITH_VOLUMES, true, run_catbx},
    {"recat", "IMAGE NAME [VOLUME...]", "change the volumes of a cataloged data set",
     VOLUME_DETAILS, NULL, 2, WITH_VOLUMES, true, run_recat},
    {"uncat", "IMAGE NAME", "uncatalog a data set", NULL, NULL, 2, 2, true, run_uncat},
    {"ucatdx", "IMAGE NAME", "uncatalog a data set, and delete the indexes that it leaves empty",
     "The high-level index stays.", NULL, 2, 2, true, run_ucatdx},
    {"bldx", "IMAGE INDEX", "build an index", NULL, NULL, 2, 2, true, run_bldx},
    {"bldg", "IMAGE GROUP", "build a generation data group", NULL, BLDG_FLAGS, 2, 2, true,
     run_bldg},
    {"dltx", "IMAGE INDEX", "delete an empty index or generation data group", NULL, NULL, 2, 2,
     true, run_dltx},
    {"rename", "IMAGE INDEX NEW", "rename an index, and every data set below it", NULL, NULL, 3, 3,
     true, run_rename_index},
    {"blda", "IMAGE INDEX ALIAS", "give a high-level index an alias", NULL, NULL, 3, 3, true,
     run_blda},
    {"dlta", "IMAGE ALIAS", "delete an alias", NULL, NULL, 2, 2, true, run_dlta},
    {"lnkx", "IMAGE INDEX VOLUME", "connect a high-level index on another control volume",
     "VOLUME is VOLSER, or VOLSER:DEVICE if it is not mounted.", NULL, 3, 3, true, run_lnkx},
    {"drpx", "IMAGE INDEX", "disconnect it again", NULL, NULL, 2, 2, true, run_drpx},
    {"format", "IMAGE", "allocate and format an empty SYSCTLG", NULL, NULL, 1, 1, true, run_format},
    {0},
};
