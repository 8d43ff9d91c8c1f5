#include "cli/files/row.h"

#include <inttypes.h>

#define DATASET_COLUMNS "%-6s %-4s %-5s %5s %7s %6s %6s %3s %-10s %-10s "
#define MEMBER_COLUMNS "%-6s %-5s %-10s %-19s %6s %6s %6s %-8s "

static struct field_text number_text(uint64_t number)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "%" PRIu64, number);
    return result;
}

static const char *or_dash(const char *text)
{
    return *text ? text : "-";
}

void row_print_heading(const struct row *row, bool is_of_members)
{
    if (is_of_members)
        printf(MEMBER_COLUMNS, "TTR", "VV.MM", "CREATED", "CHANGED", "LINES", "INIT", "MOD",
               "USER");
    else
        printf(DATASET_COLUMNS, "VOLUME", "ORG", "RECFM", "LRECL", "BLKSIZE", "TRACKS", "USED",
               "EXT", "CREATED", "EXPIRES");
    printf(row->has_size ? "     BYTES NAME\n" : "NAME\n");
}

static void print_dataset(const struct part *part)
{
    const struct dataset *dataset = &part->dataset;
    printf(DATASET_COLUMNS, volser_text(volume_serial(part->volume)).text,
           or_dash(dsorg_text(dataset->dcb.dsorg).text),
           or_dash(recfm_text(dataset->dcb.recfm).text), number_text(dataset->dcb.lrecl).text,
           number_text(dataset->dcb.blksize).text, number_text(dataset_tracks(dataset)).text,
           number_text(dataset_used_tracks(dataset)).text, number_text(dataset->extent_count).text,
           or_dash(julian_date_text(dataset->created).text),
           or_dash(julian_date_text(dataset->expires).text));
}

static void print_member(const struct description *description)
{
    const struct ispf_statistics *statistics = &description->statistics;
    struct field_text start = ttr_text(description->member.start);
    if (description->has_statistics)
        printf(MEMBER_COLUMNS, start.text, ispf_version_text(statistics).text,
               or_dash(julian_date_text(statistics->created).text),
               ispf_time_text(statistics->changed).text, number_text(statistics->lines).text,
               number_text(statistics->initial_lines).text,
               number_text(statistics->modified_lines).text, or_dash(statistics->user));
    else
        printf(MEMBER_COLUMNS, start.text, "-", "-", "-", "-", "-", "-", "-");
}

void row_print(const struct row *row)
{
    const struct description *description = &row->description;
    if (description->is_member)
        print_member(description);
    else if (description->has_dataset)
        print_dataset(&description->part);
    else
        printf(DATASET_COLUMNS, "-", "-", "-", "-", "-", "-", "-", "-", "-", "-");
    if (row->has_size)
        printf("%10" PRIu64 " ", row->size);
    printf("%s%s", row->name, row->type == S_IFDIR ? "/" : "");
    if (row->link_target)
        printf(" -> %s", row->link_target);
    if (description->member.is_alias)
        printf(" (alias of %s)", simple_name_text(&description->main_name).text);
    if (description->has_dataset && description->part.dataset.damage)
        printf(" (damaged: %s)", description->part.dataset.damage);
    putchar('\n');
}

static void write_if_set(struct json *json, const char *key, const char *text)
{
    json_string(json, key, *text ? text : NULL);
}

static void write_dataset(const struct description *description, struct json *json)
{
    const struct dataset *dataset = &description->part.dataset;
    json_string(json, "dsname", dsname_text(&dataset->name).text);
    json_string(json, "volser", volser_text(volume_serial(description->part.volume)).text);
    write_if_set(json, "dsorg", dsorg_text(dataset->dcb.dsorg).text);
    write_if_set(json, "recfm", recfm_text(dataset->dcb.recfm).text);
    json_number(json, "lrecl", dataset->dcb.lrecl);
    json_number(json, "blksize", dataset->dcb.blksize);
    json_number(json, "keylen", dataset->dcb.keylen);
    json_number(json, "tracks", dataset_tracks(dataset));
    json_number(json, "used_tracks", dataset_used_tracks(dataset));
    json_number(json, "extents", (int64_t)dataset->extent_count);
    write_if_set(json, "created", julian_date_text(dataset->created).text);
    write_if_set(json, "expires", julian_date_text(dataset->expires).text);
    json_bool(json, "cataloged", description->is_cataloged);
    if (dataset->damage)
        json_string(json, "damage", dataset->damage);
}

static void write_member(const struct description *description, struct json *json)
{
    const struct ispf_statistics *statistics = &description->statistics;
    json_string(json, "ttr", ttr_text(description->member.start).text);
    json_string(json, "alias_of",
                description->member.is_alias ? simple_name_text(&description->main_name).text
                                             : NULL);
    if (!description->has_statistics)
        return;
    json_begin_object(json, "ispf");
    json_string(json, "version", ispf_version_text(statistics).text);
    write_if_set(json, "created", julian_date_text(statistics->created).text);
    json_string(json, "changed", ispf_time_text(statistics->changed).text);
    json_number(json, "lines", statistics->lines);
    json_number(json, "initial_lines", statistics->initial_lines);
    json_number(json, "modified_lines", statistics->modified_lines);
    json_string(json, "user", statistics->user);
    json_end_object(json);
}

static const char *type_name(const struct row *row)
{
    if (row->description.is_member)
        return "member";
    if (row->description.has_dataset)
        return row->type == S_IFDIR ? "library" : "dataset";
    return row->type == S_IFLNK ? "link" : "folder";
}

void row_write_json(const struct row *row, struct json *json)
{
    json_begin_object(json, NULL);
    json_string(json, "name", row->name);
    json_string(json, "path", row->path);
    json_string(json, "type", type_name(row));
    if (row->link_target)
        json_string(json, "target", row->link_target);
    if (row->has_size)
        json_number(json, "size", (int64_t)row->size);
    if (row->description.is_member)
        write_member(&row->description, json);
    else if (row->description.has_dataset)
        write_dataset(&row->description, json);
    json_end_object(json);
}
