#include "devgeom/formula.h"

#include <strings.h>

enum { SYSTEM_MAX_BLOCK_SIZE = 32760 };

static const struct track_formula TRACK_2305_1 = {
    .kind = FORMULA_GAPS,
    .track_length = 14568,
    .record_overhead = 432,
    .key_overhead = 202,
    .cell_size = 1,
    .vtoc = {0x027A, 0xCA, 0x09, 512},
    .devtab = {0x027A, 0xCA, 0x08, 512},
    .sector_word = 0x02985A57,
    .devtab_omits_alternates = true,
};

static const struct track_formula TRACK_2305_2 = {
    .kind = FORMULA_GAPS,
    .track_length = 14858,
    .record_overhead = 198,
    .key_overhead = 91,
    .cell_size = 1,
    .vtoc = {0x0121, 0x5B, 0x09, 512},
    .devtab = {0x0121, 0x5B, 0x08, 512},
    .sector_word = 0x0140B4B1,
    .devtab_omits_alternates = true,
};

static const struct track_formula TRACK_2311 = {
    .kind = FORMULA_TOLERANCE,
    .track_length = 3625,
    .record_overhead = 61,
    .key_overhead = 20,
    .stretch_per_2048 = 2148,
    .vtoc = {0x5114, 0x14, 0x01, 537},
    .devtab = {0x5114, 0x14, 0x01, 537},
};

static const struct track_formula TRACK_2314 = {
    .kind = FORMULA_TOLERANCE,
    .track_length = 7294,
    .record_overhead = 101,
    .key_overhead = 45,
    .stretch_per_2048 = 2137,
    .vtoc = {0x922D, 0x2D, 0x01, 534},
    .devtab = {0x922D, 0x2D, 0x01, 534},
};

static const struct track_formula TRACK_3330 = {
    .kind = FORMULA_GAPS,
    .track_length = 13165,
    .record_overhead = 135,
    .key_overhead = 56,
    .cell_size = 1,
    .vtoc = {0xBFBF, 0x38, 0x01, 512},
    .devtab = {0xBFBF, 0x38, 0x00, 512},
    .sector_word = 0x00ED807C,
};

static const struct track_formula TRACK_3340 = {
    .kind = FORMULA_GAPS,
    .track_length = 8535,
    .record_overhead = 167,
    .key_overhead = 75,
    .cell_size = 1,
    .vtoc = {0xF2F2, 0x4B, 0x01, 512},
    .devtab = {0xF2F2, 0x4B, 0x00, 512},
    .sector_word = 0x0125403D,
};

static const struct track_formula TRACK_3350 = {
    .kind = FORMULA_GAPS,
    .track_length = 19254,
    .record_overhead = 185,
    .key_overhead = 82,
    .cell_size = 1,
    .vtoc = {0x010B, 0x52, 0x09, 512},
    .devtab = {0x010B, 0x52, 0x08, 512},
    .sector_word = 0x0185807B,
};

static const struct track_formula TRACK_3375 = {
    .kind = FORMULA_CELLS,
    .track_length = 36000,
    .record_overhead = 384,
    .key_overhead = 160,
    .cell_size = 32,
    .vtoc = {0, 0, 0x30, 0},
    .devtab = {0x00E0, 0x20, 0x10, 0x00BF},
    .sector_word = 0x0340C4BB,
    .devtab_omits_alternates = true,
};

static const struct track_formula TRACK_3380 = {
    .kind = FORMULA_CELLS,
    .track_length = 47968,
    .record_overhead = 492,
    .key_overhead = 236,
    .cell_size = 32,
    .vtoc = {0, 0, 0x30, 0},
    .devtab = {0x0100, 0x20, 0x10, 0x010B},
    .sector_word = 0x04E0DED6,
};

static const struct track_formula TRACK_3390 = {
    .kind = FORMULA_SUBBLOCKS,
    .track_length = 58786,
    .record_overhead = 646,
    .key_overhead = 306,
    .cell_size = 34,
    .vtoc = {0, 0, 0x30, 0},
    .devtab = {0, 0, 0x30, 0},
    .sector_word = 0x0594E000,
    .devtab_omits_alternates = true,
};

static const struct track_formula TRACK_9345 = {
    .kind = FORMULA_SUBBLOCKS,
    .track_length = 48280,
    .record_overhead = 612,
    .key_overhead = 238,
    .cell_size = 34,
    .vtoc = {0, 0, 0x30, 0},
    .devtab = {0, 0, 0x30, 0},
    .sector_word = 0x04A0D500,
    .devtab_omits_alternates = true,
};

