#include "cli/space/commands.h"
#include "cli/space/report.h"
#include "core/base/number.h"

enum { CCHHR_DIGITS = 10, HEX_LINE_BYTES = 20 };

static bool parse_cchhr(const char *text, struct cchhr *address, struct error *err)
{
    uint64_t number;
    if (!hex_parse(text, CCHHR_DIGITS, CCHHR_DIGITS, &number))
        return fail(err, ERR_USAGE, "'%s' is no CCHHR: that is ten hex digits, such as 0000000101",
                    text);
    *address = (struct cchhr){{(uint16_t)(number >> 24), (uint16_t)(number >> 8)}, (uint8_t)number};
    return true;
}

static void report_extent(struct report *report, struct extent extent)
{
    if (!extent.type)
        return;
    report_begin_row(report);
    report_hex(report, "type", extent.type, 2);
    report_number(report, "sequence", extent.sequence);
    report_number(report, "first_cylinder", extent.first.cylinder);
    report_number(report, "first_head", extent.first.head);
    report_number(report, "last_cylinder", extent.last.cylinder);
    report_number(report, "last_head", extent.last.head);
    report_end_row(report);
}

static void report_own_extents(struct report *report, const struct dscb *dscb)
{
    report_begin_list(report, "extents");
    for (size_t i = 0; i < dscb_extent_capacity(dscb_format(dscb)); i++)
        report_extent(report, dscb_extent(dscb, i));
    report_end_list(report);
}

/* With those of its format 3s, if they can be trusted. */
static void report_all_extents(struct report *report, const struct volume *volume,
                               struct cchhr address, const struct dscb *dscb)
{
    struct dsname name = format1_name(dscb);
    struct dataset dataset;
    if (!vtoc_find(volume, &name, &dataset) || cchhr_is_below(dataset.address, address)) {
        report_own_extents(report, dscb);
    } else if (dataset.damage) {
        report_text(report, "damage", dataset.damage);
        report_own_extents(report, dscb);
    } else {
        report_begin_list(report, "extents");
        report_extent(report, dataset.user_labels);
        for (size_t i = 0; i < dataset.extent_count; i++)
            report_extent(report, dataset.extents[i]);
        report_end_list(report);
    }
}

static void report_format1(struct report *report, const struct dscb *dscb)
{
    struct dataset dataset = {0};
    struct format1_details details = format1_details(dscb);
    format1_decode(dscb, &dataset);
    report_text(report, "dsname", dsname_text(&dataset.name).text);
    report_text(report, "first_volume", volser_text(&dataset.first_volume).text);
    report_number(report, "volume_sequence", dataset.volume_sequence);
    report_text(report, "created", julian_date_text(dataset.created).text);
    report_text(report, "expires", julian_date_text(dataset.expires).text);
    report_text(report, "referenced", julian_date_text(dataset.referenced).text);
    report_text(report, "system_code", details.system_code);
    report_text(report, "dsorg", dsorg_text(dataset.dcb.dsorg).text);
    report_text(report, "recfm", recfm_text(dataset.dcb.recfm).text);
    report_number(report, "lrecl", dataset.dcb.lrecl);
    report_number(report, "blksize", dataset.dcb.blksize);
    report_number(report, "keylen", dataset.dcb.keylen);
    report_number(report, "key_position", details.key_position);
    report_hex(report, "option_codes", details.option_codes, 2);
    report_hex(report, "indicators", dataset.indicators, 2);
    report_hex(report, "space_flags", dataset.space_flags, 2);
    report_number(report, "secondary", dataset.secondary);
    report_number(report, "directory_bytes", dataset.directory_bytes);
    report_number(report, "last_track", dataset.last_block.track);
    report_number(report, "last_record", dataset.last_block.record);
    report_number(report, "track_balance", dataset.track_balance);
    report_number(report, "extent_count", (uint32_t)format1_extent_count(dscb));
}

static void report_format4(struct report *report, const struct dscb *dscb)
{
    struct format4 format4 = format4_decode(dscb);
    report_text(report, "highest_format1", cchhr_text(format4.highest_format1).text);
    report_number(report, "free_dscbs", format4.free_dscbs);
    report_hex(report, "next_alternate",
               (uint32_t)format4.next_alternate.cylinder << 16 | format4.next_alternate.head, 8);
    report_number(report, "alternates_left", format4.alternates_left);
    report_hex(report, "indicators", format4.indicators, 2);
    report_number(report, "cylinders", format4.cylinders);
    report_number(report, "heads", format4.heads);
    report_number(report, "track_length", format4.track_length);
    report_hex(report, "keyed_overhead", format4.constants.keyed_overhead, 4);
    report_number(report, "key_overhead", format4.constants.key_overhead);
    report_hex(report, "device_flags", format4.constants.flags, 2);
    report_number(report, "tolerance", format4.constants.tolerance);
    report_number(report, "dscbs_per_track", format4.dscbs_per_track);
    report_number(report, "directory_blocks_per_track", format4.directory_blocks_per_track);
    report_text(report, "first_format6", cchhr_text(format4.first_format6).text);
    report_begin_list(report, "extents");
    report_extent(report, format4.extent);
    report_end_list(report);
}

