/*
 * Writing the top file. A track is never overwritten: the new one goes to free space, and then its
 * level-2 entry is switched. Meanwhile the file is marked open, so that after a kill Hercules
 * rebuilds the free list by itself.
 */
#include "core/base/parallel.h"
#include "core/image/cckd/cckd.h"
#include "core/image/track_layout.h"

#include <stdlib.h>
#include <string.h>

enum { TOP = 0 }; /* the journal's only file */
enum { FEW_TABLES = 32, WORTH_THREADS = 64 << 10, HELD_ALLOWANCE = 4 << 20 };

static bool begin_shadow(struct container *self, struct error *err)
{
    struct cckd *cckd = self->state;
    const struct host_file *below = &self->files[self->file_count - 1];
    char *name = cckd->next_shadow;
    if (!shadow_create(name, below, &self->header, cckd_top_header(self), err) ||
        !cckd_add_shadow(self, name, LOCK_MODE_WRITE, err))
        return false;
    cckd->next_shadow = NULL;
    self->top_is_written = true;
    log_note(cckd->request.log, "made the shadow file %s, for changes to %s", name,
             self->files[0].name);
    free(name);
    return true;
}

bool cckd_prepare(struct container *self, struct error *err)
{
    struct cckd *cckd = self->state;
    if (cckd->next_shadow && !begin_shadow(self, err))
        return false;
    if (cckd->space_known)
        return true;
    /* The stored list is not trusted: a wrong one would have us overwrite tracks. */
    const struct host_file *top = self->journal.files;
    struct cckd_header *header = cckd_top_header(self);
    struct cckd_survey survey;
    if (!cckd_header_read(top, &self->header, header, err))
        return false;
    if (top->size > cckd_size_limit(header))
        return fail(err, ERR_TOO_LARGE, "%s is past CCKD's limit of 4 GB", top->name);
    if (!cckd_survey(top, header, self->header.track_size, &survey, err))
        return fail_in(err, "%s cannot be written", top->name);
    cckd_space_free(&cckd->space);
    cckd_space_start(&cckd->space, &survey, top->size, cckd_size_limit(header));
    cckd->space_known = true;
    return true;
}

static bool stage_header(struct container *self, bool open, struct error *err)
{
    struct cckd *cckd = self->state;
    struct cckd_header *header = cckd_top_header(self);
    header->options &= (uint8_t) ~(CCKD_OPENED | CCKD_SPACE_ERRORS);
    header->options |= CCKD_WRITTEN | (open ? CCKD_OPENED : 0);
    cckd->marked_open = open;
    return journal_stage(&self->journal, TOP, CCKD_HEADER_AT, cckd_header_encode(header),
                         CCKD_HEADER_SIZE, WRITE_LIVE, err);
}

static bool mark_open(struct container *self, struct error *err)
{
    return ((struct cckd *)self->state)->marked_open || stage_header(self, true, err);
}

struct pack_job {
    struct container *container;
    const struct track_write *writes;
};

static bool is_unchanged(const struct pack_job *job, size_t index)
{
    const struct track_write *write = &job->writes[index];
    for (size_t i = 0; i < index; i++)
        if (job->writes[i].track.number == write->track.number)
            return false;
    struct error ignored;
    struct track_image stored = {0};
    bool same = container_read(job->container, write->track, &stored, &ignored) &&
                track_equal(&stored, &write->contents);
    track_image_free(&stored);
    return same;
}

static void pack_track(void *context, size_t index, size_t worker)
{
    (void)worker;
    const struct pack_job *job = context;
    const struct cckd *cckd = job->container->state;
    const struct cckd_header *header = cckd_top_header(job->container);
    const struct track_image *contents = &job->writes[index].contents;
    struct packed_track *packed = &cckd->packed[index];
    packed->stored.length = 0;
    packed->unchanged = is_unchanged(job, index);
    enum null_form form = track_null_form(contents);
    if (form == NULL_EMPTY || (form == NULL_WITH_FILE_MARK && header->null_form != NULL_LINUX))
        packed->entry = cckd_implied_entry(0, (uint8_t)form);
    else if (!packed->unchanged)
        track_compress(cckd->request.codecs,
                       header->compression <= COMPRESSION_BZIP2 ? header->compression
                                                                : COMPRESSION_ZLIB,
                       contents, &packed->stored);
}

