#include "core/base/json.h"
#include "core/service/map/map.h"

static void write_dataset(struct json *json, const struct owner *owner)
{
    json_begin_object(json, NULL);
    json_string(json, "name", owner->name.text);
    json_string(json, "dsorg", dsorg_text(owner->dsorg).text);
    json_number(json, "tracks", owner->tracks);
    json_number(json, "used_tracks", owner->used_tracks);
    json_number(json, "extents", owner->extents);
    json_end_object(json);
}

static void write_area(struct json *json, const struct volume_map *map, const struct area *area)
{
    static const char *const KINDS[] = {
        [OWNER_FREE] = "free",      [OWNER_LABEL] = "label",           [OWNER_VTOC] = "vtoc",
        [OWNER_SHARED] = "overlap", [OWNER_FIRST_DATASET] = "dataset",
    };
    struct cchh first = cchh_of_track(area->tracks.first, map->device->heads);
    json_begin_object(json, NULL);
    json_string(json, "kind", KINDS[MIN_OF(area->owner, OWNER_FIRST_DATASET)]);
    json_number(json, "first_track", area->tracks.first.number);
    json_number(json, "cylinder", first.cylinder);
    json_number(json, "head", first.head);
    json_number(json, "tracks", area->tracks.count);
    if (area->owner >= OWNER_FIRST_DATASET) {
        json_string(json, "name", map->owners[area->owner].name.text);
        json_bool(json, "used", !area->unused);
    }
    json_end_object(json);
}

void volume_map_write_json(const struct volume_map *map, FILE *out)
{
    struct json json = {.out = out};
    json_begin_object(&json, NULL);
    json_string(&json, "volser", map->volser.text);
    json_string(&json, "device", map->device->name);
    json_number(&json, "heads", map->device->heads);
    json_number(&json, "tracks", map->tracks);
    json_number(&json, "free_tracks", map->owners[OWNER_FREE].tracks);
    json_begin_array(&json, "datasets");
    for (size_t i = OWNER_FIRST_DATASET; i < map->owner_count; i++)
        write_dataset(&json, &map->owners[i]);
    json_end_array(&json);
    json_begin_array(&json, "areas");
    for (size_t i = 0; i < map->area_count; i++)
        write_area(&json, map, &map->areas[i]);
    json_end_array(&json);
    json_end_object(&json);
}
