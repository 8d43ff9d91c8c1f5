#include "core/base/memory.h"
#include "devgeom/device.h"

#include <criterion/criterion.h>

Test(device, holds_as_many_dscbs_and_directory_blocks_as_ibm_says)
{
    static const struct {
        const char *name;
        uint32_t dscbs, directory_blocks;
    } FIGURES[] = {
        {"2305-1", 18, 16}, {"2305-2", 34, 26},  {"2311", 16, 10}, {"2314", 25, 17},
        {"3330", 39, 28},   {"3330-11", 39, 28}, {"3340", 22, 16}, {"3350", 47, 36},
        {"3375", 51, 43},   {"3380", 53, 46},    {"3390", 50, 45}, {"9345", 45, 40},
    };
    for (size_t i = 0; i < COUNT_OF(FIGURES); i++) {
        const struct device *device = device_find(FIGURES[i].name);
        cr_expect_eq(device_records_per_track(device, 44, 96), FIGURES[i].dscbs, "%s",
                     device->name);
        cr_expect_eq(device_records_per_track(device, 8, 256), FIGURES[i].directory_blocks, "%s",
                     device->name);
    }
}

Test(device, the_formula_gives_each_models_largest_record)
{
    for (size_t i = 0; device_at(i); i++) {
        const struct device *device = device_at(i);
        cr_expect_eq(device_largest_record(device, device_empty_balance(device), 0),
                     device->max_data_length, "%s", device->name);
        cr_expect_eq(device_records_per_track(device, 0, device->max_data_length + 1), 0);
        cr_expect_eq(device_records_per_track(device, 0, UINT32_MAX), 0);
    }
}

Test(device, half_track_blocks_have_their_well_known_sizes)
{
    static const struct {
        const char *name;
        uint32_t size;
    } HALVES[] = {{"2311", 1740},  {"2314", 3520},  {"3330", 6447},  {"3340", 4100}, {"3350", 9442},
                  {"3375", 17600}, {"3380", 23476}, {"3390", 27998}, {"9345", 22928}};
    for (size_t i = 0; i < COUNT_OF(HALVES); i++) {
        const struct device *device = device_find(HALVES[i].name);
        cr_expect_eq(device_records_per_track(device, 0, HALVES[i].size), 2, "%s", device->name);
        cr_expect_eq(device_records_per_track(device, 0, HALVES[i].size + 1), 1, "%s",
                     device->name);
    }
}

Test(device, adding_records_one_by_one_agrees_with_the_count)
{
    for (size_t i = 0; device_at(i); i++) {
        const struct device *device = device_at(i);
        for (uint32_t length = 0; length < device->max_data_length; length += 97) {
            uint32_t balance = device_empty_balance(device);
            uint32_t count = 0;
            while (device_add_record(device, &balance, length % 9, length))
                count++;
            cr_assert_eq(count, device_records_per_track(device, length % 9, length));
        }
    }
}

Test(device, a_file_mark_costs_what_the_system_charges)
{
    const struct device *device = device_find("3330");
    uint32_t balance = device_empty_balance(device);
    for (int i = 0; i < 4; i++)
        cr_assert(device_add_record(device, &balance, 8, 256));
    cr_assert(device_add_record(device, &balance, 0, 0));
    cr_assert_eq(balance, 0x2BC9); /* OS/VS1's DS1TRBAL for four empty directory blocks */
}

Test(device, is_found_by_any_of_hercules_spellings)
{
    cr_assert_str_eq(device_find("3380-k")->name, "3380-K");
    cr_assert_eq(device_find("3330-2"), device_find("3330-11"));
    cr_assert_eq(device_find("2305"), device_find("2305-1"));
    cr_assert_null(device_find("3370"));
}

Test(device, an_image_gets_the_smallest_model_that_holds_it)
{
    cr_assert_str_eq(device_match(0x30, 19, 30)->name, "3330");
    cr_assert_str_eq(device_match(0x30, 19, 411)->name, "3330");
    cr_assert_str_eq(device_match(0x30, 19, 412)->name, "3330-11");
    cr_assert_str_eq(device_match(0x30, 19, 5000)->name, "3330-11");
    cr_assert_null(device_match(0x30, 20, 404));
}
