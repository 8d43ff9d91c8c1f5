/* A track header and its data. What decodes is a whole track, which encodes and prints. */
#include "core/image/track_layout.h"
#include "core/service/ddr/print.h"
#include "core/service/ddr/records.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *nowhere;
    if (!nowhere && !(nowhere = fopen("/dev/null", "w")))
        abort();
    if (size < DDR_LABEL_SIZE)
        return 0;
    const struct device *device = device_find("3350");
    struct buffer run = {0};
    struct track_image track = {0};
    struct track_image again = {0};
    struct error err;
    buffer_append(&run, data, size);
    if (ddr_track_decode(&run, device, &track, &err)) {
        if (track_measure(track.buffer.bytes, track.buffer.length) != track.buffer.length ||
            !ddr_track_encode(&track, ddr_track_address(data), &run, &err) ||
            ddr_track_length(run.bytes) != run.length ||
            !ddr_track_decode(&run, device, &again, &err) || !track_equal(&track, &again))
            abort();
        print_track(&(struct print_style){nowhere}, &track, 0, UINT8_MAX);
    }
    track_image_free(&track);
    track_image_free(&again);
    buffer_free(&run);
    return 0;
}