static void pack_all(struct container *self, const struct track_write *writes, size_t count)
{
    struct cckd *cckd = self->state;
    if (count > cckd->packed_count) {
        cckd->packed = memory_resize(cckd->packed, count, sizeof *cckd->packed);
        memset(cckd->packed + cckd->packed_count, 0,
               (count - cckd->packed_count) * sizeof *cckd->packed);
        cckd->packed_count = count;
    }
    struct pack_job job = {self, writes};
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += writes[i].contents.buffer.length;
    if (bytes >= WORTH_THREADS)
        parallel_for(count, pack_track, &job);
    for (size_t i = 0; bytes < WORTH_THREADS && i < count; i++)
        pack_track(&job, i, 0);
}

static bool take_space(struct container *self, size_t length, bool exact, struct range *taken,
                       struct error *err)
{
    struct cckd *cckd = self->state;
    return cckd_space_take(&cckd->space, length, exact, taken, err) ||
           fail_in(err, "%s", self->journal.files->name);
}

static bool store_track(struct container *self, struct packed_track *packed, bool bulk,
                        struct error *err)
{
    struct cckd *cckd = self->state;
    size_t length = packed->stored.length;
    struct range place;
    if (!take_space(self, length, false, &place, err))
        return false;
    packed->entry =
        (struct cckd_entry){place.start, (uint16_t)length, (uint16_t)range_length(place)};
    cckd->space.imbedded += range_length(place) - length;
    return journal_stage(&self->journal, TOP, place.start, packed->stored.bytes, length,
                         bulk ? WRITE_FRESH : WRITE_SPARE, err);
}

static bool read_l1_entry(struct container *self, uint32_t index, uint64_t *table,
                          struct error *err)
{
    const struct cckd_header *header = cckd_top_header(self);
    uint8_t bytes[MAX_ENTRY_SIZE];
    if (!journal_read(&self->journal, TOP, cckd_l1_entry_at(header, index), bytes,
                      cckd_offset_size(header), err))
        return false;
    *table = cckd_get_offset(header, bytes);
    return true;
}

/* Writes a level-2 table to free space, and then switches its level-1 entry. */
static bool place_l2(struct container *self, uint32_t index, const uint8_t *bytes, uint64_t *table,
                     struct error *err)
{
    const struct cckd_header *header = cckd_top_header(self);
    uint8_t offset[MAX_ENTRY_SIZE];
    struct range place;
    if (!take_space(self, cckd_l2_size(header), true, &place, err) ||
        !journal_stage(&self->journal, TOP, place.start, bytes, cckd_l2_size(header), WRITE_SPARE,
                       err))
        return false;
    *table = place.start;
    cckd_put_offset(header, offset, *table);
    return journal_stage(&self->journal, TOP, cckd_l1_entry_at(header, index), offset,
                         cckd_offset_size(header), WRITE_LIVE, err);
}

static bool find_or_make_l2(struct container *self, uint32_t index, uint64_t *table,
                            struct error *err)
{
    const struct cckd_header *header = cckd_top_header(self);
    if (!read_l1_entry(self, index, table, err))
        return false;
    if (cckd_is_stored(*table))
        return true;
    uint8_t bytes[MAX_L2_SIZE];
    cckd_fill_l2(header, bytes, cckd_implied_entry(*table, header->null_form));
    return place_l2(self, index, bytes, table, err);
}

/* A kill can stop a write between two pages, so an entry that lies on both changes in a copy. */
static bool switch_table(struct container *self, struct track track, uint64_t table,
                         struct cckd_entry entry, struct error *err)
{
    struct cckd *cckd = self->state;
    const struct cckd_header *header = cckd_top_header(self);
    uint8_t bytes[MAX_L2_SIZE];
    if (!journal_read(&self->journal, TOP, table, bytes, cckd_l2_size(header), err))
        return false;
    cckd_put_entry(header, bytes + track.number % TRACKS_PER_L2 * cckd_entry_size(header), entry);
    cckd_space_release(&cckd->space, range_at(table, cckd_l2_size(header)));
    return place_l2(self, track.number / TRACKS_PER_L2, bytes, &table, err);
}

static bool switch_entry(struct container *self, struct track track, struct cckd_entry entry,
                         struct error *err)
{
    struct cckd *cckd = self->state;
    const struct cckd_header *header = cckd_top_header(self);
    size_t size = cckd_entry_size(header);
    uint8_t bytes[MAX_ENTRY_SIZE];
    uint64_t table;
    if (!find_or_make_l2(self, track.number / TRACKS_PER_L2, &table, err))
        return false;
    uint64_t at = table + track.number % TRACKS_PER_L2 * size;
    if (!journal_read(&self->journal, TOP, at, bytes, size, err))
        return false;
    struct cckd_entry old = cckd_get_entry(header, bytes);
    if (cckd_is_stored(old.offset)) {
        cckd->space.imbedded -= (uint64_t)(old.size - old.length);
        cckd_space_release(&cckd->space, range_at(old.offset, old.size));
    }
    if (at % HOST_PAGE_SIZE + size > HOST_PAGE_SIZE)
        return switch_table(self, track, table, entry, err);
    cckd_put_entry(header, bytes, entry);
    return journal_stage(&self->journal, TOP, at, bytes, size, WRITE_LIVE, err);
}

