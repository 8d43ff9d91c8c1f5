/*
 * A worker renders its stretch of tracks on the guess that a record starts there, and that the data
 * has not ended before. When its turn comes the guess is checked against where the stretch before
 * it really stopped. So the result is always that of reading from start to end.
 */
#include "core/access/scan.h"

#include "core/base/parallel.h"

#include <pthread.h>
#include <stdlib.h>

/* Small enough to stay in a core's cache, large enough to make the handing over cheap. */
enum { STRETCH_BYTES = 192 << 10, LANES_PER_WORKER = 2 };

struct lane {
    struct renderer renderer;
    struct record_place start;
    struct buffer out;
    struct landmark *landmarks;
    size_t landmark_count;
    size_t landmark_capacity;
    enum render_outcome outcome;
    bool ok;
    bool is_ready;
    struct error err;
};

struct scan {
    const struct content_source *source;
    const struct render_style *style;
    scan_consumer *consume;
    void *context;
    struct error *err;
    uint32_t stretch_tracks;
    /* Changed only by the one who hands over. */
    struct record_place place;
    enum render_outcome outcome;
    uint64_t record_bytes;
    uint64_t odd_bytes;
    bool ok;
    bool has_started;
};

struct pipeline {
    struct scan *scan;
    struct record_place origin;
    struct lane *lanes;
    size_t lane_count;
    pthread_mutex_t lock;
    pthread_cond_t lane_freed;
    size_t handed_over;
    bool is_handing_over;
    bool has_stopped;
};

static void lane_free(struct lane *lane)
{
    renderer_free(&lane->renderer);
    buffer_free(&lane->out);
    free(lane->landmarks);
}

static void render_stretch(const struct scan *scan, struct lane *lane, struct record_place start)
{
    struct record_reader **reader = &lane->renderer.reader;
    lane->start = start;
    lane->out.length = lane->landmark_count = 0;
    lane->renderer.record_bytes = lane->renderer.odd_bytes = 0;
    lane->ok = *reader || record_reader_open(scan->source, reader, &lane->err);
    if (!lane->ok)
        return;
    record_reader_seek(*reader, start);
    struct record_place place = start;
    do {
        lane->landmarks = array_reserve(lane->landmarks, &lane->landmark_capacity,
                                        lane->landmark_count + 1, sizeof *lane->landmarks);
        lane->landmarks[lane->landmark_count++] = (struct landmark){lane->out.length, place};
        lane->ok =
            render_track(&lane->renderer, scan->style, &lane->out, &lane->outcome, &lane->err);
        place = record_reader_place(*reader);
    } while (lane->ok && lane->outcome == RENDER_MORE && place.part == start.part &&
             place.block.track - start.block.track < scan->stretch_tracks);
}

static bool goes_on(const struct scan *scan)
{
    return scan->ok && scan->outcome == RENDER_MORE;
}

static void hand_over(struct scan *scan, const struct lane *lane)
{
    scan->ok = lane->ok;
    if (!lane->ok) {
        *scan->err = lane->err;
        return;
    }
    scan->record_bytes += lane->renderer.record_bytes;
    scan->odd_bytes += lane->renderer.odd_bytes;
    uint64_t all_bytes = lane->outcome == RENDER_END ? scan->record_bytes : UINT64_MAX;
    scan->outcome =
        odd_bytes_are_rare(scan->odd_bytes, all_bytes) ? lane->outcome : RENDER_NOT_TEXT;
    scan->place = record_reader_place(lane->renderer.reader);
    struct scan_piece piece = {
        .bytes = lane->out.bytes,
        .length = lane->out.length,
        .landmarks = lane->landmarks,
        .landmark_count = lane->landmark_count,
        .is_everything = !scan->has_started && lane->outcome == RENDER_END,
    };
    scan->has_started = true;
    if (scan->outcome != RENDER_NOT_TEXT)
        scan->ok = scan->consume(scan->context, &piece, scan->err);
}

static bool same_place(struct record_place left, struct record_place right)
{
    return left.part == right.part && ttr_compare(left.block, right.block) == 0 &&
           left.offset == right.offset;
}

