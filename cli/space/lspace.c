#include "cli/space/commands.h"
#include "cli/space/report.h"

static void report_space(const struct call *call, struct volume *volume)
{
    struct free_space space = dadsm_lspace(volume);
    struct report report = report_begin(call);
    report_text(&report, "volser", volser_text(volume_serial(volume)).text);
    report_text(&report, "device", volume_device(volume)->name);
    report_text(&report, "message", free_space_text(&space).text);
    report_number(&report, "volume_tracks", volume_tracks(volume));
    report_number(&report, "free_tracks", space.total_tracks);
    report_number(&report, "cylinders", space.cylinders);
    report_number(&report, "tracks", space.tracks);
    report_number(&report, "extents", space.extents);
    report_number(&report, "largest_cylinders", space.largest_cylinders);
    report_number(&report, "largest_tracks", space.largest_tracks);
    report_number(&report, "datasets", (uint32_t)vtoc_dataset_count(volume));
    report_number(&report, "dscbs", space.total_dscbs);
    report_number(&report, "free_dscbs", space.free_dscbs);
    if (call_has(call, "extents")) {
        const struct range_list *free = volume_free_extents(volume);
        report_begin_list(&report, "free_extents");
        for (size_t i = 0; i < free->count; i++)
            report_range(&report, free->items[i], volume_device(volume)->heads);
        report_end_list(&report);
    }
    report_end(&report);
}

bool run_lspace(struct call *call, struct error *err)
{
    struct system *system;
    if (!call_open_system(call, call->operands[0], IMAGE_READ, &system, err))
        return false;
    bool as_text = !call_has(call, "json");
    for (size_t i = 0; i < volume_set_count(system->volumes); i++) {
        struct volume *volume = volume_set_at(system->volumes, i);
        if (as_text && call_has(call, "message")) {
            struct free_space space = dadsm_lspace(volume);
            puts(free_space_text(&space).text);
            continue;
        }
        if (as_text && i > 0)
            putchar('\n');
        report_space(call, volume);
    }
    return true;
}
