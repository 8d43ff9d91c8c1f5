/* devtype and trkcalc */
#include "cli/space/commands.h"
#include "cli/space/report.h"

enum { TRKCALC_NO_FIT = 4, TRKCALC_PART_FITS = 8 };

bool parse_device(const char *name, const struct device **device, struct error *err)
{
    *device = device_find(name);
    if (*device)
        return true;
    error_set(err, ERR_INVALID, "there is no CKD device '%s'; there are", name);
    for (size_t i = 0; device_at(i); i++)
        error_append(err, "%s %s", i ? "," : "", device_at(i)->name);
    return false;
}

static void report_size(struct report *report, const struct device *device)
{
    report_text(report, "device", device->name);
    report_number(report, "cylinders", device->cylinders);
    report_number(report, "heads", device->heads);
    report_number(report, "max_record", device->max_data_length);
}

static void report_device(struct report *report, const struct device *device)
{
    struct devtype devtype = device_devtype(device);
    const struct device_constants *constants = &devtype.constants;
    char devtab[40];
    snprintf(devtab, sizeof devtab, "%04X%04X%04X%04X%02X%02X%04X", devtype.cylinders,
             device->heads, device_empty_balance(device), constants->keyed_overhead,
             constants->key_overhead, constants->flags, constants->tolerance);
    report_size(report, device);
    report_number(report, "alternate_cylinders", device->alternate_cylinders);
    report_number(report, "track_length", device_empty_balance(device));
    report_number(report, "max_blksize", devtype.max_block_size);
    report_number(report, "dscbs_per_track",
                  device_records_per_track(device, DSCB_KEY_SIZE, DSCB_DATA_SIZE));
    report_number(
        report, "directory_blocks_per_track",
        device_records_per_track(device, DIRECTORY_BLOCK_KEY_SIZE, DIRECTORY_BLOCK_DATA_SIZE));
    report_hex(report, "ucb_type", device->ucb_type, 8);
    report_text(report, "devtab", devtab);
    if (devtype.sector_word)
        report_hex(report, "rps", devtype.sector_word, 8);
}

bool run_devtype(struct call *call, struct error *err)
{
    const struct device *device = NULL;
    if (call->operand_count && !parse_device(call->operands[0], &device, err))
        return false;
    struct report report = report_begin(call);
    if (device) {
        report_device(&report, device);
    } else {
        report_begin_list(&report, "devices");
        for (size_t i = 0; device_at(i); i++) {
            report_begin_row(&report);
            report_size(&report, device_at(i));
            report_end_row(&report);
        }
        report_end_list(&report);
    }
    report_end(&report);
    return true;
}

bool run_trkcalc(struct call *call, struct error *err)
{
    const struct device *device;
    if (!parse_device(call->operands[0], &device, err))
        return false;
    if (!call_has(call, "datalen"))
        return fail(err, ERR_USAGE, "trkcalc needs --datalen");
    uint32_t key_length = 0;
    uint32_t data_length = 0;
    uint32_t balance = device_empty_balance(device);
    if (!call_number(call, "keylen", 0, UINT8_MAX, &key_length, err) ||
        !call_number(call, "datalen", 0, UINT16_MAX, &data_length, err) ||
        !call_number(call, "balance", 0, balance, &balance, err))
        return false;
    uint32_t records = device_records_in_balance(device, balance, key_length, data_length);
    uint32_t largest = device_largest_record(device, balance, key_length);
    if (!device_add_record(device, &balance, key_length, data_length))
        return fail_code(err, ERR_NO_SPACE, "TRKCALC", largest ? TRKCALC_PART_FITS : TRKCALC_NO_FIT,
                         "0 records fit: the %s track has room for %u data bytes, not %u",
                         device->name, largest, data_length);
    struct report report = report_begin(call);
    report_text(&report, "device", device->name);
    report_number(&report, "records", records);
    report_number(&report, "balance_after_one", balance);
    report_number(&report, "max_datalen", largest);
    report_end(&report);
    return true;
}