static void report_space_entries(struct report *report, const struct dscb *dscb,
                                 const char *rest_name)
{
    report_begin_list(report, "entries");
    for (size_t i = 0; i < SPACE_ENTRIES_PER_DSCB; i++) {
        struct space_entry entry = dscb_space_entry(dscb, i);
        if (!entry.first_track && !entry.cylinders && !entry.rest)
            continue;
        report_begin_row(report);
        report_number(report, "first_track", entry.first_track);
        report_number(report, "cylinders", entry.cylinders);
        report_number(report, rest_name, entry.rest);
        report_end_row(report);
    }
    report_end_list(report);
}

static void report_format7(struct report *report, const struct dscb *dscb, uint32_t heads)
{
    report_begin_list(report, "entries");
    for (size_t i = 0; i < FORMAT7_ENTRIES; i++) {
        if (format7_entry(dscb, i).count)
            report_range(report, format7_entry(dscb, i), heads);
    }
    report_end_list(report);
}

static void report_dscb(struct report *report, const struct volume *volume, struct cchhr address,
                        const struct dscb *dscb)
{
    enum dscb_format format = dscb_format(dscb);
    report_text(report, "volser", volser_text(volume_serial(volume)).text);
    report_text(report, "cchhr", cchhr_text(address).text);
    if (format > DSCB_EAV_ATTRIBUTES) {
        report_text(report, "format", "");
        return;
    }
    report_number(report, "format", format);
    if (dscb_format_is_dataset(format)) {
        report_format1(report, dscb);
        report_all_extents(report, volume, address, dscb);
    } else if (format == DSCB_ISAM) {
        report_number(report, "cylinder_overflow_tracks", format2_cylinder_overflow_tracks(dscb));
    } else if (format == DSCB_EXTENSION) {
        report_own_extents(report, dscb);
    } else if (format == DSCB_VTOC) {
        report_format4(report, dscb);
    } else if (format == DSCB_FREE_SPACE || format == DSCB_SHARED_SPACE) {
        report_space_entries(report, dscb, format == DSCB_FREE_SPACE ? "tracks" : "datasets");
    } else if (format == DSCB_LARGE_FREE_SPACE) {
        report_format7(report, dscb, volume_device(volume)->heads);
    }
    if (format != DSCB_FREE && format != DSCB_VTOC)
        report_text(report, "next", cchhr_text(dscb_next(dscb)).text);
}

static void print_dscb(const struct call *call, const struct volume *volume, struct cchhr address,
                       const struct dscb *dscb)
{
    char hex[2 * DSCB_SIZE + 1];
    hex_format(dscb->bytes, DSCB_SIZE, hex);
    if (call_has(call, "hex") && !call_has(call, "json")) {
        for (size_t i = 0; i < DSCB_SIZE; i += HEX_LINE_BYTES)
            printf("%.*s\n", 2 * HEX_LINE_BYTES, hex + 2 * i);
        return;
    }
    struct report report = report_begin(call);
    report_dscb(&report, volume, address, dscb);
    if (report.as_json)
        report_text(&report, "hex", hex);
    report_end(&report);
}

static bool obtain_named(struct call *call, struct error *err)
{
    struct part part;
    struct cchhr address;
    struct dscb dscb;
    if (!call_find_dataset(call, call->operands[1], &part, err))
        return err->kind == ERR_NOT_FOUND &&
               fail_code(err, ERR_NOT_FOUND, "Obtain", OBTAIN_NOT_FOUND, "%s", err->message);
    if (!dadsm_obtain_by_name(part.volume, &part.dataset.name, &address, &dscb, err))
        return false;
    print_dscb(call, part.volume, address, &dscb);
    return true;
}

bool run_obtain(struct call *call, struct error *err)
{
    const char *cchhr = call_value(call, "cchhr");
    struct system *system;
    if (cchhr && call->operand_count > 1)
        return fail(err, ERR_USAGE, "give a name or --cchhr, not both");
    if (!call_open_system(call, call->operands[0], IMAGE_READ, &system, err))
        return false;
    if (call->operand_count > 1)
        return obtain_named(call, err);
    if (volume_set_count(system->volumes) > 1)
        return fail(err, ERR_USAGE, "without a data set's name, obtain takes one image");

    const struct volume *volume = volume_set_at(system->volumes, 0);
    struct cchhr address = vtoc_format4_address(volume);
    struct dscb dscb;
    if ((cchhr && !parse_cchhr(cchhr, &address, err)) ||
        !dadsm_obtain_at(volume, address, &dscb, err))
        return false;
    print_dscb(call, volume, address, &dscb);
    return true;
}