bool cckd_stage(struct container *self, const struct track_write *writes, size_t count, bool bulk,
                struct error *err)
{
    struct cckd *cckd = self->state;
    pack_all(self, writes, count);
    if (!mark_open(self, err))
        return false;
    for (size_t i = 0; i < count; i++)
        if (cckd->packed[i].stored.length && !store_track(self, &cckd->packed[i], bulk, err))
            return false;
    for (size_t i = 0; i < count; i++)
        if (!cckd->packed[i].unchanged &&
            !switch_entry(self, writes[i].track, cckd->packed[i].entry, err))
            return false;
    return true;
}

static bool stage_free_table(struct container *self, bool moved, struct error *err)
{
    struct cckd *cckd = self->state;
    const struct cckd_header *header = cckd_top_header(self);
    const struct cckd_space *space = &cckd->space;
    /* A new place is written to its end, which may be the end of the file. */
    size_t length = moved ? (size_t)range_length(space->table)
                          : cckd_free_table_size(header, space->free.count);
    uint8_t *bytes = memset(buffer_reserve(&cckd->scratch, length), 0, length);
    cckd_put_free_table(header, bytes, &space->free);
    return journal_stage(&self->journal, TOP, space->table.start, bytes, length,
                         moved ? WRITE_SPARE : WRITE_LIVE, err);
}

static void cut_tail(struct container *self)
{
    struct cckd *cckd = self->state;
    struct range tail = cckd_space_tail(&cckd->space);
    if (!range_length(tail) || ranges_overlap(&self->journal.state[TOP].logged, tail))
        return;
    cckd_space_cut(&cckd->space, tail.start);
    journal_stage_cut(&self->journal, TOP, tail.start);
}

bool cckd_finish(struct container *self, struct error *err)
{
    struct cckd *cckd = self->state;
    struct cckd_space *space = &cckd->space;
    struct cckd_header *header = cckd_top_header(self);
    bool moved;
    if (!mark_open(self, err))
        return false;
    if (!cckd_space_place_table(space, header, &moved, err))
        return fail_in(err, "%s", self->journal.files->name);
    cut_tail(self);
    if (space->free.count && !stage_free_table(self, moved, err))
        return false;
    header->counts = cckd_count(&space->free, space->imbedded, space->size);
    header->counts.free_offset = space->free.count ? space->table.start : 0;
    return stage_header(self, false, err);
}

/* Only the header, the tables and the free list are ever overwritten, and they are small. */
bool cckd_save_ahead(struct container *self, struct error *err)
{
    const struct cckd *cckd = self->state;
    const struct cckd_header *header = cckd_top_header(self);
    struct journal *journal = &self->journal;
    struct range start = {CCKD_HEADER_AT, cckd_l1_entry_at(header, header->l1_count)};
    if (!journal_save_ahead(journal, TOP, start, UINT64_MAX, err) ||
        !journal_save_ahead(journal, TOP, cckd->space.table, UINT64_MAX, err))
        return false;
    if (journal->syncs < 2 && header->l1_count > FEW_TABLES)
        return true;
    for (uint32_t index = 0; index < header->l1_count; index++) {
        uint64_t table;
        if (!read_l1_entry(self, index, &table, err) ||
            (cckd_is_stored(table) &&
             !journal_save_ahead(journal, TOP, range_at(table, cckd_l2_size(header)), UINT64_MAX,
                                 err)))
            return false;
    }
    return true;
}

void cckd_settle(struct container *self, enum container_event event)
{
    struct cckd *cckd = self->state;
    if (event == AFTER_COMMIT)
        cckd_space_after_commit(&cckd->space);
    else if (event == AFTER_EPOCH)
        cckd_space_after_epoch(&cckd->space);
    else if (event == AFTER_UNDO)
        cckd->space_known = cckd->marked_open = false; /* the epoch ends, so nothing stays held */
}

bool cckd_wants_new_epoch(const struct container *self)
{
    const struct cckd_space *space = &((const struct cckd *)self->state)->space;
    return ranges_total(&space->held_for_epoch) > MAX_OF(HELD_ALLOWANCE, space->size / 8);
}
