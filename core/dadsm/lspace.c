#include "core/dadsm/dadsm.h"

#include <stdio.h>

struct free_space dadsm_lspace(struct volume *volume)
{
    return volume_free_space(volume);
}

static unsigned four_digits(uint32_t number)
{
    return MIN_OF(number, 9999);
}

struct field_text free_space_text(const struct free_space *space)
{
    struct field_text result;
    snprintf(result.text, sizeof result.text, "SPACE=%04u,%04u,%04u/%04u,%04u",
             four_digits(space->cylinders), four_digits(space->tracks), four_digits(space->extents),
             four_digits(space->largest_cylinders), four_digits(space->largest_tracks));
    return result;
}