/* Entered and left with the lock held. A wrong guess stops the pipeline, though not the scan. */
static void hand_over_ready_lanes(struct pipeline *pipeline)
{
    struct scan *scan = pipeline->scan;
    pipeline->is_handing_over = true;
    for (;;) {
        struct lane *lane = &pipeline->lanes[pipeline->handed_over % pipeline->lane_count];
        if (pipeline->has_stopped || !lane->is_ready)
            break;
        pthread_mutex_unlock(&pipeline->lock);
        bool guessed_right = same_place(lane->start, scan->place);
        if (guessed_right)
            hand_over(scan, lane);
        pthread_mutex_lock(&pipeline->lock);
        lane->is_ready = false;
        pipeline->handed_over++;
        pipeline->has_stopped = !guessed_right || !goes_on(scan);
        pthread_cond_broadcast(&pipeline->lane_freed);
    }
    pipeline->is_handing_over = false;
}

static void work_on_stretch(void *context, size_t index, size_t worker)
{
    (void)worker;
    struct pipeline *pipeline = context;
    pthread_mutex_lock(&pipeline->lock);
    while (!pipeline->has_stopped && index >= pipeline->handed_over + pipeline->lane_count)
        pthread_cond_wait(&pipeline->lane_freed, &pipeline->lock);
    bool has_stopped = pipeline->has_stopped;
    pthread_mutex_unlock(&pipeline->lock);
    if (has_stopped)
        return;

    struct lane *lane = &pipeline->lanes[index % pipeline->lane_count];
    struct record_place start = pipeline->origin;
    start.block.track += (uint32_t)index * pipeline->scan->stretch_tracks;
    lane->renderer.skips_bytes = pipeline->scan->style->sizes_suffice;
    render_stretch(pipeline->scan, lane, start);

    pthread_mutex_lock(&pipeline->lock);
    lane->is_ready = true;
    if (!pipeline->is_handing_over)
        hand_over_ready_lanes(pipeline);
    pthread_mutex_unlock(&pipeline->lock);
}

/* From the scan's place to the end of its part, as far as the guesses hold. */
static void scan_in_parallel(struct scan *scan)
{
    const struct dataset *dataset = &scan->source->parts[scan->place.part].dataset;
    uint32_t tracks = dataset_tracks(dataset);
    uint32_t stretches = (tracks - MIN_OF(tracks, scan->place.block.track)) / scan->stretch_tracks;
    bool crosses_tracks = dcb_is_spanned(dataset->dcb) || dataset->dcb.recfm & RECFM_OVERFLOW;
    size_t workers = crosses_tracks || scan->place.block.record ? 1 : parallel_workers();
    if (workers < 2 || stretches < 2)
        return;
    struct pipeline pipeline = {
        .scan = scan,
        .origin = scan->place,
        .lanes = memory_new(LANES_PER_WORKER * workers, sizeof *pipeline.lanes),
        .lane_count = LANES_PER_WORKER * workers,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .lane_freed = PTHREAD_COND_INITIALIZER,
    };
    parallel_for(stretches, work_on_stretch, &pipeline);
    for (size_t i = 0; i < pipeline.lane_count; i++)
        lane_free(&pipeline.lanes[i]);
    free(pipeline.lanes);
    pthread_cond_destroy(&pipeline.lane_freed);
    pthread_mutex_destroy(&pipeline.lock);
}

bool scan_content(const struct content_source *source, const struct render_style *style,
                  scan_consumer *consume, void *context, bool *is_whole, struct error *err)
{
    uint32_t track_bytes = volume_device(source->parts[0].volume)->max_data_length;
    struct scan scan = {
        .source = source,
        .style = style,
        .consume = consume,
        .context = context,
        .err = err,
        .stretch_tracks = STRETCH_BYTES / track_bytes + 1,
        .place = {.block = source->member},
        .outcome = RENDER_MORE,
        .ok = true,
    };
    /* Most members end within the first stretch, and so start no thread. */
    struct lane lane = {0};
    while (goes_on(&scan)) {
        render_stretch(&scan, &lane, scan.place);
        hand_over(&scan, &lane);
        if (goes_on(&scan))
            scan_in_parallel(&scan);
    }
    lane_free(&lane);
    *is_whole = scan.outcome == RENDER_END;
    return scan.ok;
}