/* The models of a type are in order of size. */
static const struct device DEVICES[] = {
    {"2305-1", 0x2305, 0x30502006, 48, 6, 8, 14136, &TRACK_2305_1},
    {"2305-2", 0x2305, 0x30502007, 96, 12, 8, 14660, &TRACK_2305_2},
    {"2311", 0x2311, 0x30002001, 200, 3, 10, 3625, &TRACK_2311},
    {"2314", 0x2314, 0x30C02008, 200, 3, 20, 7294, &TRACK_2314},
    {"3330", 0x3330, 0x30502009, 404, 7, 19, 13030, &TRACK_3330},
    {"3330-11", 0x3330, 0x3050200D, 808, 7, 19, 13030, &TRACK_3330},
    {"3340", 0x3340, 0x3050200A, 348, 1, 12, 8368, &TRACK_3340},
    {"3340-70", 0x3340, 0x3050200A, 696, 2, 12, 8368, &TRACK_3340},
    {"3350", 0x3350, 0x3050200B, 555, 5, 30, 19069, &TRACK_3350},
    {"3375", 0x3375, 0x3010200C, 959, 3, 12, 35616, &TRACK_3375},
    {"3380", 0x3380, 0x3010200E, 885, 1, 15, 47476, &TRACK_3380},
    {"3380-E", 0x3380, 0x3010200E, 1770, 2, 15, 47476, &TRACK_3380},
    {"3380-K", 0x3380, 0x3010200E, 2655, 3, 15, 47476, &TRACK_3380},
    {"EMC3380K+", 0x3380, 0x3010200E, 3339, 3, 15, 47476, &TRACK_3380},
    {"EMC3380K++", 0x3380, 0x3010200E, 3993, 3, 15, 47476, &TRACK_3380},
    {"3390", 0x3390, 0x3010200F, 1113, 1, 15, 56664, &TRACK_3390},
    {"3390-2", 0x3390, 0x3010200F, 2226, 1, 15, 56664, &TRACK_3390},
    {"3390-3", 0x3390, 0x3010200F, 3339, 1, 15, 56664, &TRACK_3390},
    {"3390-9", 0x3390, 0x3010200F, 10017, 3, 15, 56664, &TRACK_3390},
    {"3390-27", 0x3390, 0x3010200F, 32760, 3, 15, 56664, &TRACK_3390},
    {"3390-54", 0x3390, 0x3010200F, 65520, 3, 15, 56664, &TRACK_3390},
    {"9345", 0x9345, 0x30102004, 1440, 0, 15, 46456, &TRACK_9345},
    {"9345-2", 0x9345, 0x30102004, 2156, 0, 15, 46456, &TRACK_9345},
};

static const struct {
    const char *spelling;
    const char *name;
} OTHER_SPELLINGS[] = {
    {"2305", "2305-1"},    {"2311-1", "2311"}, {"2314-1", "2314"},    {"3330-1", "3330"},
    {"3330-2", "3330-11"}, {"3340-1", "3340"}, {"3340-35", "3340"},   {"3340-2", "3340-70"},
    {"3350-1", "3350"},    {"3375-1", "3375"}, {"3380-1", "3380"},    {"3380-A", "3380"},
    {"3380-B", "3380"},    {"3380-D", "3380"}, {"3380-J", "3380"},    {"3380-2", "3380-E"},
    {"3380-3", "3380-K"},  {"3390-1", "3390"}, {"3390-J", "3390-27"}, {"3390-JJ", "3390-54"},
    {"9345-1", "9345"},
};

const struct device *device_at(size_t index)
{
    return index < sizeof DEVICES / sizeof DEVICES[0] ? &DEVICES[index] : NULL;
}

const struct device *device_find(const char *name)
{
    for (size_t i = 0; i < sizeof OTHER_SPELLINGS / sizeof OTHER_SPELLINGS[0]; i++) {
        if (strcasecmp(name, OTHER_SPELLINGS[i].spelling) == 0)
            name = OTHER_SPELLINGS[i].name;
    }
    for (size_t i = 0; device_at(i); i++) {
        if (strcasecmp(name, DEVICES[i].name) == 0)
            return &DEVICES[i];
    }
    return NULL;
}

const struct device *device_match(uint8_t type_low_byte, uint32_t heads, uint32_t cylinders)
{
    const struct device *match = NULL;
    for (size_t i = 0; device_at(i); i++) {
        if ((DEVICES[i].type & 0xFF) != type_low_byte || DEVICES[i].heads != heads)
            continue;
        match = &DEVICES[i];
        if (cylinders <= match->cylinders + match->alternate_cylinders)
            break;
    }
    return match;
}

struct device_constants device_vtoc_constants(const struct device *device)
{
    return device->formula->vtoc;
}

struct devtype device_devtype(const struct device *device)
{
    const struct track_formula *formula = device->formula;
    struct devtype devtype = {
        .max_block_size = device->max_data_length,
        .cylinders = device->cylinders,
        .constants = formula->devtab,
        .sector_word = formula->sector_word,
    };
    if (devtype.max_block_size > SYSTEM_MAX_BLOCK_SIZE)
        devtype.max_block_size = SYSTEM_MAX_BLOCK_SIZE;
    if (!formula->devtab_omits_alternates)
        devtype.cylinders += device->alternate_cylinders;
    return devtype;
}
