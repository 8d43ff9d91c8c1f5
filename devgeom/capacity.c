#include "devgeom/formula.h"

enum { SUBBLOCK_SIZE = 232, SUBBLOCK_CHECK_BYTES = 6, MAX_KEY_LENGTH = 255 };

static uint32_t round_up(uint32_t value, uint32_t unit)
{
    return (value + unit - 1) / unit * unit;
}

static uint32_t field_cost(const struct track_formula *formula, uint32_t overhead, uint32_t length)
{
    if (formula->kind == FORMULA_SUBBLOCKS) {
        length += SUBBLOCK_CHECK_BYTES;
        length += round_up(length, SUBBLOCK_SIZE) / SUBBLOCK_SIZE * SUBBLOCK_CHECK_BYTES;
    }
    return round_up(overhead + length, formula->cell_size);
}

struct record_cost {
    uint32_t as_last;
    uint32_t as_inner;
};

static struct record_cost record_cost(const struct track_formula *formula, uint32_t key_length,
                                      uint32_t data_length)
{
    if (data_length > formula->track_length || key_length > MAX_KEY_LENGTH)
        return (struct record_cost){UINT32_MAX, UINT32_MAX};
    if (data_length == 0)
        data_length = 1; /* the drive gives a file mark one byte, and the system counts it */
    if (formula->kind == FORMULA_TOLERANCE) {
        uint32_t length = key_length + data_length;
        uint32_t key_gap = key_length ? formula->key_overhead : 0;
        uint32_t stretched = length * formula->stretch_per_2048 / 2048;
        return (struct record_cost){length + key_gap,
                                    stretched + key_gap + formula->record_overhead};
    }
    uint32_t cost = field_cost(formula, formula->record_overhead, data_length);
    if (key_length)
        cost += field_cost(formula, formula->key_overhead, key_length);
    return (struct record_cost){cost, cost};
}

uint32_t device_empty_balance(const struct device *device)
{
    return device->formula->track_length;
}

bool device_add_record(const struct device *device, uint32_t *balance, uint32_t key_length,
                       uint32_t data_length)
{
    struct record_cost cost = record_cost(device->formula, key_length, data_length);
    if (cost.as_last > *balance)
        return false;
    *balance = cost.as_inner < *balance ? *balance - cost.as_inner : 0;
    return true;
}

uint32_t device_records_in_balance(const struct device *device, uint32_t balance,
                                   uint32_t key_length, uint32_t data_length)
{
    struct record_cost cost = record_cost(device->formula, key_length, data_length);
    return cost.as_last > balance ? 0 : 1 + (balance - cost.as_last) / cost.as_inner;
}

uint32_t device_records_per_track(const struct device *device, uint32_t key_length,
                                  uint32_t data_length)
{
    return device_records_in_balance(device, device_empty_balance(device), key_length, data_length);
}

uint32_t device_largest_record(const struct device *device, uint32_t balance, uint32_t key_length)
{
    uint32_t fits = 0;
    uint32_t too_large = device_empty_balance(device) + 1;
    while (too_large - fits > 1) {
        uint32_t middle = (fits + too_large) / 2;
        if (record_cost(device->formula, key_length, middle).as_last <= balance)
            fits = middle;
        else
            too_large = middle;
    }
    return fits;
}
